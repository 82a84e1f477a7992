// The searches for neighbours that look at only some of the rows.

export { NO_NEIGHBOR } from './heap';
export { exactSquare } from './exact';
export { emptyLists, finishLists, scanCells, scanCellsScratch } from './shortlists';
export { copyLinks, descend, descendScratch, reverseLinks } from './descent';
export { offerInReturn, remeasureLists } from './remeasure';
