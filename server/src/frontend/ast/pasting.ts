import { groupBy, lowerBound } from "../../base/collections.js";
import { TokenKind } from "../../syntax/lexer.js";
import { readMacro } from "../../syntax/macro-directives.js";
import { nameAt, type Name } from "./facts-builder.js";
import type { Place, UnitFile } from "./unit-files.js";
import type { UnitScan } from "./unit-scan.js";

const MAX_LISTS = 32;

/** One macro call can make thousands of names, so what is read from a call or a definition is kept with its file. */
function perToken<Value, Rest extends unknown[] = []>(
  read: (name: Name, ...rest: Rest) => Value,
): (name: Name, ...rest: Rest) => Value {
  const known = new WeakMap<UnitFile, Map<number, Value>>();
  return (name, ...rest) => {
    const values = known.get(name.file) ?? new Map<number, Value>();
    if (!values.has(name.first)) known.set(name.file, values.set(name.first, read(name, ...rest)));
    return values.get(name.first)!;
  };
}

/** Of the macro call at `site`, the argument that was pasted into `name`. */
export function argumentBehind(site: Name, name: string): Name | undefined {
  return longestPiece([piecesOfCall(site)], name);
}

const piecesOfCall = perToken(({ file, first }) =>
  piecesOf(file, between(first, file.source.callEnd(first) ?? first)),
);

/** The first and last token of each argument of a macro call. Only parentheses protect a comma. */
const argumentsOf = perToken(({ file: { source }, first }) => {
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
});

/** For a macro's definition, each run of words that `##` joins; a parameter is given by its position. */
const pastesIn = perToken(({ file: { source }, first }) => {
  const { parameters = [], bodyStart, end } = readMacro(source, first);
  const runs: (string | number)[][] = [];
  for (let token = bodyStart; token < end; token++) {
    if (source.wordAfter(token) !== "##" || source.wordBefore(token) === "##") continue;
    const words = [source.word(token)];
    for (let at = token; source.wordAfter(at) === "##";)
      words.push(source.word((at = source.tokens.next(source.tokens.next(at)))));
    runs.push(words.map((word) => (parameters.includes(word) ? parameters.indexOf(word) : word)));
  }
  return runs.filter((run) => run.some((piece) => typeof piece === "number"));
});

/** The names that `macro` pastes together in the call at `site`, each with the last argument that is part of it. */
export function pastedNames(site: Name, macro: Place): { name: string; token: number }[] {
  const runs = pastesIn(macroAt(macro));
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
export function isOnlyPasted(scan: UnitScan, site: Name, token: number): boolean {
  const place = scan.of(site.file).macros.get(site.file.source.tokens.start(site.first))?.place;
  if (!place) return false;
  const spans = argumentsOf(site);
  const position = lowerBound(spans.length, (at) => spans[at]![1] < token);
  return position < spans.length && pastedParametersOf(macroAt(place))[position] === true;
}

const pastedParametersOf = perToken(({ file: { source }, first }) => {
  const { parameters = [], bodyStart, end } = readMacro(source, first);
  const uses = groupBy(between(bodyStart - 1, end), (token) => source.word(token));
  return parameters.map((parameter) =>
    uses
      .get(parameter)
      ?.every((at) => source.wordBefore(at).startsWith("#") || source.wordAfter(at) === "##"),
  );
});

/** If the macro at `site` expands a list such as `X(red) X(green)`, the entry that was pasted into `name`. */
export function listEntryBehind(scan: UnitScan, site: Name, name: string): Name | undefined {
  if (argumentBehind(site, name)) return undefined;
  return longestPiece(listsOfCall(nameAt(site.file, outermostName(site)), scan), name);
}

const listsOfCall = perToken(({ file, first }, scan: UnitScan) => {
  const lists = new Set<MacroList>();
  const add = (macro: Name): unknown => lists.size < MAX_LISTS && lists.add(listIn(macro));
  for (const token of between(first - 1, (file.source.callEnd(first) ?? first) + 1)) {
    const place = scan.of(file).macros.get(file.source.tokens.start(token))?.place;
    (place ? [macroAt(place)] : definedBeside(file, [token])).forEach(add);
  }
  for (const { nested } of lists) nested.forEach(add);
  return Array.from(lists, ({ entries }) => entries);
});

/** In `COLORS(AS_ENUM)`, what `AS_ENUM` makes is located at that argument, while the list is `COLORS`. */
function outermostName({ file: { source }, first }: Name): number {
  if (!/^[(,]$/.test(source.wordBefore(first)) || !/^[),]$/.test(source.wordAfter(first))) return first;
  const opening = source.brackets.enclosing(first) ?? -1;
  return source.word(opening) === "(" ? source.tokens.previous(opening) : first;
}

interface MacroList {
  /** The arguments of the calls in the body that repeat, or whose callee is a parameter. */
  entries: Pieces;
  /** The macros of the same file that the body names. */
  nested: Name[];
}

const listIn = perToken(({ file, first }): MacroList => {
  const { source } = file;
  const { parameters = [], bodyStart, end } = readMacro(source, first);
  const names = between(bodyStart - 1, end).filter((token) => source.isIdentifier(token));
  const callees = names.filter((token) => source.wordAfter(token) === "(");
  const calls = groupBy(callees, (token) => source.word(token));
  const entries = callees
    .filter((token) => parameters.includes(source.word(token)) || calls.get(source.word(token))!.length > 1)
    .flatMap((token) => between(token + 1, source.callEnd(token) ?? token))
    .filter((token) => !parameters.includes(source.word(token)) && /^[(,]$/.test(source.wordBefore(token)));
  return { entries: piecesOf(file, entries), nested: definedBeside(file, names) };
});

function definedBeside(file: UnitFile, tokens: number[]): Name[] {
  const { source } = file;
  const words = [...new Set(tokens.map((token) => source.word(token)))];
  const defines = words.flatMap((word) => source.definesOf(word).slice(0, MAX_LISTS));
  return defines.slice(0, MAX_LISTS).map((token) => nameAt(file, token));
}

function macroAt({ file, offset }: Place): Name {
  return nameAt(file, file.source.tokens.indexFrom(offset));
}

/** Tokens that `##` could take, by their spelling. */
interface Pieces {
  file: UnitFile;
  firstTokens: Map<string, number>;
  lengths: Set<number>;
}

function piecesOf(file: UnitFile, tokens: number[]): Pieces {
  const { source } = file;
  const words = tokens.filter(
    (at) => source.isIdentifier(at) || source.tokens.kind(at) === TokenKind.Literal,
  );
  const firstTokens = new Map(words.reverse().map((token) => [source.word(token), token]));
  return { file, firstTokens, lengths: new Set(Array.from(firstTokens.keys(), ({ length }) => length)) };
}

/** The longest, so that `COLOR_dark_red` is not taken for `red`, and of those the first. */
function longestPiece(all: Pieces[], name: string): Name | undefined {
  for (let length = name.length; length > 0; length--) {
    for (const { file, firstTokens, lengths } of all) {
      if (!lengths.has(length)) continue;
      let first = Infinity;
      for (let start = 0; start + length <= name.length; start++)
        first = Math.min(first, firstTokens.get(name.slice(start, start + length)) ?? Infinity);
      if (first < Infinity) return nameAt(file, first);
    }
  }
  return undefined;
}

function between(before: number, after: number): number[] {
  return Array.from({ length: Math.max(0, after - before - 1) }, (_, i) => before + 1 + i);
}
