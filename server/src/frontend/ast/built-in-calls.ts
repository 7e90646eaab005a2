import { groupBy } from "../../base/collections.js";
import { isFunction } from "../../base/entity.js";
import { Role } from "../../base/facts.js";
import { isKeyword } from "../../syntax/keywords.js";
import { SymbolRole } from "../clang/indexing.js";
import { CursorKind } from "../clang/kinds.js";
import { isInMacro } from "../clang/parse.js";
import { ascending, type Definition, type Definitions, type Step } from "./definitions.js";
import type { FactsBuilder } from "./facts-builder.js";
import type { UnitScan } from "./unit-scan.js";
import { UseRecorder } from "./uses.js";

/** In printed code: a string, which is skipped, a name that is called, or a library function that is often a callback. */
const FUNCTION_NAME =
  /"[^"\\]*(?:\\.[^"\\]*)*"|'"'|(?<![\w.>])(?:[A-Za-z_]\w*(?=\()|(?:free|[cm]alloc|realloc|memcmp|str(?:n?(?:case)?cmp|dup)|v?f?printf)\b)/g;
/** Keywords, and built-ins that are operators in all but form. Most macros of some projects have one. */
const NO_FUNCTION =
  /^__(?!builtin_|sync_)|^__builtin_(?:expect|constant_p|choose_expr|types_compatible_p|offsetof|va_|unreachable|\w*object_size)/;

/**
 * In C, the first declaration of `strcmp` and its like is the compiler's own, and so libclang's indexer reports no use of
 * them. This records the uses that macros expand to. Printing a function shows them for a fraction of the cost of a visit.
 */
export function recordBuiltInsOfMacros(
  scan: UnitScan,
  builder: FactsBuilder,
  definitions: Definitions,
): void {
  const { uses, macros, includes } = scan.of(builder.file);
  const offsets = ascending([...macros.keys(), ...includes.map(({ offset }) => offset)]);
  const withMacros = definitions.around(offsets);
  if (withMacros.length === 0) return;
  const reported = new Set<string>();
  for (const { entity, roles } of uses) {
    const mayBeCalled = isFunction(entity.kind) || (roles & SymbolRole.Call && entity.kind !== "field");
    if (mayBeCalled && !(roles & SymbolRole.Declaration)) reported.add(entity.name);
  }
  const recorder = new UseRecorder(scan, builder);
  for (const definition of withMacros) {
    const hidden = hiddenNames(builder, definition, reported);
    if (hidden.size === 0) continue;
    const { entity: own, cursor } = definition;
    const holder = { function: isFunction(own.kind) ? own : undefined, instantiated: false };
    for (const step of definitions.walk(cursor, offsets)) {
      const { node } = step;
      if (node.kind !== CursorKind.DeclRefExpr || !hidden.has(node.spelling) || !isInMacro(node.location))
        continue;
      const [entity, place] = [scan.entities.of(node.referenced), scan.files.placeOf(node.location)];
      if (entity?.kind !== "function" || !place || place.file.isSystem) continue;
      const roles = isCallee(step) ? SymbolRole.Call : 0;
      if (!roles && place.file === builder.file) builder.unreportedAddresses.push(place.offset);
      recorder.reference({ ...place, entity, roles, holder, isExpression: true, cursors: [node] });
    }
  }
}

/** The unreported names that the definition has more often once its macros are expanded. */
function hiddenNames(
  builder: FactsBuilder,
  { entity, cursor, span }: Definition,
  reported: Set<string>,
): Set<string> {
  const { source } = builder.file;
  const code = cursor.print({ initializers: true, attributes: false, body: true });
  const names = (code.match(FUNCTION_NAME) ?? []).filter(
    (name) =>
      /^\w/.test(name) &&
      name !== entity.name &&
      !reported.has(name) &&
      !NO_FUNCTION.test(name) &&
      !isKeyword(name, false),
  );
  const isWritten = (token: number): boolean =>
    source.tokens.start(token) >= span[0] &&
    source.tokens.start(token) < span[1] &&
    builder.at(token).some(({ kind, roles }) => kind === "function" && !(roles & Role.MacroBody));
  return new Set(
    [...groupBy(names, (name) => name)].flatMap(([name, all]) =>
      all.length > source.tokensSpelling(name).filter(isWritten).length ? name : [],
    ),
  );
}

function isCallee({ parent, index }: Step): boolean {
  const { kind } = parent!.node;
  if (kind === CursorKind.UnexposedExpr || kind === CursorKind.ParenExpr) return isCallee(parent!);
  return kind === CursorKind.CallExpr && index === 0;
}
