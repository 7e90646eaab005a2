import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { relative } from "node:path";
import type { Position } from "../../server/src/model/position.js";
import { TokenKind, Tokens } from "../../server/src/source/lexer.js";
import { LineMap } from "../../server/src/source/line-map.js";
import type { UsedFile } from "./database.js";
import { KEYWORDS } from "./keywords.js";

export interface Identifier {
  name: string;
  /** Relative to the project. */
  file: string;
  language: UsedFile["language"];
  position: Position;
}

const SAMPLED_FILES = 50;

/** The identifiers of some of `files`, in random order. Every file, then every token, has the same chance. */
export function sampleIdentifiers(root: string, files: UsedFile[], seed: string): Identifier[] {
  const chosen = shuffle(files, seed, ({ path }) => relative(root, path)).slice(0, SAMPLED_FILES);
  const identifiers = chosen.flatMap((file) => identifiersIn(root, file));
  return shuffle(identifiers, seed, ({ file, position }) => `${file}:${position.line}:${position.character}`);
}

/** The order depends on the seed and the keys alone, so it is the same on every machine. */
export function shuffle<T>(items: T[], seed: string, keyOf: (item: T) => string): T[] {
  const rankOf = (item: T) => createHash("sha1").update(`${seed} ${keyOf(item)}`).digest().readUIntBE(0, 6);
  return items
    .map((item) => ({ item, rank: rankOf(item) }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ item }) => item);
}

function identifiersIn(root: string, { path, language }: UsedFile): Identifier[] {
  const tokens = new Tokens(readFileSync(path, "latin1"));
  const lines = new LineMap(tokens.text);
  const file = relative(root, path);
  const identifiers = [];
  for (let index = 0; index < tokens.count; index++) {
    const name = tokens.spelling(index);
    if (tokens.kind(index) !== TokenKind.Identifier || KEYWORDS[language].has(name)) continue;
    if (tokens.kind(tokens.previous(index)) === TokenKind.DirectiveStart) continue;
    identifiers.push({ name, file, language, position: lines.position(tokens.start(index)) });
  }
  return identifiers;
}
