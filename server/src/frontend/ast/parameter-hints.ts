import type { InlayHint } from "../../base/inlay-hint.js";
import { TokenKind } from "../../syntax/lexer.js";
import type { SourceText } from "../../syntax/source-text.js";
import { argumentsOf } from "../clang/calls.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import { isInMacro, type SourceLocation } from "../clang/parse.js";
import { patternOf } from "./templates.js";
import type { UnitFile, UnitFiles } from "./unit-files.js";

const FUNCTIONS: number[] = [CursorKind.Function, CursorKind.Method, CursorKind.Constructor];
const MAX_ALIASES = 4;
const MAX_PATH_TOKENS = 64;

/** The names of the parameters before the arguments of a call, where they tell the reader something. */
export function parameterHints(files: UnitFiles, file: UnitFile, call: Cursor): InlayHint[] {
  let values = argumentsOf(call);
  const callee = values.length > 0 ? calleeOf(call, values.length) : undefined;
  if (!callee || !isWrittenIn(files, file, call.location)) return [];
  const name = callee.spelling;
  if (/^(?:operator\b(?!\(\))|__builtin_)/.test(name)) return [];
  const parameters = parametersOf(callee);
  // The object of a call operator counts as its first argument.
  if (name === "operator()" && values.length > parameters.length) values = values.slice(1);
  if (callee.kind === CursorKind.Constructor && isConversion(call, values, parameters)) return [];
  const { source } = file;
  const names = namesOf(callee, parameters);
  const hints = values.flatMap((value, at): InlayHint | [] => {
    const parameter = names[at];
    const [start, end] = value.extent.map((location) => files.placeOf(location));
    if (!parameter || start?.file !== file || end?.file !== file) return [];
    const first = source.tokens.indexFrom(start.offset);
    const last = Math.max(first, source.tokens.indexFrom(end.offset - 1));
    // That rules out default arguments, and all but the first of several that one macro stands for.
    if (!(at === 0 ? /^[({]$/ : /^,$/).test(source.wordBefore(first))) return [];
    if (isSpelledOut(source, first, last, parameter)) return [];
    const text = (isWritable(parameters[at]!) ? "&" : "") + parameter;
    return { kind: "parameter", position: source.lines.position(start.offset), text };
  });
  // Default arguments have no place.
  const isOnly = values.filter(({ extent }) => extent[0] !== 0).length === 1;
  return isOnly && isObvious(name, names[0] ?? "") ? [] : hints;
}

/** In a template, a call may still name a set of overloads. Then it is the only one that can take the arguments. */
function calleeOf(call: Cursor, count: number): Cursor | undefined {
  const named = call.referenced ?? call.children[0]?.referenced;
  if (named?.kind !== CursorKind.OverloadedDeclRef) return call.referenced;
  const roomy = named.overloads.filter((overload) => {
    const parameters = parametersOf(overload);
    return parameters.length >= count || parameters.some(isPack);
  });
  return roomy.length === 1 ? roomy[0] : undefined;
}

function isPack({ type }: Cursor): boolean {
  return type?.spelling.endsWith("...") === true;
}

/** Here and not in the body of a macro. */
function isWrittenIn(files: UnitFiles, file: UnitFile, location: SourceLocation): boolean {
  const place = files.placeOf(location);
  const written = isInMacro(location) ? files.spellingOf(location) : place;
  return place?.file === file && written?.file === file && written.offset === place.offset;
}

/** Those of a function, or of the type of a pointer to one. */
function parametersOf(callee: Cursor): Cursor[] {
  if (FUNCTIONS.includes(callee.kind)) return argumentsOf(callee);
  let holder: Cursor | undefined = callee;
  for (let depth = 0; holder && depth < MAX_ALIASES; depth++) {
    const own = holder.children.filter(({ kind }) => kind === CursorKind.Parameter);
    if (own.length > 0) return own;
    const type: Cursor["type"] = holder.aliasedType ?? holder.type;
    holder = type?.declaration ?? type?.element?.declaration;
  }
  return [];
}

/** Up to a pack, whose elements all have one name. A name that this declaration lacks may stand in another. */
function namesOf(callee: Cursor, parameters: Cursor[]): string[] {
  const pattern = patternOf(callee);
  const pack =
    pattern === callee
      ? parameters.findIndex(isPack)
      : pattern.children.filter(({ kind }) => kind === CursorKind.Parameter).findIndex(isPack);
  const elsewhere = (at: number): string | undefined =>
    [callee.definition, callee.canonical]
      .map((other) => other && argumentsOf(other)[at]?.spelling)
      .find(Boolean);
  return parameters
    .slice(0, pack < 0 ? undefined : pack)
    .map((parameter, at) => (parameter.spelling || elsewhere(at) || "").replace(/^_+/, ""));
}

/** A constructor that nobody wrote a call of, or that only copies. */
function isConversion(call: Cursor, values: Cursor[], parameters: Cursor[]): boolean {
  if (call.extent[0] === values[0]!.extent[0]) return true;
  const source = parameters.length === 1 ? parameters[0]!.type?.canonical.element?.declaration : undefined;
  return source !== undefined && source.usr === call.referenced?.parent?.usr;
}

/** The name for an only argument says nothing if it is one letter, or ends the function's name, as a setter's does. */
function isObvious(callee: string, parameter: string): boolean {
  return parameter.length < 2 || plain(callee).endsWith(plain(parameter));
}

/** The argument ends with the parameter's name, as `&box->width` and `box.width()` do, or a comment gives it. */
function isSpelledOut(source: SourceText, first: number, last: number, parameter: string): boolean {
  const name = plain(parameter);
  if (source.tokens.kind(first - 1) === TokenKind.Comment && plain(source.word(first - 1)) === name)
    return true;
  if (last - first > MAX_PATH_TOKENS) return false;
  const path = /^[&*]?(?:\w+(?:\(\))?(?:\.|->|::))*(\w+)(?:\(\))?$/.exec(source.code(first, last));
  return path !== null && plain(path[1]!.replace(/^m_/, "")) === name;
}

function isWritable({ type }: Cursor): boolean {
  // An instantiated `T&&` reads as `T&`, and only passes its argument on.
  return type !== undefined && /[^&]&$/.test(type.spelling) && type.canonical.element?.isConst === false;
}

function plain(name: string): string {
  return name.replace(/[^\p{L}\p{N}]/gu, "").toLowerCase();
}
