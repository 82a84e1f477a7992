// The search of an index. Its centres and the cells that were used last stay packed in the cache, so a
// single query costs little more than its arithmetic.

import { allocateMatrix, copyDense, valuesOf } from '../../core/data/dense.js';
import type { DenseSource } from '../../core/data/input.js';
import { summarize } from '../../core/data/summary.js';
import { copyForCosines, normalizeDense } from '../../core/data/unit-rows.js';
import { halveSquares } from '../../core/distance/cosine.js';
import { type ModelCentres, findPacked } from '../../core/distance/model-centres.js';
import { type Neighbors, allocateNeighbors, searchPacked } from '../../core/distance/neighbors.js';
import { makePanels, packing, screenRows, storeRecords } from '../../core/distance/screen.js';
import { openLists, scanProbes } from '../../core/distance/shortlists.js';
import { NO_NEIGHBOR, finishLists } from '../../generated/shortlists.js';
import type { Panels, Screen, ScreenedRows } from '../../generated/structs.js';
import {
  type Centres,
  assignThroughChain,
  pickCentres,
} from '../../methods/quick-means/centres.js';
import type { Block, Floats } from '../../core/runtime/block.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';

/** The cells that are scanned together hold up to about this many bytes of rows. */
const MOST_SCANNED_BYTES = 2 ** 29;

export interface Cell {
  /** Indices into the data, and those rows. */
  members: Int32Array;
  values: Floats;
}

export interface Filing {
  centres: Centres;
  /** One for each centre. */
  cells: Cell[];
  cosine: boolean;
  rows: number;
  /** The largest magnitude in any row. */
  largest: number;
}

export class CellScanner {
  private readonly cells: Cell[];
  private readonly centres: Centres & ModelCentres;
  private readonly cosine: boolean;

  constructor({ centres, cells, cosine, largest }: Filing) {
    const filled = [...cells.keys()].filter((cell) => cells[cell].members.length > 0);
    this.cells = filled.map((cell) => cells[cell]);
    this.centres = { ...pickCentres(centres, filled), largest };
    this.cosine = cosine;
  }

  *search(scope: Scope, source: DenseSource, k: number, wanted: number): Work<Neighbors> {
    const { cosine } = this;
    const { rows } = source;
    const probes = Math.min(wanted, this.cells.length);
    const found = allocateNeighbors(scope, rows, k);
    const matrix = cosine ? copyForCosines(scope, source) : copyDense(scope, source);
    const zeroRows = cosine ? yield* normalizeDense(scope, matrix) : [];
    let cells = this.cells;
    let packed = yield* findPacked(scope, matrix, this.centres, cosine);
    if (!packed) {
      // These queries are bad, or too large for the usual screen. Copies are new to the cache.
      const { largest } = yield* summarize(scope, matrix, 'queries');
      cells = cells.map((cell) => ({ ...cell }));
      packed = (yield* findPacked(
        scope,
        matrix,
        { ...this.centres, largest },
        cosine,
      )) as Struct<Panels>;
    }
    if (rows > 0) {
      const queries = screenRows(scope, packed.fields.source.fields.screen, matrix);
      yield* storeRecords(scope, queries);
      const probed = yield* this.chooseCells(scope, queries, packed, probes);
      const lists = yield* openLists(scope, queries, found, { k, skipSelf: false, exact: true });
      const needed = [...new Set(probed.view())];
      for (let next = 0; next < needed.length;) {
        const release = scope.mark();
        const table = scope.zeroed(Uint32Array, cells.length);
        const first = next;
        let panels = 0;
        for (let bytes = 0; next < needed.length && bytes < MOST_SCANNED_BYTES; next++) {
          const cell = cells[needed[next]];
          const { address, fields } = yield* this.openCell(scope, cell, queries.fields.screen);
          table.view()[needed[next]] = address;
          panels = Math.max(panels, fields.count);
          bytes += cell.values.byteLength;
        }
        yield* scanProbes(scope, lists, { cells: table, panels, probed, probes }, 0, (fraction) =>
          scope.report('searching', 0, (first + fraction * (next - first)) / needed.length),
        );
        release();
      }
      yield job(finishLists, lists, rows, 200 * k);
    }
    const [indices, distances] = [found.indices.load(), found.distances.load()];
    if (cosine) halveSquares(distances);
    for (const row of zeroRows) indices.fill(NO_NEIGHBOR, row * k, (row + 1) * k);
    for (let i = indices.indexOf(NO_NEIGHBOR); i >= 0; i = indices.indexOf(NO_NEIGHBOR, i + 1)) {
      [indices[i], distances[i]] = [-1, Infinity];
    }
    scope.report('done', 0, 1);
    return { indices, distances, rows, cols: k };
  }

  /** Each query's nearest cells, nearest first. */
  private *chooseCells(
    scope: Scope,
    queries: Struct<ScreenedRows>,
    packed: Struct<Panels>,
    probes: number,
  ): Work<Block<Int32Array>> {
    const { centres } = this;
    if (!centres.factors) return (yield* searchPacked(scope, queries, packed, probes)).indices;
    const { matrix } = queries.fields;
    const probed = scope.array(Int32Array, matrix.fields.rows * probes);
    yield* assignThroughChain(scope, centres, [matrix, 'queries'], probed, probes);
    return probed;
  }

  private *openCell(scope: Scope, cell: Cell, screen: Struct<Screen>): Work<Struct<Panels>> {
    const panels = yield* scope.cached(cell, () => this.packCell(scope, cell, screen), 'cellCache');
    // The centres may have been packed anew since, on an equal screen at another address.
    panels.fields.source.set('screen', screen);
    return panels;
  }

  private *packCell(
    scope: Scope,
    { members, values }: Cell,
    screen: Struct<Screen>,
  ): Work<Struct<Panels>> {
    const wide = values.BYTES_PER_ELEMENT === 8;
    const matrix = allocateMatrix(scope, members.length, this.centres.cols, wide);
    valuesOf(scope, matrix).set(values);
    if (this.cosine && !wide) yield* normalizeDense(scope, matrix);
    const panels = makePanels(scope, screenRows(scope, screen, matrix));
    yield packing(panels);
    scope.blockAt(Int32Array, panels.fields.members, members.length).view().set(members);
    return panels;
  }
}
