import type { InlayHint } from "../../base/inlay-hint.js";
import type { SourceText } from "../../syntax/source-text.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import { isInMacro } from "../clang/parse.js";
import type { Type } from "../clang/type.js";
import { readable } from "./type-text.js";
import type { UnitFile, UnitFiles } from "./unit-files.js";

const LONGEST_TYPE = 40;
/** In `int a, b, …` each extent starts at the type, and holds all earlier declarators. */
const MAX_SPECIFIER_TOKENS = 200;
const AUTO = /^(?:auto|__auto_type)$/;

/** What `auto` stands for in a declaration, unless the code says so or it would crowd the line. */
export function typeHints(files: UnitFiles, file: UnitFile, declaration: Cursor): InlayHint[] {
  const { kind } = declaration;
  const isFunction = kind === CursorKind.Function || kind === CursorKind.Method;
  // A structured binding has no kind of its own.
  const isBinding = kind === CursorKind.UnexposedDecl;
  if (!isFunction && !isBinding && kind !== CursorKind.Variable) return [];
  const place = files.placeOf(declaration.location);
  if (place?.file !== file) return [];
  const { source } = file;
  const { tokens } = source;
  const name = tokens.indexFrom(place.offset);
  if (!source.isIdentifier(name) || source.word(name) !== declaration.spelling) return [];
  const [start, end] = declaration.extent.map((location) => files.placeOf(location));
  if (start?.file !== file || end?.file !== file) return [];
  if (isBinding ? isInMacro(declaration.location) : !hasAuto(source, tokens.indexFrom(start.offset), name))
    return [];

  const text = shown(isFunction ? declaration.resultType : declaration.type);
  if (!text) return [];
  if (!isFunction) {
    if (namesType(source, name, tokens.indexFrom(end.offset - 1), text)) return [];
    return [{ kind: "type", position: source.lines.position(tokens.end(name)), text }];
  }
  let last = source.closing(tokens.next(name));
  if (last === undefined) return [];
  while (/^(?:const|volatile|noexcept|&&?)$/.test(source.wordAfter(last))) last = tokens.next(last);
  if (source.wordAfter(last) !== "{") return [];
  return [{ kind: "result", position: source.lines.position(tokens.end(last)), text }];
}

function hasAuto(source: SourceText, first: number, name: number): boolean {
  const end = Math.min(name, first + MAX_SPECIFIER_TOKENS);
  for (let token = first; token < end; token++) if (AUTO.test(source.word(token))) return true;
  return false;
}

/** As it was written where it comes from, or resolved if that is shorter, as `int` is for `value_type`. */
function shown(type: Type | undefined): string | undefined {
  if (!type) return undefined;
  const [written, resolved] = [type, type.canonical].map(({ spelling }) => readable(spelling)) as [
    string,
    string,
  ];
  const isTrait = /\b(?:_[_A-Z]\w*|typename|decltype|(?:value_|element_)?type|(?:const_)?reference)\b/.test(
    written,
  );
  const text = isTrait || written.length > LONGEST_TYPE ? resolved : written;
  const isUseless = /\b(?:auto|__auto_type)\b|<dependent|type-parameter-|\((?:lambda|unnamed|anonymous)/.test(
    text,
  );
  return isUseless || text.length > LONGEST_TYPE ? undefined : text;
}

/** The initialiser is a cast to the type, or makes one, as `new Shape` and `make_unique<Shape>()` do. */
function namesType(source: SourceText, name: number, last: number, type: string): boolean {
  if (source.wordAfter(name) !== "=") return false;
  const value = source.code(source.tokens.next(name) + 1, Math.min(last, name + 32));
  const made =
    /^(?:\w+_cast|(?:\w+::)*make_(?:unique|shared))<(?:const )?(?:\w+::)*(\w+)/.exec(value) ??
    /^(?:new |\()?(?:\w+::)*(\w+) ?(?:[<({[*)]|$)/.exec(value);
  return made !== null && type.split(/\W+/).includes(made[1]!);
}
