export type { FileContents } from './contents.js';
export { type SvmlightData, type SvmlightOptions, readSvmlight } from './svmlight.js';
