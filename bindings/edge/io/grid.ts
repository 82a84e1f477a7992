// What every format with rows and columns is opened as.

import type { FlatMatrix, NumberArray } from '../../core/data/input.js';
import type { Collector } from './collector.js';
import type { Decimal, Dialect, Row } from './table.js';

export interface Grid {
  /** A distinct name for every column. In JSON, later rows can add to them. */
  names: string[];
  /** The header's cells as they were written, if there is one. */
  header?: string[];
  /** What messages call a row: 'Line' or 'Row'. */
  unit: string;
  decimal?: Decimal;
  dialect?: Dialect;
  /** Whether people edit this format, so that it can end in totals or repeat its header. */
  isHandMade?: boolean;
  /** The values, where the file holds nothing else. */
  matrix?: FlatMatrix<NumberArray>;
  /** The rows of data, without empty ones. Either this or `pour` can be used, once. */
  batches(): AsyncIterable<Row[]> | Iterable<Row[]>;
  /** A quicker way to give all rows to a collector. */
  pour?(collector: Collector): Promise<void>;
}
