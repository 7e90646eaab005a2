import { readFileSync, realpathSync, statSync } from "node:fs";
import { join, relative } from "node:path";
import type { Position } from "../../server/src/base/position.js";
import { UserError } from "../../server/src/base/problem.js";
import { TokenKind, Tokens } from "../../server/src/syntax/lexer.js";
import { LineMap } from "../../server/src/syntax/line-map.js";
import { readEntries } from "../support/database.js";
import { KEYWORDS } from "../support/keywords.js";
import { placeOf, type Place } from "../support/places.js";
import type { Project } from "../support/projects.js";
import { usedFiles, type UsedFile } from "../support/used-files.js";

export interface Name {
  name: string;
  /** Relative to the project. */
  file: string;
  position: Position;
}

export interface Call extends Name {
  definition: Place;
}

export interface UsedName extends Name {
  /** Places that every complete list of its references holds. */
  uses: Place[];
}

/** What the text of a project tells, without any server. */
export interface Survey {
  /** Units of the main language, by how near their size is to the median. */
  typicalUnits: string[];
  /** The same units, the longest first. */
  longestUnits: string[];
  /** The units that no other unit includes. */
  unincluded: Set<string>;
  /** The project's headers, the most included first. */
  headers: string[];
  /** How many units spell the name in their own text. */
  spreadOf(name: string): number;
  /** The calls in a unit of functions whose one body is in another file; those in another unit first. */
  callsIn(file: string): Call[];
  /** The names in a unit, the project's most frequent first. */
  commonNamesIn(file: string): Name[];
}

interface Word extends Name {
  isCall: boolean;
  hasBody: boolean;
  /** In a directive or a conditional branch, which a server may fairly skip. */
  isDoubtful: boolean;
}

export async function survey(project: Project): Promise<Survey> {
  const { files } = await usedFiles(project);
  const built = new Map<string, number>();
  for (const path of readEntries(project).map(({ file }) => realpathSync(file)))
    built.set(path, (built.get(path) ?? 0) + 1);
  const units = files.filter(({ path }) => built.has(path));
  if (units.length === 0) throw new UserError(`${project.database} builds no file inside the project.`);
  const language = 2 * units.filter((unit) => unit.language === "cpp").length >= units.length ? "cpp" : "c";
  const wordsIn = (file: string) => scan(project.root, file, language);

  const frequency = new Map<string, number>();
  const spread = new Map<string, number>();
  const bodies = new Map<string, (Word & { isInUnit: boolean })[]>();
  for (const { path } of files) {
    const words = wordsIn(relative(project.root, path));
    if (built.has(path))
      for (const name of new Set(words.map(({ name }) => name)))
        spread.set(name, (spread.get(name) ?? 0) + 1);
    for (const word of words) {
      frequency.set(word.name, (frequency.get(word.name) ?? 0) + 1);
      if (!word.hasBody) continue;
      if (!bodies.has(word.name)) bodies.set(word.name, []);
      bodies.get(word.name)!.push({ ...word, isInUnit: built.has(path) });
    }
  }

  const firstOfEach = (words: Word[]) => {
    const seen = new Set<string>();
    return words.filter(({ name, isDoubtful }) => !isDoubtful && !seen.has(name) && seen.add(name));
  };
  const longestUnits = units
    .filter((unit) => unit.language === language)
    .map(({ path }) => ({ path, size: statSync(path).size }))
    .sort((a, b) => b.size - a.size)
    .map(({ path }) => relative(project.root, path));
  return {
    typicalUnits: fromMedianOutwards(longestUnits),
    longestUnits,
    unincluded: new Set(
      units
        .filter(({ path, readers }) => readers === built.get(path))
        .map(({ path }) => relative(project.root, path)),
    ),
    headers: files
      .filter(({ path }) => !built.has(path))
      .sort((a, b) => b.readers - a.readers)
      .map(({ path }) => relative(project.root, path)),
    spreadOf: (name) => spread.get(name) ?? 0,
    callsIn: (file) =>
      firstOfEach(wordsIn(file).filter(({ isCall }) => isCall))
        .filter(({ name }) => bodies.get(name)?.length === 1 && bodies.get(name)![0].file !== file)
        .map((call) => ({ call, body: bodies.get(call.name)![0] }))
        .sort((a, b) => Number(b.body.isInUnit) - Number(a.body.isInUnit))
        .map(({ call, body }) => ({ ...call, definition: placeOf(body) })),
    commonNamesIn: (file) =>
      firstOfEach(wordsIn(file)).sort((a, b) => frequency.get(b.name)! - frequency.get(a.name)!),
  };
}

export function fromMedianOutwards<Item>(sorted: Item[]): Item[] {
  return sorted
    .map((item, rank) => ({ item, distance: Math.abs(rank - (sorted.length >> 1)) }))
    .sort((a, b) => a.distance - b.distance)
    .map(({ item }) => item);
}

function scan(root: string, file: string, language: UsedFile["language"]): Word[] {
  const tokens = new Tokens(readFileSync(join(root, file), "latin1"));
  const lines = new LineMap(tokens.text);
  const words: Word[] = [];
  let [conditionals, isInDirective] = [0, false];
  for (let index = 0; index < tokens.count; index++) {
    const kind = tokens.kind(index);
    if (kind === TokenKind.DirectiveStart) {
      const directive = tokens.spelling(tokens.next(index));
      conditionals += directive.startsWith("if") ? 1 : directive === "endif" ? -1 : 0;
      isInDirective = true;
    } else if (kind === TokenKind.DirectiveEnd) isInDirective = false;
    if (kind !== TokenKind.Identifier || KEYWORDS[language].has(tokens.spelling(index))) continue;
    const follower = afterParentheses(tokens, tokens.next(index));
    words.push({
      name: tokens.spelling(index),
      file,
      position: lines.position(tokens.start(index)),
      isCall: follower !== undefined && follower !== "{",
      hasBody: follower === "{" && !isInDirective,
      isDoubtful: isInDirective || conditionals > 0,
    });
  }
  return words;
}

/** The token after the parentheses that open at `index`, if any do. */
function afterParentheses(tokens: Tokens, index: number) {
  if (index >= tokens.count || tokens.spelling(index) !== "(") return undefined;
  let depth = 0;
  do {
    const spelling = tokens.spelling(index);
    depth += spelling === "(" ? 1 : spelling === ")" ? -1 : 0;
    index = tokens.next(index);
  } while (depth > 0 && index < tokens.count);
  while (index < tokens.count && /^(const|noexcept)$/.test(tokens.spelling(index)))
    index = tokens.next(index);
  return index < tokens.count ? tokens.spelling(index) : undefined;
}
