// What runs inside each engine of engines.js. A page gets these as text, so they use only globals.

export function receiveData(json, buffer) {
  globalThis.data = JSON.parse(json, (_, value) =>
    value?.type ? new globalThis[value.type](buffer.slice(value.begin, value.end)) : value,
  );
}

export function timeCall([method, text]) {
  const options = JSON.parse(text);
  const start = performance.now();
  const { inertia, stats } = globalThis.centroidal[method](globalThis.data, options);
  return { seconds: (performance.now() - start) / 1000, result: { inertia, stats } };
}
