// A whole modified SOM on the pixels of a small image, so that images can share the threads.

import { at, get, set } from '../../core/runtime/arrays';
import { assertArrays, assertOrdered, assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { Matrix, assertMatrix, rowAt } from '../../core/data/matrix';
import { plantFamilies } from './families';
import { SomNetwork, neighborhoodBytes } from './network';
import { COLUMN_STEP, NeuronSet, closeNeurons, neuronAt, unpackNeurons } from './neurons';
import { ParentSearch, advanceParentSearch, startParentSearch } from './split-merge';
import { presentRows, resetOrder } from './train';

/** Column, row and luminance. */
export const SKETCH_COLS = 3;


@unmanaged
export class ImageSketch {
  /** The row of the images. The network learns its pixels together with its own neurons. */
  image: i32;
  network: SomNetwork;
  search: ParentSearch;
  /** Out: the neurons that are bright enough. */
  bright: NeuronSet;
}


@unmanaged
export class ImageSketchTask {
  /** Float64, an image in each row. */
  images: Matrix;
  width: i32;
  white: f64;
  dropBackground: bool;
  minLuminance: f64;
  /** Whether the bright neurons are all made white, so that only their places are compared. */
  whitens: bool;
  spread: f64;
  linkLimit: i32;
  epochs: i32;
  /** A network's `rates` for each epoch, `rateCount` apart. */
  rates: usize;
  rateCount: i32;
  /** The address of each sketch. All have the same room. */
  sketches: usize;
}

/** Makes a sketch forget the images that it has seen. */
export function clearSketch(sketch: ImageSketch): void {
  sketch.network.neurons.count = 0;
}

/** Writes pixels as points in the unit cube, and returns their number. */
function listPixels(task: ImageSketchTask, image: i32, points: usize): i32 {
  const width = task.width;
  const height = task.images.cols / width;
  let pixel = rowAt(task.images, image);
  let count = 0;
  for (let row = 0; row < height; row++) {
    for (let col = 0; col < width; col++, pixel += 8) {
      const value = load<f64>(pixel);
      if (task.dropBackground && value <= 0) continue;
      const point = at<f64>(points, SKETCH_COLS * count++);
      set<f64>(point, 0, <f64>col / max(width - 1, 1));
      set<f64>(point, 1, <f64>row / max(height - 1, 1));
      set<f64>(point, 2, min(max(value / task.white, 0), 1));
    }
  }
  return count;
}

function keepBright(neurons: NeuronSet, task: ImageSketchTask, bright: NeuronSet): void {
  let count = 0;
  for (let neuron = 0; neuron < neurons.count; neuron++) {
    const source = neuronAt(neurons, neuron);
    if (load<f64>(source + 2 * COLUMN_STEP) < task.minLuminance) continue;
    const target = neuronAt(bright, count++);
    for (let j = 0; j < SKETCH_COLS; j++) {
      store<f64>(target + <usize>j * COLUMN_STEP, load<f64>(source + <usize>j * COLUMN_STEP));
    }
    if (task.whitens) store<f64>(target + 2 * COLUMN_STEP, 1);
  }
  closeNeurons(bright, count);
}

export function sketchImages(task: ImageSketchTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertMatrix(task.images);
    assertOrdered(begin, end);
    assert(task.images.wide && task.images.cols % task.width == 0);
    assertArrays<f64>(task.rates);
    assertArrays<usize>(task.sketches);
    assertScratch(thread);
  }
  for (let index = begin; index < end; index++) {
    const sketch = changetype<ImageSketch>(get<usize>(task.sketches, index));
    const network = sketch.network;
    const points = network.rows;
    const pixels = listPixels(task, sketch.image, points.data);
    unpackNeurons(network.neurons, rowAt(points, pixels));
    points.rows = pixels + network.neurons.count;
    if (points.rows > 0) {
      startParentSearch(sketch.search);
      advanceParentSearch(sketch.search, i32.MAX_VALUE);
      network.draws = 0;
      plantFamilies(network, sketch.search, task.spread, task.linkLimit);
      resetOrder(network);
      for (let epoch = 0; epoch < task.epochs; epoch++) {
        network.rates = at<f64>(task.rates, epoch * task.rateCount);
        presentRows(network, 0, points.rows, thread.scratch);
      }
    }
    keepBright(network.neurons, task, sketch.bright);
  }
}

export function sketchImagesScratch(task: ImageSketchTask): usize {
  return neighborhoodBytes(changetype<ImageSketch>(load<usize>(task.sketches)).network);
}
