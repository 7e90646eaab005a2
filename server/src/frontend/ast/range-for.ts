import { memoize } from "../../base/collections.js";
import { Role } from "../../base/facts.js";
import { isConst } from "../clang/classes.js";
import type { Cursor } from "../clang/cursor.js";
import { SymbolRole } from "../clang/indexing.js";
import { CursorKind } from "../clang/kinds.js";
import { isInMacro, type SourceLocation } from "../clang/parse.js";
import { parametersOf } from "../clang/type-parts.js";
import { ascending, Definitions, holds } from "./definitions.js";
import type { AstEntity } from "./entities.js";
import { nameAt, type FactsBuilder } from "./facts-builder.js";
import { patternOf } from "./templates.js";
import type { UnitFile } from "./unit-files.js";
import type { Holder, UnitScan } from "./unit-scan.js";

/** Makes the colon of a range-based `for` a call of its `begin` and `end`. The main file also gets those of instantiations. */
export function recordRangeLoops(scan: UnitScan, builder: FactsBuilder, definitions: Definitions): void {
  const endFor = memoize((begin: AstEntity) => scan.entities.of(partnerOf(begin.cursor)));
  const record = (within: Definitions, root: Cursor, offsets: number[], holder: Holder): void => {
    for (const { node } of within.walk(root, offsets)) {
      const call = node.kind === CursorKind.ForRangeStmt ? beginCalledBy(node) : undefined;
      const begin = scan.entities.of(call?.begin);
      const place = begin && scan.files.placeOf(call!.colon);
      if (!place) continue;
      const name = nameAt(place.file, place.file.source.tokens.indexFrom(place.offset));
      const roles =
        Role.Call |
        Role.Implicit |
        (holder.instantiated ? Role.Instantiated : 0) |
        (place.file.source.word(name.first) === ":" ? 0 : Role.Expanded);
      for (const { id, kind } of [begin, endFor(begin) ?? begin])
        builder.add(name, { entity: id, kind, roles, container: holder.function?.id });
    }
  };

  // A macro that writes the loop is given its variable.
  const inMacros = scan
    .of(builder.file)
    .uses.filter(
      ({ entity, roles, cursors }) =>
        entity.local &&
        entity.kind === "variable" &&
        roles & SymbolRole.Declaration &&
        isInMacro(cursors![0]!.location),
    );
  const own = ascending([...loopsIn(builder.file), ...inMacros.map(({ offset }) => offset)]);
  for (const { cursor } of definitions.around(own)) record(definitions, cursor, own, scan.holderOf(cursor));
  if (builder.file !== scan.files.main) return;

  const loops = memoize(loopsIn);
  // The instantiations of a function all stand where it does.
  const withLoops = new Map<SourceLocation, Definitions | undefined>();
  for (const instance of scan.instantiations) {
    const { location, kind } = instance;
    if (kind <= CursorKind.Class || kind === CursorKind.Variable || kind === CursorKind.Parameter) continue;
    if (!withLoops.has(location)) {
      const file = scan.files.placeOf(location)?.file;
      const within =
        file && !file.isSystem && loops(file).length > 0 ? new Definitions(scan, file) : undefined;
      const span = within?.spanOf(instance);
      withLoops.set(location, span && holds(span, loops(file!)) ? within : undefined);
    }
    const within = withLoops.get(location);
    if (within) record(within, instance, loops(within.file), scan.holderOf(instance));
  }
}

/** Where a `for` stands that has a colon in its head. */
function loopsIn({ source }: UnitFile): number[] {
  const offsets: number[] = [];
  for (const { index } of source.bytes.matchAll(/\bfor\s*\(/g)) {
    const keyword = source.tokens.indexFrom(index);
    const end = source.word(keyword) === "for" ? (source.callEnd(keyword) ?? 0) : 0;
    let token = source.tokens.next(keyword) + 1;
    while (token < end && source.word(token) !== ":") token = (source.closing(token) ?? token) + 1;
    if (token < end) offsets.push(index);
  }
  return offsets;
}

/** A visit leaves out the loop's hidden variables, but the initialiser of the written one leads to the first of them. */
function beginCalledBy(loop: Cursor): { begin: Cursor | undefined; colon: SourceLocation } | undefined {
  const iterator = loop.children
    .find(({ isDeclaration }) => isDeclaration)
    ?.descendants(CursorKind.DeclRefExpr)
    .find(({ spelling }) => spelling.startsWith("__begin"));
  const calls = iterator?.referenced?.descendants(CursorKind.CallExpr);
  const call = calls?.find(({ spelling }) => spelling === "begin");
  return call && { begin: call.referenced, colon: iterator!.location };
}

/** Nothing leads to the loop's call of `end`. It is declared beside `begin`, and takes the range in the same way. */
function partnerOf(begin: Cursor): Cursor | undefined {
  const scope = begin.lexicalParent;
  const siblings = (scope?.isDeclaration ? patternOf(scope) : begin.parse.root).children;
  const ends = siblings
    .flatMap((one) => (one.kind === CursorKind.Friend ? one.children : one))
    .filter((one) => one.isDeclaration && one.spelling === "end" && one.type);
  const rangeOf = (one: Cursor): string =>
    `${parametersOf(one.type!.canonical)
      .map(({ spelling }) => spelling)
      .join()} ${isConst(one)}`;
  const isMember = begin.kind === CursorKind.Method || begin.templatedKind === CursorKind.Method;
  return (
    ends.find((end) => rangeOf(end) === rangeOf(begin)) ??
    (isMember || ends.length === 1 ? ends[0] : undefined)
  );
}
