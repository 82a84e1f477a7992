import { copyOut } from '../../bindings/core/data/long-copies.ts';
import { startVoting, voteInBins } from '../../bindings/generated/geek.ts';
import { VoteRound, VoteTask } from '../../bindings/generated/structs.ts';
import { encode } from '../../bindings/methods/geek/coding.ts';
import { emptyLists, readLists, storeLists } from '../../bindings/methods/geek/lists.ts';
import { drawSigning, signing } from '../../bindings/methods/geek/minhash.ts';
import { matchRows, tallyGroups } from '../../bindings/methods/geek/modes.ts';
import { describeGeekData } from '../../bindings/methods/geek/rows.ts';
import { TableSorter } from '../../bindings/methods/geek/tables.ts';
import { Random } from '../../bindings/core/linalg/random.ts';
import { job } from '../../bindings/core/runtime/job.ts';
import { keyOf, mix, permute } from '../../test/reference/geek.js';
import { listsOf, noisySets, setsAsCsr } from '../../test/support/geek.js';

const random = new Random(1);
const areEqual = (a, b) => a.length === b.length && a.every((value, i) => value === b[i]);
const draw = (length, value) => Array.from({ length }, (_, i) => value(i));

/** Work whose memory is released after each call. The last result is kept for the comparison. */
function released(scope, work) {
  const last = {
    *wasm() {
      const release = scope.mark();
      last.result = yield* work();
      release();
    },
  };
  return last;
}

function minHashInJavaScript({ starts, ids }, salt, draws, mixed, minima) {
  for (let list = 0, out = 0; list + 1 < starts.length; list++) {
    const size = starts[list + 1] - starts[list];
    for (let i = 0; i < size; i++) mixed[i] = mix(ids[starts[list] + i] ^ salt);
    for (let f = 0; f < draws.length; f += 2) {
      const [factor, mask] = [draws[f] | 1, draws[f + 1] | 0];
      let least = 0x7fffffff;
      for (let i = 0; i < size; i++) {
        const value = Math.imul(mixed[i] ^ mask, factor) ^ -0x80000000;
        if (value < least) least = value;
      }
      minima[out++] = least ^ -0x80000000;
    }
  }
}

function* minHash(scope) {
  const lists = listsOf(draw(400, () => [...random.distinct(500, 1e6)]));
  const functions = drawSigning(random, 10, 3);
  const keys = scope.array(BigUint64Array, 4000);
  const work = signing(scope, yield* storeLists(scope, lists), functions, keys);
  const [mixed, minima] = [new Int32Array(500), new Uint32Array(400 * 30)];
  const keyAt = (i) =>
    keyOf([...minima.subarray(30 * (i % 400) + 3 * Math.floor(i / 400)).slice(0, 3)]);
  return {
    *wasm() {
      yield work;
    },
    javascript: () =>
      minHashInJavaScript(lists, functions.salt | 0, functions.draws, mixed, minima),
    agree: () => keys.load().every((key, i) => key === keyAt(i)),
  };
}

function matchInJavaScript(codes, modes, cols, labels) {
  for (let row = 0; row < labels.length; row++) {
    let most = -1;
    for (let mode = 0, start = row * cols; mode < modes.length; mode += cols) {
      let equal = 0;
      // A comparison would be compiled to a branch, and be several times slower.
      for (let j = 0; j < cols; j++) equal += ((codes[start + j] ^ modes[mode + j]) - 1) >>> 31;
      if (equal <= most) continue;
      most = equal;
      labels[row] = mode / cols;
    }
  }
}

function matching(rows, cols, step) {
  return function* (scope) {
    const [codes, modes] = [rows, 256].map((count) =>
      Int32Array.from(draw(count * cols, () => step * random.below(6))),
    );
    const stored = { values: scope.arrayOf(Uint32Array, codes), rows, cols };
    const labels = new Int32Array(rows);
    const ours = released(scope, function* () {
      const found = yield* matchRows(scope, stored, new Uint32Array(modes.buffer));
      return found.labels.load();
    });
    yield;
    return {
      wasm: ours.wasm,
      javascript: () => matchInJavaScript(codes, modes, cols, labels),
      agree: () => areEqual(ours.result, labels),
    };
  };
}

function sketchInJavaScript({ indices, indptr, rows }, size, salt, codes) {
  const width = Math.ceil(2 ** 31 / size) | 0;
  codes.fill(-1);
  for (let row = 0, base = 0; row < rows; row++, base += size) {
    let first = size;
    for (let p = indptr[row]; p < indptr[row + 1]; p++) {
      const place = permute(indices[p], salt);
      const range = (place / width) | 0;
      const offset = place - Math.imul(range, width);
      if (offset < codes[base + range] >>> 0) codes[base + range] = offset;
      if (range < first) first = range;
    }
    let next = (codes[base + first] + Math.imul(first, width + 1)) | 0;
    for (let j = base + size - 1; j >= base; j--) {
      const isEmpty = codes[j] >> 31;
      codes[j] = next = (codes[j] & ~isEmpty) | ((next + width + 1) & isEmpty);
    }
  }
}

function* sketches(scope) {
  const sets = setsAsCsr(noisySets({ clusters: 50, each: 20 }));
  const held = yield* describeGeekData(sets, {}).load(scope);
  const codes = new Int32Array(sets.rows * 400);
  const sketch = () => encode(scope, held, { sketchSize: 400, salt: 7 });
  const expected = yield* copyOut(codes.slice(), (yield* sketch()).values);
  return {
    wasm: released(scope, sketch).wasm,
    javascript: () => sketchInJavaScript(sets, 400, 7, codes),
    agree: () => areEqual(expected, codes),
  };
}

/** Three passes of 11 bits. Returns the order. */
function sortInJavaScript(bits, [keys, order, nextKeys, nextOrder], places) {
  for (let i = 0; i < bits.length; i++) {
    keys[i] = bits[i] ^ ((bits[i] >> 31) | -0x80000000);
    order[i] = i;
  }
  for (let shift = 0; shift < 32; shift += 11) {
    places.fill(0);
    for (let i = 0; i < keys.length; i++) places[((keys[i] >>> shift) & 2047) + 1]++;
    for (let digit = 1; digit < 2048; digit++) places[digit] += places[digit - 1];
    for (let i = 0; i < keys.length; i++) {
      const place = places[(keys[i] >>> shift) & 2047]++;
      nextKeys[place] = keys[i];
      nextOrder[place] = order[i];
    }
    [keys, order, nextKeys, nextOrder] = [nextKeys, nextOrder, keys, order];
  }
  return order;
}

function* sorting(scope) {
  const rows = 200_000;
  const values = Float32Array.from(draw(rows, () => random.normal()));
  const sorter = new TableSorter(scope, 1, rows, true);
  const [buffers, places] = [draw(4, () => new Int32Array(rows)), new Int32Array(2049)];
  function* wasm() {
    yield* sorter.load(0, 0, values);
    yield* sorter.sort(1);
  }
  const buckets = emptyLists(scope, 1, rows);
  yield* wasm();
  yield* sorter.cutEqually(0, 1, buckets);
  const javascript = () => sortInJavaScript(new Int32Array(values.buffer), buffers, places);
  return { wasm, javascript, agree: () => areEqual(readLists(scope, buckets).ids, javascript()) };
}

function voteInJavaScript({ starts, ids }, binSize, counters, winners) {
  counters.fill(0);
  let filled = 0;
  for (let start = 0; start + 1 < starts.length; start += binSize) {
    const majority = start + (binSize >> 1) + 1;
    for (let p = starts[start], end = starts[start + binSize]; p < end; p++) {
      const id = ids[p];
      const votes = Math.max(counters[id], start) + 1;
      counters[id] = votes;
      if (votes === majority) winners[filled++] = id;
    }
  }
  return winners.subarray(0, filled);
}

/** Bins of five buckets, each with two thirds of the bin's 600 rows. */
function* voting(scope) {
  const [rows, count] = [60_000, 500];
  const order = random.distinct(rows, rows);
  const lists = listsOf(
    draw(count, (i) =>
      Array.from(random.distinct(400, 600), (j) => order[600 * Math.floor(i / 5) + j]),
    ),
  );
  const sorter = new TableSorter(scope, 1, count, true);
  yield* sorter.load(0, 0, Float32Array.from(draw(count, (i) => Math.floor(i / 5))));
  yield* sorter.sort(1);
  const groups = emptyLists(scope, count, rows + 1);
  const round = scope.struct(VoteRound, {
    next: 0,
    counters: scope.array(Int32Array, rows),
    groups,
  });
  const [buckets, rounds] = [
    yield* storeLists(scope, lists),
    scope.arrayOf(Uint32Array, [round.address]),
  ];
  const task = scope.struct(VoteTask, {
    buckets,
    sort: sorter.task,
    rounds,
    leastBuckets: 2,
    leastIds: 1,
  });
  const [counters, winners] = draw(2, () => new Int32Array(rows));
  const javascript = () => voteInJavaScript(lists, 5, counters, winners);
  return {
    *wasm() {
      scope.call(startVoting, round, rows);
      yield job(voteInBins, task, 1, 1);
    },
    javascript,
    agree: () => areEqual(readLists(scope, groups).ids, javascript()),
  };
}

/** An open-addressed table for each group and column. Returns the number of pairs. */
function tallyInJavaScript(codes, cols, { starts, ids }, table, pairs) {
  let filled = 0;
  for (let group = 0; group + 1 < starts.length; group++) {
    for (let j = 0; j < cols; j++) {
      table.fill(0);
      for (let p = starts[group], end = starts[group + 1]; p < end; p++) {
        const code = codes[ids[p] * cols + j];
        let slot = Math.imul(code, 0x9e3779b9) >>> 24;
        while (table[slot] && pairs[table[slot] - 2] !== code) slot = (slot + 1) & 255;
        if (!table[slot]) {
          pairs[filled++] = code;
          pairs[filled++] = 0;
          table[slot] = filled;
        }
        pairs[table[slot] - 1]++;
      }
    }
  }
  return filled / 2;
}

/** Groups of 100 rows, which agree on four codes in five. */
function* tallying(scope) {
  const [rows, cols] = [10_000, 40];
  const codes = Int32Array.from(
    draw(rows * cols, () => (random.below(5) ? 0 : random.below(1000))),
  );
  const lists = listsOf(draw(100, () => [...random.distinct(100, rows)]));
  const stored = { values: scope.arrayOf(Uint32Array, codes), rows, cols };
  const groups = yield* storeLists(scope, lists);
  const ours = released(scope, () => tallyGroups(scope, stored, groups));
  const [table, pairs] = [new Int32Array(256), new Int32Array(2 * rows * cols)];
  const javascript = () => tallyInJavaScript(codes, cols, lists, table, pairs);
  return { wasm: ours.wasm, javascript, agree: () => ours.result.starts.at(-1) === javascript() };
}

export const cases = [
  { name: 'MinHash of buckets', target: 5, setUp: minHash },
  { name: 'nearest mode, records', target: 5, setUp: matching(2000, 22, 1) },
  { name: 'nearest mode, sketches', target: 5, setUp: matching(200, 400, 2 ** 20) },
  { name: 'DOPH', target: 1.25, setUp: sketches },
  { name: 'radix sort of a table', target: 1.25, setUp: sorting },
  { name: "SILK's vote", target: 1.25, setUp: voting },
  { name: 'counts of codes in groups', target: 1.25, setUp: tallying },
];
