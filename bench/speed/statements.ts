import { TextDocument } from "vscode-languageserver-textdocument";
import { TokenKind, Tokens } from "../../server/src/syntax/lexer.js";
import { KEYWORDS } from "../support/keywords.js";

/** A statement that fills one line of a function. A copy of it can be typed on the next line. */
export interface Statement {
  line: number;
  indent: string;
  text: string;
}

/** A word of a statement, which an editor offers to complete. */
export interface Word {
  name: string;
  start: number;
  /** The last character of the `.`, `->` or `::` before it. */
  trigger?: string;
}

/** A `(` or `,` of a call, at which an editor asks for signature help. */
export interface Argument {
  callee: string;
  /** Just behind that character. */
  start: number;
}

export interface Key {
  /** What the editor writes: with the closing bracket or quote, if the key opens one. */
  text: string;
  /** Whether it writes over a closing character that it had added. */
  overtypes: boolean;
}

const LENGTH = { min: 16, max: 48 };
const BEFORE_BLOCK = /^(?:\)|const|noexcept|override|else|do|try)$/;
const CLOSERS: Record<string, string> = { "(": ")", "[": "]" };
/** What makes a statement worth typing. */
const FEATURES = [/[\w)\]](?:\.|->)[A-Za-z_]/, /(?:\.|->|::)[A-Za-z_]/, /\w ?\(/, /\(.*,/];

/** The statements that declare nothing: those with members and calls first, then those nearest the middle. */
export function statementsIn(text: string): Statement[] {
  const tokens = new Tokens(text);
  const document = TextDocument.create("", "", 0, text);
  const found: Statement[] = [];
  const open: ("block" | "other")[] = [];
  let previous = "";
  for (let index = tokens.next(-1); index < tokens.count; index = tokens.next(index)) {
    if (tokens.kind(index) === TokenKind.DirectiveStart) {
      while (index < tokens.count && tokens.kind(index) !== TokenKind.DirectiveEnd) index++;
      continue;
    }
    const spelling = tokens.spelling(index);
    const beginsStatement = open.at(-1) === "block" && /^[;{}]$/.test(previous);
    if (beginsStatement) {
      const { line, character } = document.positionAt(tokens.start(index));
      const written = document.getText({
        start: { line, character: 0 },
        end: { line: line + 1, character: 0 },
      });
      const statement = {
        line,
        indent: written.slice(0, character),
        text: written.slice(character).trimEnd(),
      };
      if (statement.indent.trim() === "" && canBeRepeated(statement.text)) found.push(statement);
    }
    if (spelling === "{") open.push(beginsStatement || BEFORE_BLOCK.test(previous) ? "block" : "other");
    else if (spelling === "(") open.push("other");
    else if (spelling === "}" || spelling === ")") open.pop();
    previous = spelling;
  }
  const worth = ({ text }: Statement) => FEATURES.filter((feature) => feature.test(text)).length;
  const distance = ({ line }: Statement) => Math.abs(line - document.lineCount / 2);
  return found.sort((a, b) => worth(b) - worth(a) || distance(a) - distance(b));
}

export function wordsOf(text: string): Word[] {
  const tokens = new Tokens(text);
  return indexesOf(tokens)
    .filter((index) => tokens.kind(index) === TokenKind.Identifier)
    .map((index) => ({
      name: tokens.spelling(index),
      start: tokens.start(index),
      trigger: /(?:\.|->|::)$/.exec(text.slice(0, tokens.start(index)))?.[0].at(-1),
    }));
}

export function argumentsOf(text: string): Argument[] {
  const tokens = new Tokens(text);
  const callees: (string | undefined)[] = [];
  return indexesOf(tokens).flatMap((index) => {
    const spelling = tokens.spelling(index);
    if (spelling === "(") callees.push(isName(tokens, index - 1) ? tokens.spelling(index - 1) : undefined);
    if (spelling === ")") callees.pop();
    const callee = callees.at(-1);
    return callee && (spelling === "(" || spelling === ",") ? { callee, start: tokens.end(index) } : [];
  });
}

/** One for each character. */
export function keysOf(text: string): Key[] {
  const tokens = new Tokens(text);
  const keys = text.split("").map((text) => ({ text, overtypes: false }));
  for (const index of indexesOf(tokens)) {
    const [spelling, start, last] = [tokens.spelling(index), tokens.start(index), tokens.end(index) - 1];
    const quote = /^["']/.exec(spelling)?.[0];
    keys[start].text += quote ?? (spelling.length === 1 ? (CLOSERS[spelling] ?? "") : "");
    if (quote || spelling === ")" || spelling === "]") keys[last].overtypes = true;
  }
  return keys;
}

function canBeRepeated(text: string): boolean {
  if (text.length < LENGTH.min || text.length > LENGTH.max || !/^[ -~]*;$/.test(text)) return false;
  const tokens = new Tokens(text);
  const indexes = indexesOf(tokens);
  const count = (pattern: RegExp) => indexes.filter((index) => pattern.test(tokens.spelling(index))).length;
  const declares = indexes.some((index) => isName(tokens, index) && isName(tokens, index + 1));
  return (
    (isName(tokens, 0) || tokens.spelling(0) === "return") &&
    !declares &&
    indexes.filter((index) => isName(tokens, index)).length >= 2 &&
    count(/^(?:[;{}]$|\/[/*])/) === 1 &&
    count(/^[([]$/) === count(/^[)\]]$/)
  );
}

function isName(tokens: Tokens, index: number): boolean {
  return tokens.kind(index) === TokenKind.Identifier && !KEYWORDS.cpp.has(tokens.spelling(index));
}

function indexesOf({ count }: Tokens): number[] {
  return Array.from({ length: count }, (_, index) => index);
}
