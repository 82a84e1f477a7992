// What makes an object a model: methods beside its plain fields, and a saved form.

/** Registered, so that a model from the CommonJS build can be saved by the ES module build. */
export const SAVED_FORM: unique symbol = /* @__PURE__ */ Symbol.for('centroidal.savedForm');

/** JSON values. `type` picks the reader in load.ts. */
export interface SavedForm {
  type: string;
  [field: string]: unknown;
}

export interface Saveable {
  readonly [SAVED_FORM]: () => SavedForm;
}

/** The methods are not enumerable, so a model can be logged, compared and cloned as plain data. */
export function makeModel<Fields extends object, Methods extends object>(
  fields: Fields,
  methods: Methods,
  savedForm: () => SavedForm,
): Fields & Methods & Saveable {
  for (const [name, value] of Object.entries(methods)) {
    Object.defineProperty(fields, name, { value, writable: true, configurable: true });
  }
  Object.defineProperty(fields, SAVED_FORM, { value: savedForm });
  return fields as Fields & Methods & Saveable;
}
