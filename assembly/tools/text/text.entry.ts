// The kernels of tfidf.

export { weighTerms } from './tfidf';
