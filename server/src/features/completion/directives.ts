import type { Completion, SnippetPiece } from "../../base/completion.js";

const gap = (placeholder: string): SnippetPiece[] => [" ", { placeholder }];

/** The likeliest first. */
const DIRECTIVES: [name: string, snippet: SnippetPiece[]][] = [
  ["include", [" <", { placeholder: "header" }, ">"]],
  ["include", [' "', { placeholder: "header" }, '"']],
  ["define", gap("macro")],
  ["if", gap("condition")],
  ["ifdef", gap("macro")],
  ["ifndef", gap("macro")],
  ["endif", []],
  ["else", []],
  ["elif", gap("condition")],
  ["pragma", gap("arguments")],
  ["undef", gap("macro")],
  ["error", gap("message")],
  ["warning", gap("message")],
  ["line", gap("number")],
  ["include_next", [" <", { placeholder: "header" }, ">"]],
];

/** These need no compiler, which for a line among the leading includes would have to read them all again. */
export function directiveCompletions(): Completion[] {
  return DIRECTIVES.map(([name, snippet], at) => ({
    name,
    text: name,
    kind: snippet.length > 0 ? "pattern" : "keyword",
    weight: 1 - at / (2 * DIRECTIVES.length),
    snippet,
    suffix: snippet.map((piece) => (typeof piece === "string" ? piece : piece.placeholder)).join(""),
    isDeprecated: false,
  }));
}
