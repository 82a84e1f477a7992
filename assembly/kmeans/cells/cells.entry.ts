// The kernels of approximate k-means.

export { assignNearby, assignNearbyScratch } from './nearby';
export { writePrefixes, writePrefixesScratch } from './projection';
export { halveClusters, halveClustersScratch, relabelHalves } from './halves';
