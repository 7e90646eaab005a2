import { type Block, type Inline, paragraph } from "../../syntax/comments/doc.js";

/** Cuts blocks to about `limit` characters, and marks the cut. Cutting before writing keeps markup whole. */
export function shorten(blocks: readonly Block[], limit: number): Block[] {
  const kept: Block[] = [];
  for (const block of blocks) {
    const length = lengthOf(block);
    if (length > limit) return [...kept, cut(block, limit)];
    kept.push(block);
    limit -= length;
  }
  return kept;
}

export function shortenText(text: string, limit: number): string {
  if (text.length <= limit) return text;
  const kept = text.slice(0, limit).replace(/[\uD800-\uDBFF]$/, "");
  const wordEnd = Math.max(kept.lastIndexOf(" "), kept.lastIndexOf("\n"));
  return `${(wordEnd > limit - 30 ? kept.slice(0, wordEnd + 1) : kept).trimEnd()} …`;
}

/** Each block also counts for the room that it takes. */
function lengthOf(block: Block): number {
  if (block.kind === "code") return block.text.length + 10;
  if (block.kind === "paragraph") return block.content.reduce((sum, { text }) => sum + text.length, 10);
  return block.items.flat().reduce((sum, inner) => sum + lengthOf(inner), 0);
}

function cut(block: Block, limit: number): Block {
  if (block.kind === "code") return { ...block, text: shortenText(block.text, limit) };
  if (block.kind === "list") {
    const items: Block[][] = [];
    for (const item of block.items) {
      if (limit < 0) break;
      items.push(shorten(item, limit));
      limit -= lengthOf({ kind: "list", items: [item] });
    }
    return { ...block, items };
  }
  const content: (Inline | string)[] = [];
  for (const part of block.content) {
    if (part.text.length > limit) {
      return paragraph(...content, {
        kind: part.kind === "code" ? "code" : "text",
        text: shortenText(part.text, limit),
      });
    }
    content.push(part);
    limit -= part.text.length;
  }
  return paragraph(...content, " …");
}
