import type { Directive } from "./brackets.js";
import type { SourceText } from "./source-text.js";

// Offsets count bytes, and texts are Latin-1 strings of bytes, as in `SourceText`.

const INCLUDES = /^(?:include|include_next|import)$/;

function includeDirectives({ brackets }: SourceText): Directive[] {
  return brackets.directives.filter(({ name }) => INCLUDES.test(name));
}

/** The end of the last `#include` among the directives that a file starts with, or 0. */
export function preambleEnd({ tokens, brackets }: SourceText): number {
  let [end, next] = [0, tokens.next(-1)];
  for (const { name, first, last } of brackets.directives) {
    if (first !== next) break;
    if (INCLUDES.test(name)) end = tokens.start(last);
    next = tokens.next(last);
  }
  return end;
}

/** The text before `end`, with its open conditionals closed. */
export function truncatedAt(source: SourceText, end: number): string {
  return `${source.bytes.slice(0, end)}\n${"#endif\n".repeat(openConditionals(source, end).length)}`;
}

/** The text before `end` as white space of the same length, but for an `#if 1` for each conditional that is open there. */
export function blankedUpTo(source: SourceText, end: number): string {
  let blank = source.bytes.slice(0, end).replace(/[^\r\n]/g, " ");
  for (const start of openConditionals(source, end))
    blank = `${blank.slice(0, start)}#if 1${blank.slice(start + 5)}`;
  return blank;
}

/** While this stays the same, an edit changes nothing in the files that a text includes. */
export function includeContext(source: SourceText): string {
  const end = includeDirectives(source).at(-1)?.last ?? 0;
  return source.brackets.directives
    .flatMap(({ first, last }) => (last <= end ? source.code(first, last - 1) : []))
    .join("\n");
}

/** Whether a directive stands between declarations at file scope, as far as brackets tell. */
export function isAtFileScope(source: SourceText, { first }: Directive): boolean {
  // In C, the `extern "C" {` of a header is inactive.
  return source.brackets.ancestors(first).every((opening) => source.wordBefore(opening) === '"C"');
}

/** The offset of the `#if` of each, outermost first. */
function openConditionals({ tokens, brackets }: SourceText, end: number): number[] {
  const open: number[] = [];
  for (const { name, first } of brackets.directives) {
    if (tokens.start(first) >= end) break;
    if (/^if(?:n?def)?$/.test(name)) open.push(tokens.start(first));
    else if (name === "endif") open.pop();
  }
  return open;
}
