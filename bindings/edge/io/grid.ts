// What every format with rows and columns is opened as.

import type { FlatMatrix, NumberArray } from '../../core/data/input.js';
import type { Collector, GridStyle } from './collector.js';
import type { Dialect, Row } from './table.js';

export interface Grid extends GridStyle {
  dialect?: Dialect;
  /** The values, where the file holds nothing else. */
  matrix?: FlatMatrix<NumberArray>;
  /** The rows of data, without empty ones. Either this or `pour` can be used, once. */
  batches(): AsyncIterable<Row[]> | Iterable<Row[]>;
  /** A quicker way to give all rows to a collector. */
  pour?(collector: Collector): Promise<void>;
}
