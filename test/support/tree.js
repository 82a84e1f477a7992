import { loadDataset } from '../../bindings/core/data/dataset.ts';
import { describeDense } from '../../bindings/core/data/input.ts';
import { NODE_HEADER } from '../../bindings/generated/kd-tree.ts';
import { drive } from '../../bindings/core/runtime/driver.ts';
import { buildTree } from '../../bindings/core/kd-tree/kd-tree.ts';

/** Builds the library's tree, and reads it out as nested `{ rows, low, high, mean, children }`. */
export function readTree(input, leafSize, givenWeights) {
  function* work(scope) {
    const data = yield* loadDataset(scope, describeDense(input, 'data'), givenWeights);
    const source = { matrix: data.matrix, weights: data.weights.values };
    const { state, levels } = yield* buildTree(scope, source, leafSize);
    const { points, order, nodeBytes } = state.fields;
    const read = (address) => {
      const [begin, end, middle, , , , first] = scope.blockAt(Uint32Array, address, 7).view();
      const [low, high, mean] = [0, 1, 2].map((place) => {
        const start = address + NODE_HEADER + 8 * place * points.fields.cols;
        return Array.from(scope.blockAt(Float64Array, start, data.cols).view());
      });
      const rows = Array.from(
        scope
          .blockAt(Int32Array, order + 4 * begin, end - begin)
          .load()
          .sort(),
      );
      return {
        rows,
        low,
        high,
        mean,
        children: middle ? [first, first + nodeBytes].map(read) : [],
      };
    };
    return read(levels[0].nodes);
  }
  return drive({ options: {}, work });
}

export function leavesOf(node) {
  return node.children.length > 0 ? node.children.flatMap(leavesOf) : [node];
}
