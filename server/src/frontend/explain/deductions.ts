// The `auto` of a parameter makes a template. Its instantiations tell which types the parameter takes.
import { uniqueBy } from "../../base/collections.js";
import { isFunction } from "../../base/entity.js";
import { TokenKind } from "../../syntax/lexer.js";
import { kindOf } from "../ast/entities.js";
import { NodeFinder } from "../ast/node-finder.js";
import { isDependent } from "../ast/type-text.js";
import { argumentsOf } from "../clang/calls.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import type { Type } from "../clang/type.js";
import type { Site } from "./meaning.js";

export interface Deductions {
  types: Type[];
  /** See `Explanation.needsBodies`. */
  needsBodies: boolean;
}

/** For the parameter whose declaration has the site's token, at its name or before that. */
export function deductionsAt(site: Site): Deductions {
  const { scan, file, token } = site;
  const { source } = file;
  const opening = source.brackets.enclosing(token) ?? token;
  const [from, to] = [source.tokens.start(token), source.tokens.end(endOfParameter(site, opening))];
  const isThisOne = (parameter: Cursor): boolean => {
    const place = scan.files.placeOf(parameter.location);
    return place?.file === file && from <= place.offset && place.offset <= to;
  };
  const { roots } = new NodeFinder(scan.files, file);
  const called = roots
    .flatMap((root) => root.descendants(CursorKind.CallExpr))
    .flatMap(({ referenced }) => (referenced?.isDeclaration ? referenced : []));
  // A unit that lists its instantiations also has those that only a header calls.
  const listed = roots.filter((root) => isFunction(kindOf(root)));
  const taken = uniqueBy([...called, ...listed], ({ address }) => address)
    .flatMap(argumentsOf)
    .flatMap((one) => (isThisOne(one) && one.type) || []);
  const types = uniqueBy(
    taken.filter((type) => !isDependent(type)),
    ({ canonical }) => canonical.spelling,
  );
  return { types, needsBodies: types.length === 0 && source.wordBefore(opening) === "]" };
}

/** Undefined for any other declaration than a parameter with `auto` in the site's file. */
export function deductionsOf(site: Site, declaration: Cursor): Deductions | undefined {
  const isAuto =
    declaration.kind === CursorKind.Parameter && /\bauto\b/.test(declaration.type?.spelling ?? "");
  const place = isAuto ? site.scan.files.placeOf(declaration.location) : undefined;
  if (place?.file !== site.file) return undefined;
  return deductionsAt({ ...site, token: site.file.source.tokens.indexFrom(place.offset) });
}

function endOfParameter({ file: { source }, token }: Site, opening: number): number {
  const closing = source.closing(opening) ?? token;
  while (
    token < closing &&
    !(source.tokens.kind(token) === TokenKind.Punctuation && source.word(token) === ",")
  )
    token++;
  return token;
}
