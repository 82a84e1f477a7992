// The kernels of tfidf.

export { countDocuments, hasNegative, weighTerms } from '../text/tfidf';
