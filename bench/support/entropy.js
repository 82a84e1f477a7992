/** The entropy of the classes within a cluster, in nats, averaged over the rows. */
export function clusterEntropy(labels, classes) {
  const [sizes, cells] = [new Map(), new Map()];
  const keyOf = (i) => `${labels[i]} ${classes[i]}`;
  labels.forEach((label, i) => {
    sizes.set(label, (sizes.get(label) ?? 0) + 1);
    cells.set(keyOf(i), (cells.get(keyOf(i)) ?? 0) + 1);
  });
  const surprise = (sum, label, i) => sum - Math.log(cells.get(keyOf(i)) / sizes.get(label));
  return labels.reduce(surprise, 0) / labels.length;
}
