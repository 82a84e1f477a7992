// The orthonormal DCT-II and its levels, straight from their definitions.

function basis(frequency, sample, length) {
  const scale = Math.sqrt((frequency ? 2 : 1) / length);
  return scale * Math.cos(((sample + 0.5) * frequency * Math.PI) / length);
}

function alongAxis(values, length, stride, inverse) {
  return values.map((_, index) => {
    const place = Math.floor(index / stride) % length;
    let sum = 0;
    for (let j = 0; j < length; j++) {
      const weight = inverse ? basis(j, place, length) : basis(place, j, length);
      sum += weight * values[index + (j - place) * stride];
    }
    return sum;
  });
}

export function cosineTransform(row, [height, width, channels = 1], inverse = false) {
  return alongAxis(alongAxis(row, width, channels, inverse), height, width * channels, inverse);
}

/** The indices of each level's coefficients. The first level is 4 x 4, or 16 long for a signal. */
export function levelIndices([height, width, channels = 1]) {
  const growth = Math.min(height, width) === 1 ? 4 : 2;
  const levels = [];
  for (let index = 0; index < height * width * channels; index++) {
    const pixel = Math.floor(index / channels);
    const frequency = Math.max(pixel % width, Math.floor(pixel / width));
    let level = 0;
    while (frequency >= growth ** (level + 2)) level++;
    (levels[level] ??= []).push(index);
  }
  return levels;
}
