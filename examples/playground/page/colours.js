// A colour is [red, green, blue], each from 0 to 255.

const FIRST = [
  0x5ad1c4, 0xffb454, 0xa78bfa, 0xff7a90, 0x5aa9ff, 0xb5e061, 0xf58ae0, 0xfff09a, 0x3fae6e,
  0xe8703a, 0xb8e6ff, 0xc9a58a,
];

export const UNASSIGNED = [120, 132, 156];

export const css = (colour) => `rgb(${colour.map(Math.round).join(' ')})`;

/** Past the fixed colours, hues are a golden angle apart. */
export function clusterColour(cluster) {
  if (cluster < FIRST.length) return [16, 8, 0].map((shift) => (FIRST[cluster] >> shift) & 255);
  return [0, 1, 2].map((j) => 150 + 15 * (cluster % 3) + 75 * Math.cos(2.4 * cluster + 2.094 * j));
}

/** Each cluster's mean pixel. It needs only labels, since not every method has centres. */
export function meanColours({ data }, { labels, sizes }) {
  const sums = Array.from(sizes, () => [0, 0, 0]);
  for (let i = 0; i < labels.length; i++) {
    for (let j = 0; j < 3; j++) sums[labels[i]][j] += data[3 * i + j];
  }
  return sums.map((sum, cluster) => sum.map((value) => Math.round(value / (sizes[cluster] || 1))));
}

/** As the pixels of an `ImageData`, read four bytes at a time. */
export function packColours(colours) {
  return new Uint32Array(Uint8ClampedArray.from(colours.flatMap((rgb) => [...rgb, 255])).buffer);
}
