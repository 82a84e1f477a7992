// Opens a saved model of any type. It knows every family, so it sits above them all.

import type { Metric } from './core/distance/metric.js';
import { readTreeModel } from './methods/divisive/model.js';
import { readQuickMeansModel } from './methods/quick-means/model.js';
import { readNystroemMap } from './methods/quick-means/nystroem.js';
import { readSelectionModel } from './tools/select-features/model.js';
import { readFederatedModel } from './methods/federated/model.js';
import { readNormModel } from './methods/incremental/model.js';
import { decisionModel } from './learning/decision-hashing/model.js';
import { readDecisionState } from './learning/decision-hashing/saved.js';
import { readModeModel } from './methods/geek/model.js';
import { readFastExModel } from './methods/fastex/model.js';
import { readKernelModel } from './methods/kernel-kmeans/model.js';
import {
  type CentroidModel,
  type SparseCentroidModel,
  centroidModel,
  sparseCentroidModel,
} from './core/model/centroid-model.js';
import { damaged, readCsr, readMatrix, readSummary } from './core/model/fields.js';
import type { SavedForm } from './core/model/model.js';
import { FORMAT, FORMAT_VERSION } from './core/model/save.js';
import { readPairwiseModel } from './learning/sparse-pkl/model.js';
import { CentroidalError, describe } from './core/runtime/errors.js';
import { readClassifier } from './methods/som/classifier-model.js';
import { readFamilyModel, readGridModel } from './methods/som/model.js';
import { readSpectralModel } from './methods/spectral/model.js';
import { COSINE } from './core/distance/cosine.js';
import { readState } from './methods/streaming/state.js';
import { streamingModel } from './methods/streaming/stream.js';
import { readCellIndex } from './tools/neighbors/cell-index.js';
import { readTableModel } from './tools/tables/model.js';

function readCentroidModel(saved: SavedForm, metric?: Metric): CentroidModel {
  const [centres, cols] = readMatrix(saved, 'centroids');
  return centroidModel(
    saved.type,
    centres,
    cols,
    readSummary(saved, centres.length / cols),
    metric,
  );
}

function readSparseModel(saved: SavedForm, metric?: Metric): SparseCentroidModel {
  const centres = readCsr(saved, 'centroids');
  return sparseCentroidModel(saved.type, centres, readSummary(saved, centres.rows), metric);
}

const READERS: Record<string, (saved: SavedForm) => unknown> = {
  divisive: readTreeModel,
  'sparse-divisive': readTreeModel,
  kmeans: readCentroidModel,
  rpkm: readCentroidModel,
  bwkm: readCentroidModel,
  'learning-augmented': readCentroidModel,
  'incremental-l2': (saved) => readNormModel(saved, 'l2'),
  'incremental-l1': (saved) => readNormModel(saved, 'l1'),
  'incremental-linf': (saved) => readNormModel(saved, 'linf'),
  geek: readCentroidModel,
  'geek-records': readModeModel,
  'geek-sets': readModeModel,
  'selected-features': readSelectionModel,
  'sparse-kmeans': readSparseModel,
  'spherical-kmeans': (saved) => readCentroidModel(saved, COSINE),
  'sparse-spherical-kmeans': (saved) => readSparseModel(saved, COSINE),
  spectral: readSpectralModel,
  'precomputed-spectral': readSpectralModel,
  'quick-means': readQuickMeansModel,
  'kernel-kmeans': readKernelModel,
  'federated-kernel-kmeans': readFederatedModel,
  'competitive-learning': readKernelModel,
  'decision-hashing': (saved) => decisionModel(readDecisionState(saved)),
  'sparse-pkl': readPairwiseModel,
  'centred-sparse-pkl': readPairwiseModel,
  'self-organizing-map': readGridModel,
  'modified-som': readFamilyModel,
  'recursive-som-classifier': readClassifier,
  fastex: readFastExModel,
  nystroem: readNystroemMap,
  'streaming-kmeans': (saved) => streamingModel(readState(saved)),
  'cell-index': readCellIndex,
  table: (saved) => readTableModel(saved, readByType),
};

function parse(text: unknown): SavedForm {
  if (typeof text !== 'string') {
    const message = `loadModel needs the text that saveModel returned; got ${describe(text)}.`;
    throw new CentroidalError('INVALID_MODEL', message);
  }
  let saved;
  try {
    saved = JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw damaged('it is cut short, or is not JSON', error);
  }
  if (saved?.format === FORMAT) return saved;
  throw new CentroidalError('INVALID_MODEL', 'The text is JSON, but not a saved centroidal model.');
}

function tooNew(reason: string): CentroidalError {
  return new CentroidalError(
    'NEWER_MODEL',
    `The saved model ${reason}. Upgrade centroidal to open it.`,
  );
}

function readByType(saved: SavedForm): unknown {
  const { type } = saved;
  if (typeof type !== 'string') throw damaged('it has no type');
  if (!Object.hasOwn(READERS, type)) throw tooNew(`has the unknown type ${describe(type)}`);
  return READERS[type](saved);
}

/** Opens the text that `saveModel` returned. Name the type if it is not a model of dense centres. */
export function loadModel<Model = CentroidModel>(text: string): Model {
  const saved = parse(text);
  const { version } = saved;
  if (!Number.isInteger(version) || Number(version) < 1) throw damaged('it has no valid version');
  if (Number(version) > FORMAT_VERSION) {
    throw tooNew(`has format version ${version}, newer than this release's ${FORMAT_VERSION}`);
  }
  return readByType(saved) as Model;
}
