import { CentroidalError, describe } from '../runtime/errors.js';
import { SAVED_FORM, type Saveable } from './model.js';

export const FORMAT = 'centroidal-model';

/** Raise this only with a migration in load.ts, and a new fixture for each model type. */
export const FORMAT_VERSION = 1;

/** Versioned JSON text with all that `predict` needs. The training labels are left out. */
export function saveModel(model: Saveable): string {
  const savedForm = (model as Saveable | null | undefined)?.[SAVED_FORM];
  if (typeof savedForm !== 'function') {
    throw new CentroidalError(
      'INVALID_MODEL',
      `saveModel needs what a fit or loadModel returned, not a copy of it; got ${describe(model)}.`,
    );
  }
  try {
    return JSON.stringify({ format: FORMAT, version: FORMAT_VERSION, ...savedForm() });
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    const message =
      'The saved form would be longer than a string can be. For an index, save its model, and file the rows again.';
    throw new CentroidalError('OUT_OF_MEMORY', message, { cause: error });
  }
}
