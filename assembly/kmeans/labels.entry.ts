// The kernel that numbers labels.

export { codeLabels } from './labels';
