// The fast path of the svmlight reader.

export { countColons, scanSvmlight } from './svmlight';
