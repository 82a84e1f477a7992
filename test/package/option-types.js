// Asks the compiler which optional fields, among all that a caller can pass, refuse `undefined`.

import path from 'node:path';
import ts from 'typescript';

/**
 * Follows every export of the declaration files through its overloads, its results, their methods and
 * its callbacks, as far as types are declared under `folder`. Gives places as "file: name".
 */
export function optionalInputs(files, folder) {
  const program = ts.createProgram(files, {
    strict: true,
    exactOptionalPropertyTypes: true,
    module: ts.ModuleKind.Node16,
    lib: ['lib.es2022.d.ts'],
    types: [],
  });
  const checker = program.getTypeChecker();
  const [accepting, refusing] = [new Set(), new Set()];
  const seen = [new Set(), new Set()];

  const fileOf = (symbol) => symbol.declarations?.[0].getSourceFile().fileName;
  const isOwn = (symbol) => !path.relative(folder, fileOf(symbol) ?? folder).startsWith('..');
  // A model that is passed back is a result, and its optional fields are not options.
  const isModel = (type) => type.getProperties().some(({ name }) => name.includes('SAVED_FORM'));

  // An absent field has a type of its own, which is not the checker's `undefined`.
  function record(place, type) {
    const parts = type.isUnion() ? type.types : [type];
    const accepts = parts.includes(checker.getUndefinedType()) || type.flags & ts.TypeFlags.Unknown;
    (accepts ? accepting : refusing).add(place);
  }

  function visit(type, isInput) {
    if (seen[Number(isInput)].has(type)) return;
    seen[Number(isInput)].add(type);
    if (type.isUnion()) return type.types.forEach((part) => visit(part, isInput));
    if (type.isTypeParameter()) return visit(type.getConstraint() ?? type, isInput);
    if (!type.isIntersection() && !(type.flags & ts.TypeFlags.Object)) return;
    if (isInput && isModel(type)) return;
    if (type.objectFlags & ts.ObjectFlags.Reference) {
      for (const element of checker.getTypeArguments(type)) visit(element, isInput);
    }
    if (checker.isArrayLikeType(type)) return;
    for (const { type: value } of checker.getIndexInfosOfType(type)) visit(value, isInput);
    for (const field of type.getProperties().filter(isOwn)) {
      const name = `${path.relative(folder, fileOf(field) ?? folder)}: ${field.name}`;
      const value = checker.getTypeOfSymbol(field);
      if (isInput && field.flags & ts.SymbolFlags.Optional) record(name, value);
      visit(value, isInput);
    }
    for (const signature of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
      for (const parameter of signature.parameters) {
        visit(checker.getTypeOfSymbol(parameter), !isInput);
      }
      visit(signature.getReturnType(), isInput);
    }
  }

  for (const file of files) {
    const module = checker.getSymbolAtLocation(program.getSourceFile(file));
    for (const exported of checker.getExportsOfModule(module)) {
      const isAlias = exported.flags & ts.SymbolFlags.Alias;
      const symbol = isAlias ? checker.getAliasedSymbol(exported) : exported;
      // Some models are reached only by name, as in `loadModel<TableModel>`.
      const isValue = symbol.flags & ts.SymbolFlags.Value;
      const type = isValue
        ? checker.getTypeOfSymbol(symbol)
        : checker.getDeclaredTypeOfSymbol(symbol);
      if (isValue || isModel(type)) visit(type, false);
    }
  }
  return { accepting: [...accepting], refusing: [...refusing] };
}
