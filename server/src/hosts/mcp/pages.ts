import { plural } from "../../base/listing.js";
import type { Listing } from "../shared/questions/context.js";

/** In characters, about 4,000 tokens. */
const MAX_PAGE = 16_000;
const MAX_ITEM = 4000;

/** A list of lines, for an answer that is one text. */
export function linesOf(lines: string[], ifNone: string, warnings: string[]): Listing<string> {
  return {
    total: lines.length,
    items: (start, end) => lines.slice(start, end),
    format: (line) => line,
    noun: "line",
    ifNone,
    warnings,
  };
}

/** What the page lacks comes first, where a reader cannot miss it. */
export function pageOf<Item>(found: Listing<Item>, offset: number, limit: number): string {
  const { total, noun, warnings } = found;
  const texts: string[] = [];
  let room = MAX_PAGE;
  for (const item of found.items(offset, offset + limit)) {
    const text = shortened(found.format(item));
    if ((room -= text.length + 1) < 0) break;
    texts.push(text);
  }
  const end = offset + texts.length;
  const count =
    total === 0
      ? found.ifNone
      : texts.length === 0
        ? `Offset ${offset} is past the end: the total is ${plural(total, noun)}.`
        : texts.length < total
          ? `Showing ${offset + 1}-${end} of ${plural(total, noun)}.${end < total ? ` This page is cut; ask again with offset=${end} for more.` : ""}`
          : [];
  return [...warnings.map((warning) => `warning: ${warning}`), count, ...texts].flat().join("\n");
}

function shortened(text: string): string {
  if (text.length <= MAX_ITEM) return text;
  return `${text.slice(0, MAX_ITEM).replace(/[\uD800-\uDBFF]$/, "")}… [cut: ${text.length - MAX_ITEM} more characters]`;
}
