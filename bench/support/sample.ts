import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { relative } from "node:path";
import type { Position } from "../../server/src/base/position.js";
import { TokenKind, Tokens } from "../../server/src/syntax/lexer.js";
import { LineMap } from "../../server/src/syntax/line-map.js";
import { KEYWORDS } from "./keywords.js";
import { placeOf } from "./places.js";
import type { UsedFile } from "./used-files.js";

export interface Identifier {
  name: string;
  /** Relative to the project. */
  file: string;
  language: UsedFile["language"];
  position: Position;
}

/** Opening a file costs far more than a question about it. */
const IDENTIFIERS_PER_DRAW = 10;

/**
 * The identifiers of `files` in random order, none twice. A file is drawn in proportion to how many it has,
 * then a few of them are taken, so each has the same chance wherever it stands.
 */
export function sampleIdentifiers(root: string, files: UsedFile[], seed: string): Generator<Identifier> {
  return sample(files, seed, (file) => tokensIn(root, file, true));
}

/** The same for all tokens of code: keywords, literals and punctuation too. */
export function sampleTokens(root: string, files: UsedFile[], seed: string): Generator<Identifier> {
  return sample(files, seed, (file) => tokensIn(root, file, false));
}

export function take<T>(items: Iterator<T>, count: number): T[] {
  const taken = [];
  for (let next; taken.length < count && !(next = items.next()).done;) taken.push(next.value);
  return taken;
}

function* sample(files: UsedFile[], seed: string, list: (file: UsedFile) => Identifier[]) {
  const pools = files.map((file) => ({ file, left: list(file).length, shuffled: undefined as Identifier[] }));
  let total = pools.reduce((sum, { left }) => sum + left, 0);
  for (let draw = 0; total > 0; draw++) {
    let ticket = randomNumber(seed, `draw ${draw}`) % total;
    const pool = pools.find(({ left }) => (ticket -= left) < 0);
    pool.shuffled ??= shuffle(list(pool.file), seed, placeOf);
    const taken = pool.shuffled.splice(0, IDENTIFIERS_PER_DRAW);
    pool.left -= taken.length;
    total -= taken.length;
    yield* taken;
  }
}

/** The order depends on the seed and the keys alone, so it is the same on every machine. */
export function shuffle<T>(items: T[], seed: string, keyOf: (item: T) => string): T[] {
  return items
    .map((item) => ({ item, rank: randomNumber(seed, keyOf(item)) }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ item }) => item);
}

function randomNumber(seed: string, key: string) {
  return createHash("sha1").update(`${seed} ${key}`).digest().readUIntBE(0, 6);
}

function tokensIn(root: string, { path, language }: UsedFile, namesOnly: boolean): Identifier[] {
  const tokens = new Tokens(readFileSync(path, "latin1"));
  const lines = new LineMap(tokens.text);
  const file = relative(root, path);
  const kinds: TokenKind[] = [
    TokenKind.Identifier,
    ...(namesOnly ? [] : [TokenKind.Literal, TokenKind.Punctuation]),
  ];
  const identifiers = [];
  for (let index = 0; index < tokens.count; index++) {
    if (!kinds.includes(tokens.kind(index))) continue;
    const name = tokens.spelling(index);
    const namesDirective = tokens.kind(tokens.previous(index)) === TokenKind.DirectiveStart;
    if (namesDirective || (namesOnly && KEYWORDS[language].has(name))) continue;
    identifiers.push({ name, file, language, position: lines.position(tokens.start(index)) });
  }
  return identifiers;
}
