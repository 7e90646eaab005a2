import { fieldsOf } from "../clang/classes.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind, TypeKind } from "../clang/kinds.js";
import type { Type } from "../clang/type.js";
import { baseSpecifiersOf, patternOf } from "./templates.js";

/** What one value of a list can initialise. For an array's item, `field` is the array. */
interface Part {
  type: Type;
  field?: Cursor;
}

/** An aggregate that is being filled. */
interface Level {
  length: number;
  partAt: (position: number) => Part;
  position: number;
  isUnion: boolean;
}

/**
 * For each value in braces, the innermost field that it initialises, if any. libclang shows a list as it is written, so
 * this follows designators and omitted braces.
 */
export function fieldsInitialisedBy(list: Cursor, values: Cursor[]): (Cursor | undefined)[] {
  const type = list.type?.canonical;
  const top = type && levelOf({ type });
  if (!top) return [];
  let levels = [top];
  return values.map((value) => {
    const parts =
      value.kind === CursorKind.UnexposedExpr && value.type?.kind === TypeKind.Void ? value.children : [];
    const designators = parts.slice(0, -1);
    if (designators.length > 0) levels = designated(top, designators);
    return take(levels, parts.at(-1) ?? value)?.field;
  });
}

/** The levels down to the part that `.a.b[2]` names. */
function designated(top: Level, designators: Cursor[]): Level[] {
  const levels: Level[] = [];
  let level: Level | undefined = top;
  for (const designator of designators) {
    if (!level) break;
    if (designator.kind === CursorKind.MemberRef) {
      const { location } = designator.referenced ?? {};
      level.position = 0;
      while (level.position < level.length && level.partAt(level.position).field?.location !== location)
        level.position++;
    } else level.position = Number(designator.evaluate() ?? 0);
    levels.push(level);
    level = level.position < level.length ? levelOf(level.partAt(level.position)) : undefined;
  }
  return levels;
}

/** The next part, entering the aggregates for which `value` is no whole. */
function take(levels: Level[], value: Cursor): Part | undefined {
  for (let level; (level = levels.at(-1));) {
    if (level.position >= level.length) {
      if (levels.length === 1) return undefined;
      levels.pop();
      advance(levels.at(-1)!);
      continue;
    }
    const part = level.partAt(level.position);
    const inner = isWhole(value, part.type) ? undefined : levelOf(part);
    if (inner) levels.push(inner);
    else {
      advance(level);
      return part;
    }
  }
  return undefined;
}

function advance(level: Level): void {
  level.position = level.isUnion ? level.length : level.position + 1;
}

function isWhole(value: Cursor, { kind, declaration }: Type): boolean {
  if (value.kind === CursorKind.InitListExpr) return true;
  const own = value.type?.canonical;
  if (kind !== TypeKind.Record) return value.kind === CursorKind.StringLiteral && own?.kind === kind;
  // In C++, a class with constructors takes any one value.
  const isBuilt = (): boolean =>
    patternOf(declaration!).children.some(
      (member) => member.kind === CursorKind.Constructor || member.templatedKind === CursorKind.Constructor,
    );
  return own?.declaration?.usr === declaration?.usr || isBuilt();
}

/** Undefined for what is no aggregate. */
function levelOf({ type, field }: Part): Level | undefined {
  if (type.kind === TypeKind.ConstantArray || type.kind === TypeKind.IncompleteArray) {
    const item = { type: type.element!.canonical, field };
    const length = Math.floor((type.size ?? Infinity) / (item.type.size || 1));
    return { length, partAt: () => item, position: 0, isUnion: false };
  }
  const record = type.kind === TypeKind.Record ? type.declaration : undefined;
  if (!record) return undefined;
  const bases = baseSpecifiersOf(patternOf(record)).map((base): Part => ({ type: base.type!.canonical }));
  const fields = fieldsOf(type)
    .filter((one) => one.bitWidth === undefined || one.spelling)
    .map((one): Part => ({ type: one.type!.canonical, field: one }));
  const parts = [...bases, ...fields];
  return {
    length: parts.length,
    partAt: (at) => parts[at]!,
    position: 0,
    isUnion: record.kind === CursorKind.Union,
  };
}
