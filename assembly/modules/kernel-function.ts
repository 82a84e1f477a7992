// The kernel functions of kernel methods.

export {
  GAUSSIAN_KERNEL,
  LINEAR_KERNEL,
  POLYNOMIAL_KERNEL,
  SIGMOID_KERNEL,
  fillKernelBlocks,
  fillKernelBlocksScratch,
  finishKernelRows,
  shiftKernelRows,
} from '../linalg/kernel-function';
