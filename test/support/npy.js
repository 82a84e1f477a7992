/** The bytes of a .npy file whose body is the typed array `values`. */
export function npyFile(descr, shape, values, { byColumn = false, version = 1 } = {}) {
  const order = byColumn ? 'True' : 'False';
  const header = `{'descr': '${descr}', 'fortran_order': ${order}, 'shape': (${shape},), }\n`;
  const length = Buffer.alloc(version === 1 ? 2 : 4);
  length.writeUInt16LE(header.length);
  const magic = Buffer.from([0x93, ...Buffer.from('NUMPY'), version, 0]);
  return Buffer.concat([magic, length, Buffer.from(header), new Uint8Array(values.buffer)]);
}
