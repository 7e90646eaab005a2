import { TokenKind } from "./lexer.js";
import type { SourceText } from "./source-text.js";

/** A token, or brackets with all that is in them. */
export interface Piece {
  first: number;
  last: number;
  /** The first token. */
  word: string;
}

/** Binary operators, those that bind loosest first. */
const LEVELS = [
  ";",
  ",",
  "= += -= *= /= %= &= |= ^= <<= >>=",
  "? :",
  "|| or",
  "&& and",
  "|",
  "^",
  "&",
  "== !=",
  "< > <= >=",
  "<=>",
  "<< >>",
  "+ -",
  "* / %",
];
const ASSIGNMENT = 2;
const LEVEL_OF = new Map(LEVELS.flatMap((level, at) => level.split(" ").map((word) => [word, at] as const)));
const MAY_BE_UNARY = /^(?:[-+*&]|&&)$/;
const HAS_CONDITION = /^(?:if|for|while|switch|catch)$/;
const LEADS_STATEMENT = /^(?:return|co_return|co_yield|throw|else|do|try|case|goto)$/;
const JOINS_NAMES = /^(?:\.|->|::|\.\*|->\*)$/;

/** The tokens from `first` to `last` without comments and directives, and with each pair of brackets as one. */
export function piecesOf(source: SourceText, first: number, last: number): Piece[] {
  const pieces: Piece[] = [];
  for (let token = first; token <= last; token++) {
    const kind = source.tokens.kind(token);
    if (kind === TokenKind.DirectiveStart) token = source.directiveEnd(token);
    if (kind === TokenKind.DirectiveStart || kind === TokenKind.Comment) continue;
    const word = source.word(token);
    const closing = word === "<" ? endOfTemplateArguments(source, token) : source.closing(token);
    pieces.push({ first: token, last: Math.min(closing ?? token, last), word });
    token = pieces.at(-1)!.last;
  }
  return pieces;
}

export function isBracketed({ first, last }: Piece): boolean {
  return first < last;
}

/** Splits what stands in a block or a file into statements or declarations. A label is one of its own. */
export function statementsOf(pieces: Piece[]): Piece[][] {
  const statements: Piece[][] = [];
  let current: Piece[] = [];
  pieces.forEach((piece, at) => {
    current.push(piece);
    if (!endsStatement(current, pieces[at + 1]?.word ?? "")) return;
    statements.push(current);
    current = [];
  });
  return current.length > 0 ? [...statements, current] : statements;
}

/** The next smaller part of a statement or expression that holds `target`, going by the tokens alone. */
export function narrow(source: SourceText, pieces: Piece[], target: Piece): Piece[] | undefined {
  const at = pieces.indexOf(target);
  const { word } = pieces[0]!;
  const from = (start: number): Piece[] | undefined => (at >= start ? pieces.slice(start) : undefined);
  const otherwise = word === "if" ? pieces.findIndex((piece) => piece.word === "else") : -1;
  if (otherwise > 0) return at < otherwise ? pieces.slice(0, otherwise) : from(otherwise + 1);
  if (HAS_CONDITION.test(word)) return from(pieces.findIndex(isBracketed) + 1 || 1);
  if (LEADS_STATEMENT.test(word)) return from(1);

  const levels = pieces.map((_, index) => levelAt(source, pieces, index));
  const loosest = levels.reduce((a, b) => Math.min(a, b), Infinity);
  if (loosest === Infinity) return narrowOperand(pieces, at);
  if (levels[at] === loosest) return undefined;
  const [before, after] = [levels.lastIndexOf(loosest, at), levels.indexOf(loosest, at)];
  if (loosest === ASSIGNMENT && before >= 0) return from(levels.indexOf(loosest) + 1);
  // In `a - b - c`, `a - b` is a part and `b - c` is none.
  const final = levels.lastIndexOf(loosest);
  if (loosest > ASSIGNMENT + 1 && at < final) return pieces.slice(0, final);
  return pieces.slice(before + 1, after < 0 ? undefined : after);
}

/** From `!a.b(c).d` to `a.b(c).d`, `a.b(c)`, `a.b` and `a`. */
function narrowOperand(pieces: Piece[], at: number): Piece[] | undefined {
  const continues = (index: number): boolean =>
    JOINS_NAMES.test(pieces[index - 1]!.word) ||
    JOINS_NAMES.test(pieces[index]!.word) ||
    (isBracketed(pieces[index]!) && /^[\w([<]/.test(pieces[index - 1]!.word) && !isBody(index));
  const isBody = (index: number): boolean => pieces[index]!.word === "{" && pieces[index - 1]!.word === "(";
  let [start, end] = [at, at + 1];
  while (start > 0 && continues(start)) start--;
  while (end < pieces.length && continues(end)) end++;
  if (end - start < pieces.length) return pieces.slice(start, end);
  end -= JOINS_NAMES.test(pieces.at(-2)?.word ?? "") ? 2 : 1;
  return at < end ? pieces.slice(0, end) : undefined;
}

function levelAt({ tokens }: SourceText, pieces: Piece[], at: number): number {
  const piece = pieces[at]!;
  const level = isBracketed(piece) ? undefined : LEVEL_OF.get(piece.word);
  const before = pieces[at - 1];
  if (level === undefined || before?.word === "operator") return Infinity;
  if (!MAY_BE_UNARY.test(piece.word)) return level;
  const followsOperand = before && (isBracketed(before) || !LEVEL_OF.has(before.word));
  // `char *name` and `(int) -1` are spaced on one side only.
  const isSpacedAlike =
    tokens.end(piece.first - 1) < tokens.start(piece.first) ===
    tokens.end(piece.first) < tokens.start(piece.first + 1);
  return followsOperand && isSpacedAlike ? level : Infinity;
}

function endsStatement(statement: Piece[], next: string): boolean {
  const { word } = statement.at(-1)!;
  const opening = statement[0]!.word;
  if (word === ":") return statement.length === 2 || opening === "case";
  if (word !== ";" && word !== "{") return false;
  if (next === "else" || next === "catch") return false;
  if (opening === "do" && next === "while") return statement.at(-3)?.word === "while";
  if (word === ";" || HAS_CONDITION.test(opening)) return true;
  // Anything may follow an initialiser or a lambda, and a variable may follow the body of a type.
  if (!/^[\w~[]|^$/.test(next)) return false;
  return (
    statement.some((piece) => piece.word === "(") ||
    !statement.some((piece) => /^(?:struct|union|enum|class)$/.test(piece.word))
  );
}

/** Undefined if the `<` looks like a comparison. */
function endOfTemplateArguments(source: SourceText, opening: number): number | undefined {
  const { tokens } = source;
  const isApart = tokens.end(opening - 1) < tokens.start(opening);
  if (!source.isIdentifier(opening - 1) || (isApart && source.word(opening - 1) !== "template"))
    return undefined;
  return source.brackets.matchingAngle(
    opening,
    (mark, at) => mark === "||" || (mark === "&&" && !/^[,>.]/.test(source.wordAfter(at))),
  );
}
