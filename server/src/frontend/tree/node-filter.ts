import { memoize } from "../../base/collections.js";
import { splitName } from "../../base/node-query.js";
import { globFor, hasWildcards } from "../../base/patterns.js";
import type { Type } from "../clang/type.js";

/** A test for a name and its scope. The scope is asked for only if `written` is qualified and the name fits. */
export function nameTest(written: string): (name: string, scopeOf: () => string) => boolean {
  const { scope, name } = splitName(written);
  const fitsName = hasWildcards(name) ? globFor(name) : (other: string) => other === name;
  // Qualifiers may be left out in front, unless the name starts with `::`.
  const fitsScope =
    scope === undefined ? undefined : globFor(/^(?:::|$)/.test(scope) ? scope : `*::${scope}`);
  return (other, scopeOf) => other !== "" && fitsName(other) && (fitsScope?.(rooted(scopeOf())) ?? true);
}

/** A test for a type as it is written, or with its aliases resolved. Its scopes count only if `written` has some. */
export function typeTest(written: string): (type: Type) => boolean {
  const isQualified = written.includes("::");
  const plain = (spelling: string): string =>
    normalised(isQualified ? spelling : spelling.replace(/(?:\w+|\(anonymous namespace\))?::/g, ""));
  const wanted = plain(written);
  const fits = memoize((spelling: string) => plain(spelling) === wanted);
  return (type) => fits(type.spelling) || fits(type.canonical.spelling);
}

function rooted(scope: string): string {
  return scope && `::${scope}`;
}

/** The same for the usual ways to write one type. */
function normalised(type: string): string {
  return type
    .replace(/\b(?:struct|class|union|enum|typename)\s+/g, "")
    .replace(/\s+/g, " ")
    .replace(/ ?([^\w ]) ?/g, "$1")
    .trim()
    .replace(/^([\w: ]+) const\b/, "const $1")
    .replace(/\bunsigned\b(?! (?:char|short|int|long|__int128|_BitInt))/g, "unsigned int")
    .replace(/\b(short|long) int\b/g, "$1");
}
