// Graph Laplacians, dense and sparse, and the embedding made from their eigenvectors.

export { numberComponents } from '../spectral/components';
export { countEdges, placeEdges, weighNeighbors } from '../spectral/edges';
export {
  drawByDistance,
  embedRows,
  findNegative,
  mixRows,
  strongestEntries,
} from '../spectral/rows';
export {
  BY_DIFFERENCES,
  BY_PRODUCTS,
  GIVEN_WEIGHTS,
  fillTriangle,
  fillTriangleScratch,
} from '../spectral/fill';
export {
  TRIANGLE_TILE,
  joinTiles,
  multiplyTriangle,
  multiplyTriangleScratch,
} from '../spectral/triangle';
