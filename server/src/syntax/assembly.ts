// The statements of GNU assembly, on any architecture. Offsets count bytes, as in `SourceText`.
import { TokenKind } from "./lexer.js";
import type { SourceText } from "./source-text.js";

export interface Word {
  name: string;
  start: number;
}

export interface Statement {
  start: number;
  end: number;
  labels: Word[];
  /** An instruction, a directive or a macro. `name = value` has the head `.set`. */
  head: Word | undefined;
  /** The text after the head. */
  rest: string;
  restStart: number;
}

/** How a target's assembler differs from the others. */
export interface Dialect {
  /** Matches from the start of a comment to the end of its line. */
  comment: RegExp;
  /** Registers are written without a `%`. */
  hasBareRegisters: boolean;
  /** What the compiler puts before a C name. */
  prefix: string;
}

const NAME = String.raw`[A-Za-z_.\x80-\xFF][\w.$\x80-\xFF]*`;
const LABEL = new RegExp(String.raw`\s*(?:(${NAME})|[\w.$\\()@]+?)\s*:(?!\w+:\S)`, "y");
const HEAD = new RegExp(String.raw`\s*(${NAME})(\s*=(?!=))?`, "y");
/** Not a register as in `%eax`, a suffix as in `f@PLT`, or a piece of a name that a `.macro` puts together. */
const OPERAND = new RegExp(String.raw`(?<![\w.%@\\\x80-\xFF]|\\\(\))${NAME}(?![\w.$\\\x80-\xFF])`, "g");
const REGISTER = /^(?:[abdfhpqrstvwxz]\d\d?|[fgist]p|lr|pc|ra|zero|[wx]zr|[al]s[lr]|ror)(?:\.\w+)?$/i;

export function dialectOf(triple: string): Dialect {
  const isArm = /^(?:arm|thumb)(?!64)/.test(triple);
  const isApple = /apple|darwin/.test(triple);
  const usesSemicolon = /^(?:avr|msp430|arc)/.test(triple) || (isApple && /^a\w+64/.test(triple));
  const mark = isArm ? String.raw`(?<!\\)@` : usesSemicolon ? ";" : /^sparc/.test(triple) ? "!" : undefined;
  // On AArch64, `#` starts an immediate.
  const others = /^(?:aarch|arm)64/.test(triple) ? String.raw`#\s` : String.raw`#|@\s`;
  return {
    comment: new RegExp(`(?:${mark ?? others}).*`, "g"),
    hasBareRegisters: !/^(?:i\d86|x86)/.test(triple),
    prefix: isApple || /^i\d86.*windows/.test(triple) ? "_" : "",
  };
}

/** The text with comments, strings and the preprocessor's lines blanked. Nothing inside `calls` ends a statement. */
export function codeOf(
  { bytes, tokens }: SourceText,
  { comment }: Dialect,
  calls: [number, number][] = [],
): string {
  const code = Buffer.from(bytes.replace(/^\xEF\xBB\xBF|\\[ \t]*(?:\r\n?|\n)/g, blank), "latin1");
  let directive = 0;
  for (let token = 0; token < tokens.count; token++) {
    const [kind, start, end] = [tokens.kind(token), tokens.start(token), tokens.end(token)];
    if (kind === TokenKind.DirectiveStart) directive = start;
    else if (kind === TokenKind.DirectiveEnd) code.fill(" ", directive, end);
    else if (kind === TokenKind.Comment) code.fill(" ", start, end);
    else if (kind === TokenKind.Literal && /["']/.test(bytes[start]!) && !isSectionName(bytes, start))
      code.fill(" ", start, end);
  }
  for (const [start, end] of calls)
    for (let at = start; at < end; at++) if ("\r\n;".includes(bytes[at]!)) code[at] = 32;
  return code.toString("latin1").replace(comment, blank);
}

export function statementsIn(code: string): Statement[] {
  return Array.from(code.matchAll(/[^\s;][^;\r\n]*/g), ({ 0: written, index: start }): Statement => {
    const text = written.trimEnd();
    const labels: Word[] = [];
    const wordOf = (match: RegExpExecArray): Word => ({
      name: match[1]!,
      start: start + match.index + match[0].indexOf(match[1]!),
    });
    let at = 0;
    for (let label; (label = matchAt(LABEL, text, at)); at += label[0].length)
      if (label[1]) labels.push(wordOf(label));
    const first = matchAt(HEAD, text, at);
    const isAssignment = first?.[2] !== undefined;
    const head = first ? { ...wordOf(first), ...(isAssignment && { name: ".set" }) } : undefined;
    if (first && !isAssignment) at += first[0].length;
    return { start, end: start + text.length, labels, head, rest: text.slice(at), restStart: start + at };
  });
}

export function operandsOf({ rest, restStart }: Statement): Word[] {
  return Array.from(rest.matchAll(OPERAND), ({ 0: name, index }) => ({ name, start: restStart + index }));
}

export function isRegister(name: string): boolean {
  return REGISTER.test(name);
}

/**
 * The text for the C preprocessor, of the same length: `.include` becomes `#include`. In a file that the build does
 * not preprocess, comments that look like directives become C's comments.
 */
export function forPreprocessor(text: string, isPreprocessed: boolean): string {
  const directives = isPreprocessed ? text : text.replace(/^([ \t]*)#./gm, "$1//");
  return directives.replace(/^([ \t]*)\.(?=include[ \t]*"[^"\\\n]+")/gm, "$1#");
}

/** Whether a file may read others or make names in ways that neither its `#include` lines nor its words show. */
export function hidesNames(bytes: string): boolean {
  return /^[ \t]*\.(?:include\b|(?:globa?l|weak)[ \t]+\S*(?:\w\\|\\\(\)))/m.test(bytes);
}

function isSectionName(bytes: string, quote: number): boolean {
  return /section[ \t]+$/.test(bytes.slice(Math.max(0, quote - 16), quote));
}

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

function blank(text: string): string {
  return " ".repeat(text.length);
}
