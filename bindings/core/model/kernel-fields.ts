// The kernel function of a saved model.

import { type KernelFunction, kernelRules } from '../linalg/kernel-options.js';
import { checkOptions } from '../runtime/options.js';
import { damaged } from './fields.js';
import type { SavedForm } from './model.js';

export function readKernel({ type, kernel, gamma, offset, degree }: SavedForm): KernelFunction {
  const fields = { kernel, gamma, offset, degree };
  if (Object.values(fields).includes(undefined)) throw damaged('its kernel is incomplete');
  try {
    return checkOptions(type, fields, kernelRules()) as KernelFunction;
  } catch (error) {
    throw damaged('its kernel is not valid', error);
  }
}
