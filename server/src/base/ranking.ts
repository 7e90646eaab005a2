import fuzzysort from "fuzzysort";
import type { Rankable } from "./completion.js";
import { compareText } from "./files/paths.js";

/** The factor on an item's weight for each kind of match. */
const MATCH = { whole: 1.5, prefix: 1, prefixInOtherCase: 0.75, scattered: 0.6 };

/** The items that match `typed`, best first. An item that matches a word also matches each prefix of it. */
export function rank<Item extends Rankable>(
  items: Item[],
  typed: string,
  favour: (item: Item) => number = () => 1,
): Item[] {
  const lower = typed.toLowerCase();
  const scored = matching(items, typed).map((item) => ({
    item,
    score: item.weight * favour(item) * closeness(item.name, typed, lower),
  }));
  scored.sort((a, b) => b.score - a.score || compareText(a.item.name, b.item.name));
  return scored.map(({ item }) => item);
}

export function matching<Item extends Rankable>(items: Item[], typed: string): Item[] {
  const isMatch = matcherOf(typed);
  return items.filter(({ name }) => isMatch(name));
}

/** For long lists that are searched repeatedly: a bitmask of letters rules out most names. */
export function matchingAmongMany<Item extends Rankable>(items: Item[], typed: string): Item[] {
  const wanted = lettersOf(typed);
  const found: Item[] = [];
  const letters = letterTableOf(items);
  for (let at = 0; at < items.length; at++) if ((letters[at]! & wanted) === wanted) found.push(items[at]!);
  return matching(found, typed);
}

const letterTables = new WeakMap<Rankable[], Int32Array>();

export function letterTableOf(items: Rankable[]): Int32Array {
  let table = letterTables.get(items);
  if (!table) letterTables.set(items, (table = Int32Array.from(items, ({ name }) => lettersOf(name))));
  return table;
}

/** A bit for each ASCII letter, in either case. */
function lettersOf(name: string): number {
  let letters = 0;
  for (let at = 0; at < name.length; at++) {
    const code = name.charCodeAt(at);
    if (isUpper(code) || isLower(code)) letters |= 1 << (code & 31);
  }
  return letters;
}

function matcherOf(typed: string): (name: string) => boolean {
  const lower = typed.toLowerCase();
  return (name) => matches(name, lower) && !isHidden(name, typed);
}

/** Reserved names such as `__INT_MAX__` are many, so they match only if their `_` or first letters are typed. */
function isHidden(name: string, typed: string): boolean {
  if (!name.startsWith("_") || typed.startsWith("_") || !/^_[_A-Z]/.test(name)) return false;
  return !name.replace(/^_+/, "").startsWith(typed);
}

/** The letters come in order, and the first starts the name or one of its parts. */
function matches(name: string, lower: string): boolean {
  let found = 0;
  for (let at = 0; at < name.length && found < lower.length; at++) {
    const code = name.charCodeAt(at);
    const folded = isUpper(code) ? code + 32 : code > 127 ? name[at]!.toLowerCase().charCodeAt(0) : code;
    if (folded === lower.charCodeAt(found) && (found > 0 || startsPart(name, at))) found++;
  }
  return found === lower.length;
}

function startsPart(name: string, at: number): boolean {
  if (at === 0) return true;
  const before = name.charCodeAt(at - 1);
  if (!isUpper(before) && !isLower(before)) return true;
  return isUpper(name.charCodeAt(at)) && (isLower(before) || isLower(name.charCodeAt(at + 1)));
}

function isUpper(code: number): boolean {
  return code >= 65 && code <= 90;
}

function isLower(code: number): boolean {
  return code >= 97 && code <= 122;
}

function closeness(name: string, typed: string, lower: string): number {
  if (typed === "") return 1;
  if (name === typed) return MATCH.whole;
  const brevity = 0.9 + (0.1 * typed.length) / name.length;
  if (name.startsWith(typed)) return MATCH.prefix * brevity;
  if (name.slice(0, typed.length).toLowerCase() === lower) return MATCH.prefixInOtherCase * brevity;
  // One letter has no pattern to judge, and thousands of names match it.
  if (typed.length === 1) return (MATCH.scattered / 2) * brevity;
  // Given a plain string, fuzzysort would remember it for ever.
  return MATCH.scattered * (fuzzysort.single(typed, fuzzysort.prepare(name))?.score ?? 0);
}
