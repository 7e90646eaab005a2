import { type Node, Parser } from "commonmark";
import fc from "fast-check";
import { expect, test } from "vitest";
import { docBlocks } from "../../../server/src/syntax/comments/doc-blocks.js";
import { type Block, code, paragraph } from "../../../server/src/syntax/comments/doc.js";
import { toMarkdown } from "../../../server/src/syntax/comments/markdown.js";
import { parseComment } from "../../../server/src/syntax/comments/parse.js";

/** What a reader sees: each piece of text with how it is set. Other markup appears under its own name. */
function seen(markdown: string): string {
  const show = (node: Node): string => {
    let inner = node.literal ?? "";
    for (let child = node.firstChild; child; child = child.next) inner += show(child);
    if (node.type === "linebreak") return "\n";
    return ["document", "text", "list"].includes(node.type) ? inner : `${node.type}«${inner}»`;
  };
  return show(new Parser().parse(markdown));
}

function meant(blocks: Block[]): string {
  const show = (block: Block): string => {
    if (block.kind === "code") return `code_block«${block.text}\n»`;
    if (block.kind === "list") return block.items.map((item) => `item«${meant(item)}»`).join("");
    const parts = block.content.map(({ kind, text }) =>
      kind === "text" ? text : `${kind.replace("emphasis", "emph")}«${text}»`,
    );
    return `paragraph«${parts
      .join("")
      .replace(/\s*\n\s*/g, "\n")
      .trim()}»`;
  };
  return blocks.map(show).join("");
}

const SIGNS = [
  ..."*_`~<>[]()&;#\\!-+=|:.@/\"'",
  " ",
  " ",
  "\n",
  "a",
  "T",
  "1",
  "é",
  "amp",
  "```",
  "**",
  "<b>",
];
const textOf = (pieces: string[], maxLength: number): fc.Arbitrary<string> =>
  fc
    .array(fc.constantFrom(...pieces), { minLength: 1, maxLength, size: "max" })
    .map((parts) => parts.join(""));
const RUNS = { seed: 7, numRuns: 3000 };

test.each([
  ["snake_case_ and char *p, int *q", "snake_case_ and char *p, int *q"],
  ["a < b && b > c, a * b * c, x[0], #1, C:\\dir", "a < b && b > c, a * b * c, x[0], #1, C:\\dir"],
  ["vector<T>", "vector\\<T>"],
  ["a*b*c", "a\\*b*c"],
  ["__init__", "\\_\\_init__"],
  ["[x](y) &amp;", "[x]\\(y) \\&amp;"],
])("escapes no more than needed in %s", (text, markdown) => {
  expect(toMarkdown([paragraph(text)], "c")).toBe(markdown);
});

test("any text shows as written", () => {
  fc.assert(
    fc.property(textOf(SIGNS, 16), (text) => {
      fc.pre(text.trim() !== "");
      const blocks = [paragraph(text.trim())];
      expect(seen(toMarkdown(blocks, "c"))).toBe(meant(blocks));
    }),
    RUNS,
  );
});

test("no text breaks out of a code block or span", () => {
  fc.assert(
    fc.property(textOf(SIGNS, 12), (text) => {
      const span = text.replaceAll("\n", " ").trim() || "x";
      const blocks: Block[] = [{ kind: "code", text }, paragraph("a ", code(span), " b")];
      expect(seen(toMarkdown(blocks, "c"))).toBe(meant(blocks));
    }),
    RUNS,
  );
});

test("a CommonMark parser reads any comment as we did", () => {
  const commands = [
    "@param x ",
    "@return ",
    "@note ",
    "@c ",
    "@b a ",
    "@code",
    "@endcode",
    "@par ",
    "\n- ",
    "\n  - ",
    "\n2. ",
    "\n\n",
    "\n    ",
    " *a* ",
    "@x: ",
  ];
  fc.assert(
    fc.property(textOf([...SIGNS, ...commands], 24), (text) => {
      const blocks = docBlocks(parseComment(text.replace(/^/gm, "/// ")));
      expect(seen(toMarkdown(blocks, "c"))).toBe(meant(blocks));
    }),
    RUNS,
  );
});
