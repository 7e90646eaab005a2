import type { Directive } from "./brackets.js";
import { moduleDeclarationOf, moduleLinesOf, type ModuleLine } from "./modules.js";
import type { SourceText } from "./source-text.js";

// Offsets count bytes, and texts are Latin-1 strings of bytes, as in `SourceText`.

const INCLUDES = /^(?:include|include_next|import)$/;

function includeDirectives({ brackets }: SourceText): Directive[] {
  return brackets.directives.filter(({ name }) => INCLUDES.test(name));
}

/** The end of the last `#include` among the directives that a file starts with, or its global module fragment does, or 0. */
export function preambleEnd(source: SourceText): number {
  const { tokens, brackets } = source;
  let [end, next] = [0, tokens.next(fragmentOf(source)?.last ?? -1)];
  for (const { name, first, last } of brackets.directives) {
    if (first !== next) break;
    if (INCLUDES.test(name)) end = tokens.start(last);
    next = tokens.next(last);
  }
  return end;
}

/** The text before `end`, with its open conditionals closed and without `module;`. */
export function truncatedAt(source: SourceText, end: number): string {
  const [from, to] = fragmentSpan(source, end);
  const text =
    source.bytes.slice(0, from) + blanked(source.bytes.slice(from, to)) + source.bytes.slice(to, end);
  return `${text}\n${"#endif\n".repeat(openConditionals(source, end).length)}`;
}

/** The text before `end` as white space of the same length, but for `module;` and an `#if 1` for each conditional that is open there. */
export function blankedUpTo(source: SourceText, end: number): string {
  const { bytes } = source;
  const [from, to] = fragmentSpan(source, end);
  let blank =
    blanked(bytes.slice(0, from)) +
    bytes.slice(from, to).replace(/[^ -~\r\n]/g, " ") +
    blanked(bytes.slice(to, end));
  for (const start of openConditionals(source, end))
    blank = `${blank.slice(0, start)}#if 1${blank.slice(start + 5)}`;
  return blank;
}

/** While this stays the same, an edit changes nothing in the files that a text includes or imports. */
export function includeContext(source: SourceText): string {
  const modules = moduleLinesOf(source);
  const end = Math.max(includeDirectives(source).at(-1)?.last ?? 0, modules.at(-1)?.last ?? 0);
  return [...source.brackets.directives, ...modules]
    .flatMap(({ first, last }) => (last <= end ? source.code(first, last - 1) : []))
    .join("\n");
}

/** Whether a directive stands between declarations at file scope, as far as brackets tell. */
export function isAtFileScope(source: SourceText, { first }: Directive): boolean {
  // Behind a module declaration, what it includes belongs to that module.
  if (first > (moduleDeclarationOf(source)?.first ?? Infinity)) return false;
  // In C, the `extern "C" {` of a header is inactive.
  return source.brackets.ancestors(first).every((opening) => source.wordBefore(opening) === '"C"');
}

export function isConditional(source: SourceText, token: number): boolean {
  return openConditionals(source, source.tokens.start(token)).length > 0;
}

/** The `module;` that a file starts with. */
function fragmentOf(source: SourceText): ModuleLine | undefined {
  const [line] = moduleLinesOf(source);
  return line?.kind === "fragment" && line.first === source.tokens.next(-1) ? line : undefined;
}

/** Empty unless the text before `end` has one. */
function fragmentSpan(source: SourceText, end: number): [start: number, end: number] {
  const line = end > 0 ? fragmentOf(source) : undefined;
  return line ? [source.tokens.start(line.first), source.tokens.end(line.last)] : [0, 0];
}

function blanked(bytes: string): string {
  return bytes.replace(/[^\r\n]/g, " ");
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
