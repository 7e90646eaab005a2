import type { Block, Inline } from "./doc.js";

/** Writes blocks as CommonMark that shows their text exactly. `language` is that of unlabelled code. */
export function toMarkdown(blocks: readonly Block[], language: string): string {
  return blocks
    .map((block, at) => {
      const follows = blocks[at - 1]?.kind;
      const written = blockMarkdown(block, language);
      return follows === undefined ? written : (isTight(blocks[at - 1]!, block) ? "\n" : "\n\n") + written;
    })
    .join("");
}

/** A list hangs directly under its paragraph, where CommonMark lets it. */
function isTight(previous: Block, block: Block): boolean {
  return (
    previous.kind === "paragraph" &&
    block.kind === "list" &&
    (block.start ?? 1) === 1 &&
    block.items.every((item) => item.length > 0)
  );
}

function blockMarkdown(block: Block, language: string): string {
  switch (block.kind) {
    case "paragraph":
      return inlineMarkdown(block.content);
    case "code": {
      const fence = "`".repeat(Math.max(3, longestBacktickRun(block.text) + 1));
      return `${fence}${block.language ?? language}\n${block.text}\n${fence}`;
    }
    case "list":
      return block.items.map((item, at) => listItem(block.start, at, toMarkdown(item, language))).join("\n");
  }
}

/** Puts an item's marker before its text, and indents the other lines to match. */
export function listItem(start: number | undefined, index: number, text: string): string {
  const marker = start === undefined ? "- " : `${start + index}. `;
  return marker + text.replace(/\n(?!\n)/g, `\n${" ".repeat(marker.length)}`);
}

function longestBacktickRun(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0);
}

/**
 * Escapes only what would be read as markup, since terminal editors show the backslashes. That depends
 * on the whole paragraph, so it is judged on a copy with the text in place and our own markup masked.
 */
function inlineMarkdown(content: readonly Inline[]): string {
  const parts = content.map((part) => (part.kind === "text" ? part.text : markedUp(part)));
  const masked = parts
    .map((part, at) => (content[at]!.kind === "text" ? part : part.replace(/[^>]/g, "'")))
    .join("");
  const escapes = positionsToEscape(masked);
  const escaped = parts
    .join("")
    .replace(/[!-/:-@[-`{-~]/g, (sign, at: number) => (escapes.has(at) ? `\\${sign}` : sign));
  return escaped.replace(/\s*\n\s*/g, "  \n").trim();
}

function markedUp({ kind, text }: Inline): string {
  if (kind !== "code") {
    const mark = kind === "strong" ? "**" : "*";
    return mark + text.replace(/[\\`*_<&[\]~]/g, "\\$&") + mark;
  }
  const ticks = "`".repeat(longestBacktickRun(text) + 1);
  const padding = text.startsWith("`") || text.endsWith("`") ? " " : "";
  return ticks + padding + text.replace(/[\r\n]+/g, " ") + padding + ticks;
}

/** Each matches just the sign to escape. */
const MARKUP = [
  /\\(?=[!-/:-@[-`{-~]|\s*$)|`|&(?=#?\w+;)|(?<=\])\(/gm,
  // What opens a block at the start of a line: quotes, HTML, headings, items, rules, fences, tables.
  /(?<=^ *)(?:[<>]|#(?=#*(?:\s|$))|[-+*](?=\s|$)|[-=_*:|](?=[-=_*:|\s]*$)|~(?=~~)|\[(?=[^]*\]:))/gm,
  /(?<=^ *\d{1,9})[.)](?=\s|$)/gm,
];

function positionsToEscape(text: string): Set<number> {
  const positions = new Set<number>();
  for (const pattern of MARKUP) for (const { index } of text.matchAll(pattern)) positions.add(index);
  const lastTagEnd = text.lastIndexOf(">");
  for (const { index } of text.matchAll(/<(?=[A-Za-z/!?]|[^\s<>@]+@)/g))
    if (index < lastTagEnd) positions.add(index);
  for (const runs of [/\*+/g, /_+/g, /~+/g]) {
    let closerFollows = false;
    for (const { 0: run, index } of [...text.matchAll(runs)].reverse()) {
      const before = text[index - 1] ?? " ";
      const after = text[index + run.length] ?? " ";
      const isInWord = (neighbour: string): boolean => run[0] === "_" && /[\p{L}\p{N}]/u.test(neighbour);
      const opens = !/[ \n]/.test(after) && !isInWord(before);
      if ((opens && closerFollows) || positions.has(index)) {
        for (let at = 0; at < run.length; at++) positions.add(index + at);
      } else if (!/[ \n]/.test(before) && !isInWord(after)) closerFollows = true;
    }
  }
  return positions;
}
