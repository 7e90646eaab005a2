import { type Block, paragraph, strong } from "./doc.js";
import { type Dialect, parseInline } from "./inline.js";
import type { Line } from "./lines.js";
import { dedent, indentOf, isRule, trimBlankLines } from "./text.js";

const LIST_ITEM = /^(\s*)(-#|[-*+•]|[@\\](?:li|arg)|(\d{1,3})[.)]) +(?=\S)/;
const HEADING = /^(?:#{1,6} +(?=[A-Z])|[@\\](?:sub)*section +\S+ +)(.*\w.*)$/;
const DRAWING = /^\s*(?:\|.*\||\+[-=+]{3,}.*)$/;
const COLUMNS = /[^\s.] {3,}\S/;
const LOOKS_LIKE_CODE = /[;{}]$|^\s*(?:#\s*[a-z]+|\/\/)|^\s*[\w:.<>-]+\(.*[),]$/;
const MAX_LIST_DEPTH = 6;
/** A line that stops this far short of the usual margin was ended on purpose. */
const SHORT_LINE = 56;

/** A block and the index of the line after it. */
type Parsed = [Block, number];

/** Reads paragraphs, lists, headings and indented code. */
export function parseBlocks(lines: readonly Line[], dialect: Dialect, depth = 0): Block[] {
  const blocks: Block[] = [];
  for (let at = 0; at < lines.length;) {
    const line = lines[at]!;
    if (typeof line !== "string" || !line || isRule(line)) {
      if (typeof line !== "string") blocks.push(line);
      at++;
      continue;
    }
    const [block, next] =
      (depth < MAX_LIST_DEPTH ? list(lines, at, dialect, depth) : undefined) ??
      preformatted(lines, at) ??
      heading(lines, at) ??
      prose(lines, at, dialect);
    blocks.push(block);
    at = next;
  }
  return blocks;
}

function textAt(lines: readonly Line[], at: number): string | undefined {
  const line = lines[at];
  return typeof line === "string" ? line : undefined;
}

function list(lines: readonly Line[], at: number, dialect: Dialect, depth: number): Parsed | undefined {
  const first = LIST_ITEM.exec(textAt(lines, at) ?? "");
  if (!first) return undefined;
  const isNumbered = (item: RegExpExecArray): boolean => item[3] !== undefined || item[2] === "-#";
  const indent = first[1]!.length;
  const items: Block[][] = [];
  for (let item: RegExpExecArray | null = first; item && isNumbered(item) === isNumbered(first);) {
    const end = endOfItem(lines, at, indent);
    items.push(
      parseBlocks(
        hangingLines(item.input.slice(item[0].length), lines.slice(at + 1, end)),
        dialect,
        depth + 1,
      ),
    );
    at = end;
    item = LIST_ITEM.exec(textAt(lines, at) ?? "");
  }
  return [{ kind: "list", items, ...(isNumbered(first) && { start: Number(first[3] ?? 1) }) }, at];
}

function endOfItem(lines: readonly Line[], start: number, indent: number): number {
  for (let at = start + 1; ; at++) {
    const line = textAt(lines, at);
    if (line === undefined) return at;
    if (!line || indentOf(line) > indent + 1) continue;
    if (LIST_ITEM.test(line) || lines[at - 1] === "" || indentOf(line) < indent) return at;
    if (indentOf(line) === indent && /^\s*[A-Z]/.test(line)) return at;
  }
}

/** The text behind a marker or command, with the lines that hang under it at any indentation. */
export function hangingLines(first: string, rest: readonly Line[]): Line[] {
  const dedented = dedent(rest.map((line) => (typeof line === "string" ? line : "")));
  const hangs = Boolean(rest[0]) || !first;
  return [first, ...rest.map((line, at) => (hangs && typeof line === "string" ? dedented[at]! : line))];
}

function preformatted(lines: readonly Line[], start: number): Parsed | undefined {
  const first = textAt(lines, start)!;
  const isDrawing = startsDrawing(lines, start);
  if (!isDrawing && indentOf(first) < 2) return undefined;
  const body: string[] = [];
  for (let line: string | undefined = first; line !== undefined; line = textAt(lines, start + body.length)) {
    if (isDrawing ? !DRAWING.test(line) && !COLUMNS.test(line) : line && indentOf(line) < 2) break;
    body.push(line);
  }
  const isCode = !isDrawing && body.some((line) => LOOKS_LIKE_CODE.test(line));
  const isLaidOut = body.some((line) => /[^\s.] {2,}\S/.test(line));
  if (
    !isCode &&
    !isDrawing &&
    !isLaidOut &&
    (indentOf(first) < 4 || /[a-z]\.$/.test(body.findLast(Boolean)!))
  )
    return undefined;
  const text = trimBlankLines(dedent(body)).join("\n");
  return [{ kind: "code", text, ...(!isCode && { language: "text" }) }, start + body.length];
}

/** A box, a table or aligned columns, which only a fixed-width font shows right. */
function startsDrawing(lines: readonly Line[], at: number): boolean {
  const line = textAt(lines, at) ?? "";
  return DRAWING.test(line) || (COLUMNS.test(line) && COLUMNS.test(textAt(lines, at + 1) ?? ""));
}

function heading(lines: readonly Line[], at: number): Parsed | undefined {
  const title = HEADING.exec(textAt(lines, at)!)?.[1];
  return title === undefined ? undefined : [paragraph(strong(title.trim())), at + 1];
}

function prose(lines: readonly Line[], start: number, dialect: Dialect): Parsed {
  let previous = textAt(lines, start)!;
  let text = previous.trim();
  let at = start + 1;
  for (
    let line = textAt(lines, at);
    line && !interrupts(previous, line, lines, at);
    line = textAt(lines, ++at)
  ) {
    const words = line.trim();
    const hadRoom = previous.length + words.split(" ", 1)[0]!.length < SHORT_LINE;
    const isDeliberate =
      (at > start + 1 || /[.:]$/.test(previous)) && hadRoom && !/^[a-z]+ [a-z]/.test(words);
    text += (isDeliberate || /^[\w()]+(?::| -|\s{2}) /.test(words) ? "\n" : " ") + words;
    previous = line;
  }
  const spaced = text.replace(/ {2,}/g, " ").replace(/(?<=[.,:;]) ?[@\\]n(?:\s|$)/g, "\n");
  return [{ kind: "paragraph", content: parseInline(spaced.trim(), dialect) }, at];
}

function interrupts(previous: string, line: string, lines: readonly Line[], at: number): boolean {
  if (isRule(line) || startsDrawing(lines, at) || HEADING.test(line)) return true;
  const isIndented = indentOf(line) > indentOf(previous);
  if (LIST_ITEM.test(line)) {
    // Otherwise it may be a dash or a number that a wrapped sentence happens to start a line with.
    return (
      isIndented ||
      /[.:]$/.test(previous) ||
      previous.length < SHORT_LINE ||
      /^\s*[@\\]/.test(line) ||
      LIST_ITEM.test(textAt(lines, at + 1) ?? "")
    );
  }
  return (
    isIndented &&
    (previous.endsWith(":") || LOOKS_LIKE_CODE.test(line)) &&
    preformatted(lines, at) !== undefined
  );
}
