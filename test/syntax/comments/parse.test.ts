import { describe, expect, test } from "vitest";
import { docBlocks } from "../../../server/src/syntax/comments/doc-blocks.js";
import { toMarkdown } from "../../../server/src/syntax/comments/markdown.js";
import { parseComment } from "../../../server/src/syntax/comments/parse.js";
import { toPlainText } from "../../../server/src/syntax/comments/plain-text.js";

function markdown(raw: string): string {
  return toMarkdown(docBlocks(parseComment(raw)), "c");
}

function block(...lines: string[]): string {
  return ["/**", ...lines.map((line) => ` * ${line}`), " */"].join("\n");
}

test.each([
  "// One two.",
  "//! One two.",
  "///< One\r\n///< two.",
  "/**< One two. */",
  "/*! One two. **/",
  "/* One\n   two.  */",
  "/* One */\n/* two. */",
  "/*\n** One two.\n*/",
  "/************\n * One two. *\n ************/",
  "/* One \\\n * two. */",
  "// One two.\n// NOLINTNEXTLINE",
])("drops the markers of %j", (raw) => expect(markdown(raw)).toBe("One two."));

describe("Doxygen", () => {
  test.each(["@", "\\"])("renders every section spelled with %s", (sign) => {
    const raw = block(
      "@brief Copies @p n items.",
      "@ingroup memory",
      "",
      "Ranges may overlap.",
      "@tparam T the item",
      "@param[out] to where they",
      "       go",
      "@param [in,out] n - how many",
      "@return The count.",
      "@retval -1 on failure",
      "@throws std::bad_alloc if full",
      "@pre @c n > 0",
      "@warning Slow.",
      "@see move()",
      "@deprecated Use @ref move.",
    );
    expect(markdown(raw.replaceAll("@", sign)).split("\n\n")).toEqual([
      "**Deprecated:** Use `move`.",
      "Copies `n` items.",
      "Ranges may overlap.",
      "**Template parameters:**\n- `T` — the item",
      "**Parameters:**\n- `to` (out) — where they go\n- `n` (in, out) — how many",
      "**Returns:** The count.\n- `-1` — on failure",
      "**Throws:** `std::bad_alloc` — if full",
      "**Precondition:** `n` > 0",
      "**Warning:** Slow.",
      "**See also:** move()",
    ]);
  });

  test.each([
    [
      "commands on one line",
      "/** Adds. @param a first @return sum */",
      "Adds.\n\n**Parameters:**\n- `a` — first\n\n**Returns:** sum",
    ],
    [
      "text after a parameter",
      block("@param a first", "", "More."),
      "More.\n\n**Parameters:**\n- `a` — first",
    ],
    [
      "what only looks like a command",
      "/// Mail a@note.org, end with \\n, write `a @param b`.",
      "Mail a@note.org, end with \\n, write `a @param b`.",
    ],
    ["emphasis", "/// Is @b not *quite* **done**.", "Is **not** *quite* **done**."],
  ])("%s", (_, raw, expected) => expect(markdown(raw)).toBe(expected));
});

test("kernel-doc", () => {
  const raw = block(
    "add_page() - Add @page to a &struct cache.",
    "@page: the page,",
    "       or %NULL",
    "",
    "Takes the lock.",
    "",
    "Context: Any.",
    "Return:",
    "* %0 - done",
    "* %-EIO - failed",
  );
  expect(markdown(raw).split("\n\n")).toEqual([
    "Add `page` to a `struct cache`.",
    "Takes the lock.",
    "**Parameters:**\n- `page` — the page, or `NULL`",
    "**Returns:**\n- `0` - done\n- `-EIO` - failed",
    "**Context:** Any.",
  ]);
});

test.each([
  [
    "@code",
    ["Use:", "@code{.py}", "  if a:", "    @param", "@endcode", "Done."],
    "Use:\n\n```py\nif a:\n  @param\n```\n\nDone.",
  ],
  ["@code on one line", ["Use @code f(*p); @endcode here."], "Use\n\n```c\nf(*p);\n```\n\nhere."],
  ["a fence", ["~~~", "a ``` b", "~~~"], "````c\na ``` b\n````"],
  ["an unclosed fence", ["```cpp", "f();"], "```cpp\nf();\n```"],
  [
    "indented code",
    ["Example:", "  if (a)", "    f();", "Done."],
    "Example:\n\n```c\nif (a)\n  f();\n```\n\nDone.",
  ],
  ["columns", ["r    read", "rw   both"], "```text\nr    read\nrw   both\n```"],
  [
    "nested lists",
    ["Modes:", "- read", "  only", "  1. fast", "  2. slow", "- write"],
    "Modes:\n- read only\n  1. fast\n  2. slow\n- write",
  ],
  ["GNU quotes", ["Like `read' or `write'."], "Like `read` or `write`."],
  ["a short line that ends a thought", ["Opens it.", "Never blocks."], "Opens it.  \nNever blocks."],
])("%s", (_, lines, expected) => expect(markdown(block(...lines))).toBe(expected));

test("plain text has no markup and no escapes", () => {
  const doc = parseComment(
    block("Sorts a vector<T> by @c a*b*c.", "@code", "sort(v);", "@endcode", "@param v the items"),
  );
  expect(toPlainText(docBlocks(doc))).toBe(
    "Sorts a vector<T> by a*b*c.\n\n    sort(v);\n\nParameters:\n- v — the items",
  );
});
