import type { Block } from "./doc.js";
import { listItem } from "./markdown.js";

/** Writes blocks for a client without Markdown: no markup and no escapes. */
export function toPlainText(blocks: readonly Block[]): string {
  return blocks
    .map((block, at) => (at === 0 ? "" : block.kind === "list" ? "\n" : "\n\n") + blockText(block))
    .join("");
}

function blockText(block: Block): string {
  switch (block.kind) {
    case "paragraph":
      return block.content.map(({ text }) => text).join("");
    case "code":
      return block.text.replace(/^(?=.)/gm, "    ");
    case "list":
      return block.items.map((item, at) => listItem(block.start, at, toPlainText(item))).join("\n");
  }
}
