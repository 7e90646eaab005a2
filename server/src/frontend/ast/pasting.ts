import { sortedBy } from "../../base/collections.js";
import { TokenKind } from "../../syntax/lexer.js";
import { readMacro } from "../../syntax/macro-directives.js";
import { nameAt, type Name } from "./facts-builder.js";
import type { Place } from "./unit-files.js";
import type { UnitScan } from "./unit-scan.js";

const MAX_LISTS = 32;

/** Of the macro call at `site`, the argument that was pasted into `name`. */
export function argumentBehind({ file, first }: Name, name: string): Name | undefined {
  const tokens = between(first, file.source.callEnd(first) ?? first);
  return bestPiece(
    tokens.map((token) => nameAt(file, token)),
    name,
  );
}

/** The first and last token of each argument of the macro call at `site`. */
function argumentsOf({ file: { source }, first }: Name): [number, number][] {
  const opening = source.tokens.next(first);
  const closing = source.callEnd(first) ?? opening;
  const spans: [number, number][] = [];
  for (let token = opening + 1, start = token; token <= closing; token++) {
    if (source.word(token) === "(") token = source.closing(token) ?? token;
    else if (token === closing || source.word(token) === ",") {
      spans.push([source.tokens.next(start - 1), source.tokens.previous(token)]);
      start = token + 1;
    }
  }
  return spans;
}

/** For a macro's definition, each run of words that `##` joins; a parameter is given by its position. */
export function pastesIn({ file: { source }, offset }: Place): (string | number)[][] {
  const { parameters = [], bodyStart, end } = readMacro(source, source.tokens.indexFrom(offset));
  const runs: (string | number)[][] = [];
  for (let token = bodyStart; token < end; token++) {
    if (source.wordAfter(token) !== "##" || source.wordBefore(token) === "##") continue;
    const words = [source.word(token)];
    for (let at = token; source.wordAfter(at) === "##";)
      words.push(source.word((at = source.tokens.next(source.tokens.next(at)))));
    runs.push(words.map((word) => (parameters.includes(word) ? parameters.indexOf(word) : word)));
  }
  return runs.filter((run) => run.some((piece) => typeof piece === "number"));
}

/** The names that those runs make in the call at `site`, each with the last argument that is part of it. */
export function pastedNames(site: Name, runs: (string | number)[][]): { name: string; token: number }[] {
  const { source } = site.file;
  const spans = runs.length > 0 ? argumentsOf(site) : [];
  const tokenOf = (position: number): number | undefined =>
    spans[position]?.[0] === spans[position]?.[1] ? spans[position]?.[0] : undefined;
  return runs.flatMap((run) => {
    const tokens = run.filter((piece) => typeof piece === "number").map(tokenOf);
    if (tokens.includes(undefined)) return [];
    const name = run
      .map((piece) => (typeof piece === "number" ? source.word(tokenOf(piece)!) : piece))
      .join("");
    return /^[A-Za-z_]\w*$/.test(name) ? { name, token: tokens.at(-1)! } : [];
  });
}

/** Whether the macro that is called at `site` does nothing with the argument at `token` but paste or quote it. */
export function isOnlyPasted(scan: UnitScan, { file, first }: Name, token: number): boolean {
  const place = scan.of(file).macros.get(file.source.tokens.start(first))?.place;
  if (!place) return false;
  const position = argumentsOf({ file, first, last: first }).findIndex(
    ([start, end]) => token >= start && token <= end,
  );
  const { source } = place.file;
  const { parameters = [], bodyStart, end } = readMacro(source, source.tokens.indexFrom(place.offset));
  const uses = between(bodyStart - 1, end).filter((at) => source.word(at) === parameters[position]);
  return (
    uses.length > 0 &&
    uses.every((at) => source.wordBefore(at).startsWith("#") || source.wordAfter(at) === "##")
  );
}

/** If the macro at `site` expands a list such as `X(red) X(green)`, the entry that was pasted into `name`. */
export function listEntryBehind(scan: UnitScan, site: Name, name: string): Name | undefined {
  if (argumentBehind(site, name)) return undefined;
  const { file } = site;
  const first = outermostName(site);
  const { macros } = scan.of(file);
  const last = file.source.callEnd(first) ?? first;
  const lists = between(first - 1, last + 1).flatMap((token) => {
    const place = macros.get(file.source.tokens.start(token))?.place;
    if (place) return nameAt(place.file, place.file.source.tokens.indexFrom(place.offset));
    return definedBeside(nameAt(file, token));
  });
  const entries: Name[] = [];
  for (let at = 0; at < Math.min(lists.length, MAX_LISTS); at++) {
    const { calls, own } = readList(lists[at]!);
    entries.push(...own);
    const nested = calls.flatMap(definedBeside);
    lists.push(
      ...nested.filter(
        (macro) => !lists.some((list) => list.file === macro.file && list.first === macro.first),
      ),
    );
  }
  return bestPiece(entries, name);
}

/** In `COLORS(AS_ENUM)`, what `AS_ENUM` makes stands at that argument, while the list is `COLORS`. */
function outermostName({ file: { source }, first }: Name): number {
  if (!/^[(,]$/.test(source.wordBefore(first)) || !/^[),]$/.test(source.wordAfter(first))) return first;
  const opening = source.brackets.enclosing(first) ?? -1;
  return source.word(opening) === "(" ? source.tokens.previous(opening) : first;
}

function definedBeside({ file, first }: Name): Name[] {
  return file.source.definesOf(file.source.word(first)).map((token) => nameAt(file, token));
}

/** A macro's body as a list: the arguments of the calls that repeat or that it is given, and all its names. */
function readList({ file, first }: Name): { own: Name[]; calls: Name[] } {
  const { source } = file;
  const { parameters = [], bodyStart, end } = readMacro(source, first);
  const names = between(bodyStart - 1, end).filter((token) => source.isIdentifier(token));
  const callees = names.filter((token) => source.wordAfter(token) === "(");
  const counts = new Map<string, number>();
  for (const token of callees) counts.set(source.word(token), (counts.get(source.word(token)) ?? 0) + 1);
  const own = callees
    .filter((token) => parameters.includes(source.word(token)) || counts.get(source.word(token))! > 1)
    .flatMap((token) => between(token + 1, source.callEnd(token) ?? token))
    .filter((token) => !parameters.includes(source.word(token)) && /^[(,]$/.test(source.wordBefore(token)));
  return { own: own.map((token) => nameAt(file, token)), calls: names.map((token) => nameAt(file, token)) };
}

/** The longest token that is part of `name`, so that `COLOR_dark_red` is not taken for `red`. */
function bestPiece(tokens: Name[], name: string): Name | undefined {
  const pieces = tokens.filter(({ file: { source }, first }) => {
    const kind = source.tokens.kind(first);
    return (kind === TokenKind.Identifier || kind === TokenKind.Literal) && name.includes(source.word(first));
  });
  return sortedBy(pieces, ({ file, first }) => [-file.source.word(first).length])[0];
}

function between(before: number, after: number): number[] {
  return Array.from({ length: Math.max(0, after - before - 1) }, (_, i) => before + 1 + i);
}
