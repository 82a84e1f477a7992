// The fast path of the CSV reader.

export { LEAST_POWER, MOST_POWER } from './decimal';
export { scanCsv } from './scan';
