// Trained maps: centres, and how their neurons are connected.

import { isCount } from '../../core/data/input.js';
import { type CentroidModel, centroidModel } from '../../core/model/centroid-model.js';
import { isListOf, readField, readMatrix, readSummary } from '../../core/model/fields.js';
import { SAVED_FORM, type SavedForm, makeModel } from '../../core/model/model.js';
import { type Grid, uMatrixOf } from './grid.js';
import type { Survey } from './survey.js';

export interface SomModel extends CentroidModel {
  /** The neurons are numbered along its rows. */
  grid: Grid;
  /** Each neuron's place on the grid. */
  positions: [row: number, col: number][];
  /** In the grid's shape: each neuron's mean distance to those around it. Ridges part clusters. */
  uMatrix: number[][];
}

/** Two families, and their parents' distance at the start in core radii, rounded up. */
export type Link = [first: number, second: number, length: number];

export interface ModifiedSomModel extends CentroidModel {
  /** Neuron i is in family `Math.floor(i / familySize)`, whose first neuron is its parent. */
  familySize: number;
  links: Link[];
}

type Trained = Pick<Survey, 'centres' | 'summary'>;

/** `saved` joins the saved form, and `derived` is worked out again on loading. */
function withTopology<Saved extends object, Derived extends object>(
  type: string,
  { centres, summary }: Trained,
  saved: () => Saved,
  derived: Derived,
) {
  const model = centroidModel(type, centres, centres.length / summary.sizes.length, summary);
  const { predict, transform, [SAVED_FORM]: savedForm, ...fields } = model;
  return makeModel({ ...fields, ...saved(), ...derived }, { predict, transform }, () => ({
    ...savedForm(),
    ...saved(),
  }));
}

export function gridModel(trained: Trained, { rows, cols }: Grid): SomModel {
  return withTopology('self-organizing-map', trained, () => ({ grid: { rows, cols } }), {
    positions: trained.summary.sizes.map((_, i): [number, number] => [
      Math.floor(i / cols),
      i % cols,
    ]),
    uMatrix: uMatrixOf(trained.centres, { rows, cols }),
  });
}

export function familyModel(trained: Trained, familySize: number, links: Link[]): ModifiedSomModel {
  const topology = () => ({ familySize, links: links.map((link): Link => [...link]) });
  return withTopology('modified-som', trained, topology, {});
}

function readTrained(saved: SavedForm): [Trained, count: number] {
  const [centres, cols] = readMatrix(saved, 'centroids');
  const count = centres.length / cols;
  return [{ centres, summary: readSummary(saved, count) }, count];
}

export function readGridModel(saved: SavedForm): SomModel {
  const [trained, count] = readTrained(saved);
  const grid = readField<Grid>(saved, 'grid', `rows and cols for ${count} neurons`, (value) => {
    const { rows, cols } = Object(value);
    return isCount(rows) && isCount(cols) && rows * cols === count;
  });
  return gridModel(trained, grid);
}

export function readFamilyModel(saved: SavedForm): ModifiedSomModel {
  const [trained, count] = readTrained(saved);
  const size = readField<number>(
    saved,
    'familySize',
    `a divisor of ${count}`,
    (value) => isCount(value) && count % value === 0,
  );
  const isLink = (link: Link) =>
    isListOf(link, 3, isCount) && link[0] < link[1] && link[1] < count / size;
  const links = readField<Link[]>(
    saved,
    'links',
    'pairs of families, each with a length',
    (value) => Array.isArray(value) && value.every(isLink),
  );
  return familyModel(trained, size, links);
}
