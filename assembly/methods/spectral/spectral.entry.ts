// Graph Laplacians, dense and sparse, and the embedding made from their eigenvectors.

export { numberComponents } from './components';
export { countEdges, placeEdges, weighNeighbors } from './edges';
export { drawByDistance, embedRows, findNegative, mixRows, strongestEntries } from './rows';
export {
  BY_DIFFERENCES,
  BY_PRODUCTS,
  GIVEN_WEIGHTS,
  fillTriangle,
  fillTriangleScratch,
} from './fill';
export { TRIANGLE_TILE, joinTiles, multiplyTriangle, multiplyTriangleScratch } from './triangle';
