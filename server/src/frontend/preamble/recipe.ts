import type { Command } from "../../base/command.js";
import { isSource } from "../../build/flags/language.js";
import { blankedUpTo, preambleEnd } from "../../syntax/preamble.js";
import { SourceText } from "../../syntax/source-text.js";
import type { ParsedUnit, Parser, ParserOptions } from "../parser/parser.js";
import { behindPch, UNCHECKED } from "../pch/cache.js";
import type { Preamble } from "./preamble.js";

/** All that another process needs to parse an open file as its AST worker does. */
export interface Recipe {
  path: string;
  /** Its `file` is a host if the open file makes sense only inside that. */
  command: Command;
  preamble?: Pick<Preamble, "file" | "stamp" | "text" | "blank">;
}

/** Parses the recipe's main file, which for a unit with a preamble must be among `options.unsaved`. */
export function parseByRecipe(
  parser: Parser,
  { command, preamble }: Recipe,
  options: ParserOptions,
): ParsedUnit {
  const isHeader = !isSource(command.file);
  if (!preamble) return parser.parse(command, { ...options, isHeader });
  return parser.parse(behindPch(command), {
    ...options,
    isHeader,
    precompiled: preamble.file,
    ownFlags: UNCHECKED,
  });
}

/** The text that the compiler is given behind the preamble. If the leading lines have changed since, the new ones are blanked. */
export function textBehind({ preamble }: Recipe, text: string): string {
  if (!preamble) return text;
  if (text.startsWith(preamble.text)) return preamble.blank + text.slice(preamble.text.length);
  const source = SourceText.fromText(text);
  const end = preambleEnd(source);
  return blankedUpTo(source, end) + Buffer.from(source.bytes.slice(end), "latin1").toString();
}
