// The fast path of the CSV reader.

export { LEAST_POWER, MOST_POWER } from '../csv/decimal';
export { scanCsv } from '../csv/scan';
