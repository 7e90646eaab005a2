import type { FileEdit, FunctionHead } from "../base/action.js";
import { groupBy, sortedBy } from "../base/collections.js";
import { decodeBytes } from "../base/encoding.js";
import { TokenKind } from "./lexer.js";
import type { SourceText } from "./source-text.js";

/** The habits of a file that new code should follow. */
export interface CodeStyle {
  /** One level. */
  indent: string;
  /** Whether these stand on lines of their own. */
  breaksFunctionBrace: boolean;
  breaksBlockBrace: boolean;
  breaksResultType: boolean;
  /** `T* name`, as against `T *name`. */
  pointerBindsLeft: boolean;
  /** `f (x)`, as GNU writes it. */
  spacesCalls: boolean;
}

const USUAL: CodeStyle = {
  indent: "    ",
  breaksFunctionBrace: false,
  breaksBlockBrace: false,
  breaksResultType: false,
  pointerBindsLeft: false,
  spacesCalls: false,
};
const SAMPLE_BYTES = 100_000;
const INDENTED = /^([ \t]*)(?:\S.*)?\{[ \t]*\n\1([ \t]+)(?!public|private|protected|case\b|\s)/gm;

/** `fallback` decides what the text has no example of. */
export function styleOf({ bytes }: SourceText, fallback = USUAL): CodeStyle {
  const text = bytes
    .slice(0, SAMPLE_BYTES)
    .replaceAll("\r\n", "\n")
    .replace(/\/\*[^]*?\*\/|\/\/.*|.{400,}/g, "");
  const prefers = (one: RegExp, other: RegExp): boolean | undefined => {
    const [yes = 0, no = 0] = [one, other].map((pattern) => text.match(pattern)?.length);
    return yes === no ? undefined : yes > no;
  };
  const steps = groupBy(text.matchAll(INDENTED), (match) => match[2]!);
  return {
    indent: sortedBy(steps, ([, uses]) => [-uses.length])[0]?.[0] ?? fallback.indent,
    breaksFunctionBrace:
      prefers(/\)[\w ]*\n\{/g, /^\w.*\)[\w ]*\{/gm) ??
      prefers(/\)[\w ]*\n\s*\{/g, /\)[\w ]*\{/g) ??
      fallback.breaksFunctionBrace,
    breaksBlockBrace:
      prefers(/\b(?:if|for|while) ?\(.*\)\n\s*\{/g, /\b(?:if|for|while) ?\(.*\) ?\{/g) ??
      fallback.breaksBlockBrace,
    breaksResultType:
      prefers(/^\w[\w *]*\n\w[\w:]* ?\(/gm, /^\w[\w ]*[ *&]\w[\w:]* ?\(.*[^;]$/gm) ??
      fallback.breaksResultType,
    pointerBindsLeft: prefers(/[\w>][*&] \w/g, /[\w>] [*&]\w/g) ?? fallback.pointerBindsLeft,
    spacesCalls:
      prefers(/\b(?!if\b|for\b|while\b|switch\b|return\b)\w+ \((?!\*)/g, /\w\(/g) ?? fallback.spacesCalls,
  };
}

/** A definition that starts in the first column. `body` starts with its brace or its initialisers. */
export function layOutFunction(
  { templates, lead, declarator }: FunctionHead,
  body: string,
  style: CodeStyle,
): string {
  const isTight = !lead || / [*&]+$/.test(lead);
  const start = lead + (lead && style.breaksResultType ? "\n" : isTight ? "" : " ");
  const gap = /^\s/.test(body) ? "" : style.breaksFunctionBrace && body.startsWith("{") ? "\n" : " ";
  // A vertical tab after a line break stands for the column of the first parameter.
  const column = start.length - start.lastIndexOf("\n") + declarator.indexOf("(");
  return templates + start + declarator.replaceAll("\n\v", `\n${" ".repeat(column)}`) + gap + body;
}

/** The white space that starts the line of `offset`. */
export function indentAt(source: SourceText, offset: number): string {
  return /^[ \t]*/.exec(source.bytes.slice(lineStartAt(source, offset), offset))![0];
}

export function lineStartAt({ lines }: SourceText, offset: number): number {
  return lines.offset({ line: lines.lineOf(offset), character: 0 });
}

/** Moves all lines but the first from one indentation to another, unless that could change a string. */
export function reindent(text: string, from: string, to: string): string {
  if (/R"|\\\r?\n/.test(text)) return text;
  return text.replace(/\n([ \t]*)(?=[^\s#])/g, (line, indent: string) =>
    indent.startsWith(from) ? `\n${to}${indent.slice(from.length)}` : line,
  );
}

/** The first token of the comments that stand directly above a token, or that token. */
export function withCommentsAbove(source: SourceText, token: number): number {
  const isAbove = (at: number): boolean =>
    source.tokens.kind(at) === TokenKind.Comment &&
    source.lastLineOf(at) + 1 >= source.firstLineOf(at + 1) &&
    (at === 0 || source.lastLineOf(at - 1) < source.firstLineOf(at));
  while (isAbove(token - 1)) token--;
  return token;
}

/** The offset behind a token and the comments that follow it on its line. */
export function endWithComments(source: SourceText, token: number): number {
  const { tokens } = source;
  while (
    tokens.kind(token + 1) === TokenKind.Comment &&
    source.firstLineOf(token + 1) === source.lastLineOf(token)
  )
    token++;
  return tokens.end(token);
}

export function textBetween({ bytes }: SourceText, start: number, end: number): string {
  return decodeBytes(bytes.slice(start, end)).replaceAll("\r\n", "\n");
}

/** Replaces the bytes from `start` to `end`. The text gets the file's line ends. */
export function editIn(
  { path, source }: { path: string; source: SourceText },
  start: number,
  end: number,
  text: string,
): FileEdit {
  const lineEnd = /\r\n?|\n/.exec(source.bytes)?.[0] ?? "\n";
  return { path, range: source.lines.range(start, end), text: text.replaceAll("\n", lineEnd) };
}
