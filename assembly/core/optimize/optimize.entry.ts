// The kernels of the bundle methods.

export { SPAN_CHUNK, dotSpan, mixSpan } from './span';
