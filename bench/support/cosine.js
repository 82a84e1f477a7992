// The kernels' cosine transform in plain JavaScript, from the same tables, one row at a time.

function multiply(source, first, step, table, count, target) {
  for (let j = 0, from = first; j < 2 * count; j += 2, from += step) {
    putProduct(target, j, source[from], source[from + 1], table, j);
  }
}

function putProduct(target, place, real, imaginary, table, entry) {
  target[place] = real * table[entry] - imaginary * table[entry + 1];
  target[place + 1] = real * table[entry + 1] + imaginary * table[entry];
}

// Indices count numbers, two to a point.
function passOfFour(roots, done, x, y) {
  const part = roots.length >> 2;
  for (let p = 0; p < part; p += done) {
    for (let a = p, out = 4 * p; a < p + done; a += 2, out += 2) {
      const b = a + part;
      const c = b + part;
      const d = c + part;
      const evenSumRe = x[a] + x[c];
      const evenGapRe = x[a] - x[c];
      const evenSumIm = x[a + 1] + x[c + 1];
      const evenGapIm = x[a + 1] - x[c + 1];
      const oddSumRe = x[b] + x[d];
      const oddGapRe = x[b] - x[d];
      const oddSumIm = x[b + 1] + x[d + 1];
      const oddGapIm = x[b + 1] - x[d + 1];
      y[out] = evenSumRe + oddSumRe;
      y[out + 1] = evenSumIm + oddSumIm;
      putProduct(y, out + done, evenGapRe + oddGapIm, evenGapIm - oddGapRe, roots, p);
      putProduct(y, out + 2 * done, evenSumRe - oddSumRe, evenSumIm - oddSumIm, roots, 2 * p);
      putProduct(y, out + 3 * done, evenGapRe - oddGapIm, evenGapIm + oddGapRe, roots, 3 * p);
    }
  }
}

function lastPassOfTwo(half, x, y) {
  for (let j = 0; j < half; j++) {
    y[j] = x[j] + x[j + half];
    y[j + half] = x[j] - x[j + half];
  }
}

function oddPass(roots, radix, done, x, y) {
  const part = (roots.length / radix) | 0;
  for (let p = 0; p < part; p += done) {
    for (let first = p, out = radix * p; first < p + done; first += 2, out += 2) {
      for (let j = 0; 2 * j < radix; j++) {
        let cosineRe = x[first];
        let cosineIm = x[first + 1];
        let sineRe = 0;
        let sineIm = 0;
        let root = 0;
        for (let a = first + part, b = first + (radix - 1) * part; a < b; a += part, b -= part) {
          root += j * part;
          if (root >= roots.length) root -= roots.length;
          cosineRe += roots[root] * (x[a] + x[b]);
          cosineIm += roots[root] * (x[a + 1] + x[b + 1]);
          sineRe += roots[root + 1] * (x[a] - x[b]);
          sineIm += roots[root + 1] * (x[a + 1] - x[b + 1]);
        }
        putProduct(y, out + done * j, cosineRe - sineIm, cosineIm + sineRe, roots, j * p);
        const mirror = radix - j;
        if (j)
          putProduct(
            y,
            out + done * mirror,
            cosineRe + sineIm,
            cosineIm - sineRe,
            roots,
            mirror * p,
          );
      }
    }
  }
}

function fourier({ roots, radices }, points, spare) {
  for (let pass = 0, done = 2; done < roots.length; done *= radices[pass++]) {
    if (radices[pass] === 4) passOfFour(roots, done, points, spare);
    else if (radices[pass] === 2) lastPassOfTwo(done, points, spare);
    else oddPass(roots, radices[pass], done, points, spare);
    const result = spare;
    spare = points;
    points = result;
  }
  return points;
}

function chirpFourier(axis) {
  const { length, roots, chirp, filter, points, spare } = axis;
  multiply(points, 0, 2, chirp, length, points);
  points.fill(0, 2 * length);
  multiply(fourier(axis, points, spare), 0, 2, filter, roots.length / 2, points);
  const reversed = fourier(axis, points, spare);
  reversed.copyWithin(roots.length, 0, 2);
  const result = reversed === points ? spare : points;
  multiply(reversed, roots.length, -2, chirp, length, result);
  return result;
}

function transformAxis(axis, image) {
  const { length, stride, rotations, points, spare } = axis;
  const lines = length > 1 ? (image.length - 1) / length : 0;
  const startOf = (line) => (line - (line % stride)) * length + (line % stride);
  for (let line = 0; line < lines; line += 2) {
    const a = startOf(line);
    const b = startOf(Math.min(line + 1, lines - 1));
    for (let j = 0; j < length; j++) {
      const place = j & 1 ? 2 * length - 1 - j : j;
      points[place] = image[a + j * stride];
      points[place + 1] = image[b + j * stride];
    }
    const z = axis.chirp ? chirpFourier(axis) : fourier(axis, points, spare);
    for (let j = 0, opposite = 0; j < length; j++, opposite = 2 * (length - j)) {
      const cosine = rotations[2 * j];
      const sine = rotations[2 * j + 1];
      image[b + j * stride] =
        cosine * (z[2 * j + 1] + z[opposite + 1]) + sine * (z[2 * j] - z[opposite]);
      image[a + j * stride] =
        cosine * (z[2 * j] + z[opposite]) - sine * (z[2 * j + 1] - z[opposite + 1]);
    }
  }
}

function readAxis(scope, { fields }) {
  const { length, radices, roots } = fields.fourier.fields;
  const table = (address, count) =>
    address ? new Float64Array(scope.blockAt(Float32Array, address, 2 * count).view()) : undefined;
  return {
    length: fields.length,
    stride: fields.stride,
    radices: scope.blockAt(Int32Array, radices, 16).load(),
    roots: table(roots, length),
    rotations: table(fields.rotations, fields.length),
    chirp: table(fields.chirp, fields.length),
    filter: table(fields.filter, length),
    points: new Float64Array(2 * length + 2),
    spare: new Float64Array(2 * length + 2),
  };
}

/** Returns a function that writes the spectra of a matrix's rows. */
export function plainSpectra(scope, { transform, screen, slots }, { starts }, order) {
  const axes = [transform.fields.across, transform.fields.down].map((axis) =>
    readAxis(scope, axis),
  );
  const { scale, words } = screen.fields;
  const origin = scope.blockAt(Float64Array, screen.fields.origin, words).load();
  const image = new Float64Array(words + 1);
  return ({ data, rows, cols }, output) => {
    for (let row = 0; row < rows; row++) {
      for (let j = 0; j < cols; j++) image[j] = data[row * cols + j] * scale - origin[j];
      for (const axis of axes) transformAxis(axis, image);
      let square = 0;
      for (let level = starts.length - 2; level >= 0; level--) {
        for (let slot = starts[level], stop = starts[level + 1]; slot < stop; slot++) {
          const value = image[order[slot]];
          output[row * slots + slot] = value;
          square += value * value;
        }
        output[row * slots + level] = Math.sqrt(square);
      }
    }
  };
}
