// The kernel functions of kernel methods.

export {
  GAUSSIAN_KERNEL,
  LINEAR_KERNEL,
  NORMALIZED_KERNEL,
  POLYNOMIAL_KERNEL,
  SIGMOID_KERNEL,
  fillKernelBlocks,
  fillKernelBlocksScratch,
  finishKernelRows,
  lookUpKernelColumns,
  shiftKernelRows,
} from './kernel-function';
