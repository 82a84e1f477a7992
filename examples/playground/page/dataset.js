// A dataset is { name, matrix, columns, axes?, notes?, image? }, from a table or from pixels.

import { readTable } from 'centroidal/io';
import { counted } from './format.js';

const MOST_PIXELS = 500_000;

export function datasetOfImage(image) {
  const rows = image.width * image.height;
  const data = new Uint8Array(3 * rows);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < 3; j++) data[3 * i + j] = image.data[4 * i + j];
  }
  return { matrix: { data, rows, cols: 3 }, columns: ['red', 'green', 'blue'], image };
}

async function readPhoto(file) {
  const bitmap = await createImageBitmap(file).catch((cause) => {
    throw new Error('This browser cannot decode the picture. Try PNG, JPEG or WebP.', { cause });
  });
  const sides = [bitmap.width, bitmap.height];
  const scale = Math.min(Math.sqrt(MOST_PIXELS / (bitmap.width * bitmap.height)), 1);
  const [width, height] = sides.map((side) => Math.max(Math.floor(side * scale), 1));
  const context = new OffscreenCanvas(width, height).getContext('2d');
  context.fillStyle = 'white';
  context.fillRect(0, 0, width, height);
  context.imageSmoothingQuality = 'high';
  context.drawImage(bitmap, 0, 0, width, height);
  bitmap.close();
  const notes = scale < 1 ? [`Scaled down from ${sides.join(' × ')} pixels.`] : [];
  return { ...datasetOfImage(context.getImageData(0, 0, width, height)), notes };
}

async function readRows(file, signal) {
  const table = await readTable(file, { missing: 'drop', signal });
  if (table.indptr) throw new Error('Documents and sparse rows cannot be plotted. Try a table.');
  const { data, rows, cols, columns, leftOut } = table;
  const names = leftOut.map(({ name, reason }) => `${name} (${reason})`).join(', ');
  const notes = names ? [`Left out ${counted(leftOut.length, 'column')}: ${names}.`] : [];
  return { matrix: { data, rows, cols }, columns, notes: [...notes, ...table.notes] };
}

export async function readFile(file, signal) {
  try {
    const read = file.type.startsWith('image/') ? readPhoto : readRows;
    return { name: file.name, ...(await read(file, signal)) };
  } catch (cause) {
    throw new Error(`${file.name}: ${cause.message}`, { cause });
  }
}

/** The matrix with columns of mean 0 and deviation 1, and the way back for one of its points. */
export function standardize({ data, rows, cols }) {
  const [means, squares] = [new Float64Array(cols), new Float64Array(cols)];
  // Welford's updates leave a constant column with a deviation of exactly 0.
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) {
      const gap = data[i * cols + j] - means[j];
      means[j] += gap / (i + 1);
      squares[j] += gap * (data[i * cols + j] - means[j]);
    }
  }
  const deviations = squares.map((sum) => Math.sqrt(sum / rows) || 1);
  const scaled = new Float64Array(data).map((x, i) => (x - means[i % cols]) / deviations[i % cols]);
  return {
    matrix: { data: scaled, rows, cols },
    restore: (point) => point.map((x, j) => x * deviations[j] + means[j]),
  };
}
