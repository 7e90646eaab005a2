import { groupBy } from "../base/collections.js";
import type { MacroDefinition } from "../base/entity.js";
import { tokenize } from "./macro-tokens.js";

/**
 * The words that `##` can make. Besides word characters it has `*` for any text, `#` for a number, `<0>` for the
 * first argument of the macro that it is in, and `<1+>` for any argument from the second on.
 */
export type Pattern = string;

/** The definitions of the macros whose names fit. Undefined if there are very many. */
export type MacroLookup = (name: Pattern) => MacroDefinition[] | undefined;

const ANY = "*";
const PARAMETER = /<(\d+)(\+?)>/g;
const WORD = /^(?:[\w$\x80-\uFFFF*#]|<\d+\+?>)+$/;
const MAX_STEPS = 2000;
const MAX_PATTERNS = 24;

/** Whether it still depends on a macro's arguments. */
export function isOpen(pattern: Pattern): boolean {
  return pattern.includes("<");
}

/** Whether it has no letter of its own, and so fits most names. */
export function isGeneric(pattern: Pattern): boolean {
  return !/[a-z\x80-\uFFFF]/i.test(pattern);
}

export function matcherOf(pattern: Pattern): (word: string) => boolean {
  const pieces = pattern.replace(PARAMETER, ANY).replaceAll("#", "0*").split(/\*+/);
  if (pieces.length === 1) return (word) => word === pattern;
  const start = /^[^<*#]*/.exec(pattern)![0];
  const parts = pattern.replace(PARAMETER, ANY).replace(/\*+/g, ANY).replaceAll("$", "\\$");
  // Many wildcards would take exponential time, and fit nearly anything.
  const source = pieces.length > 5 ? "" : `^${parts.replaceAll(ANY, ".*").replaceAll("#", "\\d+")}$`;
  let expression: RegExp | undefined;
  return (word) => word.startsWith(start) && (expression ??= new RegExp(source)).test(word);
}

/** The tokens of a macro's body, with patterns for its parameters. */
export function withParameters(words: string[], { parameters = [] }: MacroDefinition): string[] {
  const patterns = new Map(
    parameters.map((name, at) =>
      name.endsWith("...") ? [name.slice(0, -3) || "__VA_ARGS__", `<${at}+>`] : [name, `<${at}>`],
    ),
  );
  // Neither `*` nor `#` may pass for a pattern.
  return words.map((word) => patterns.get(word) ?? (word === ANY || word === "#" ? "." : word));
}

/** What each run of `##` in the macro's body makes. */
export function pastesOf(macro: MacroDefinition): Pattern[] {
  const words = bodyOf(macro);
  const runs: string[][] = [];
  words.forEach((word, at) => {
    if (!WORD.test(word) || word === "##") return;
    if (words[at - 1] === "##" && WORD.test(words[at - 2] ?? "")) runs.at(-1)!.push(word);
    else runs.push([word]);
  });
  return runs.filter((run) => run.length > 1).map((run) => run.join(""));
}

/** What `pattern` becomes in a call with these tokens between its parentheses, or in one that cannot be seen. */
export function patternsInCall(
  pattern: Pattern,
  inside: string[] | undefined,
  lookUp: MacroLookup,
): Pattern[] {
  const given = inside && splitArguments(inside);
  const values = new Values(lookUp);
  const parts = pattern.split(/(<\d+\+?>)/).map((part) => {
    const [, index, isRest] = /^<(\d+)(\+?)>$/.exec(part) ?? [];
    if (index === undefined) return [part];
    if (!given) return [ANY];
    // Variable arguments shift those behind them.
    const spread = given.findIndex((words) => words.some((word) => word.endsWith("+>")));
    const first = spread >= 0 ? Math.min(spread, Number(index)) : Number(index);
    const candidates = given.slice(first, isRest || first === spread ? undefined : first + 1);
    // A missing argument is in another, which expands to several.
    return candidates.length > 0 ? candidates.flatMap((words) => values.of(words)) : [isRest ? "" : ANY];
  });
  return product(parts);
}

/** Finds the words that tokens may begin or end with once they are expanded. */
class Values {
  private steps = 0;

  constructor(private readonly lookUp: MacroLookup) {}

  of(words: string[], active: string[] = []): Pattern[] {
    if (words.length === 0) return [""];
    if (words.length > 1 && ++this.steps > MAX_STEPS) return [ANY];
    const runs: string[][][] = [];
    for (let at = 0; at < words.length; at++) {
      if (words[at] === "##") continue;
      const end = WORD.test(words[at]!) && words[at + 1] === "(" ? closingOf(words, at + 1) : at;
      if (words[at - 1] !== "##" || runs.length === 0) runs.push([]);
      runs.at(-1)!.push(words.slice(at, end + 1));
      at = end;
    }
    return [...new Set([runs[0] ?? [], runs.at(-1) ?? []])].flatMap((run) => {
      const made = product(run.map((piece) => this.ofPiece(piece, active)));
      if (run.length < 2) return made;
      const [last, ...call] = run.at(-1)!;
      const isCalled = this.lookUp(last!)?.length === 0;
      return made.flatMap((word) => this.ofPiece([word, ...(isCalled ? call : [])], active));
    });
  }

  /** A word, perhaps with arguments. */
  private ofPiece([word = "", ...call]: string[], active: string[]): Pattern[] {
    if (word === "__LINE__" || word === "__COUNTER__") return [word, "#"];
    if (!WORD.test(word)) return word === "" ? [""] : [];
    if (call.length > 0 && isGeneric(word)) return [word, ANY];
    const macros = active.includes(word) ? [] : this.lookUp(word);
    if (!macros) return [ANY];
    const expansions = macros.flatMap((macro) => {
      const inner = [...active, word];
      if (!macro.parameters) return this.of([...bodyOf(macro), ...call], inner);
      if (call.length === 0) return [];
      if (call.some((token) => token.endsWith("+>"))) return [ANY];
      // Arguments are expanded first, so the macro may be called in them again.
      const given = splitArguments(call.slice(1, -1));
      const body = bodyOf(macro).flatMap((token) => {
        const [, index, isRest] = /^<(\d+)(\+?)>$/.exec(token) ?? [];
        if (index === undefined) return token === word ? "." : token;
        const words = given
          .slice(Number(index), isRest ? undefined : Number(index) + 1)
          .flatMap((one) => [",", ...one]);
        return words.length > 1 ? words.slice(1) : "";
      });
      // An argument that expands to several would change a count.
      return this.of(body, active).map((value) => (/^\d+$/.test(value) ? "#" : value));
    });
    return narrowed(call.length > 0 && macros.length > 0 ? expansions : [word, ...expansions]);
  }
}

const bodies = new WeakMap<MacroDefinition, string[]>();

function bodyOf(macro: MacroDefinition): string[] {
  let words = bodies.get(macro);
  words ??= withParameters(
    tokenize(macro.body).map(({ text }) => text),
    macro,
  );
  bodies.set(macro, words);
  return words;
}

function product(parts: Pattern[][]): Pattern[] {
  return parts.reduce(
    (starts, part) => narrowed(narrowed(part).flatMap((end) => starts.map((start) => start + end))),
    [""],
  );
}

/** A few patterns that together fit all that these do. */
function narrowed(all: Pattern[]): Pattern[] {
  let patterns = [...new Set(all)];
  for (let length = 16; patterns.length > MAX_PATTERNS; length >>= 1) {
    const startOf = (pattern: Pattern): string => /^[^<*#]*/.exec(pattern)![0].slice(0, length);
    patterns = [...groupBy(patterns, startOf)].map(([start, alike]) =>
      alike.length > 1 ? start + ANY : alike[0]!,
    );
  }
  return patterns;
}

function splitArguments(words: string[]): string[][] {
  const all: string[][] = [[]];
  let depth = 0;
  for (const word of words) {
    depth += word === "(" ? 1 : word === ")" ? -1 : 0;
    if (word === "," && depth === 0) all.push([]);
    else all.at(-1)!.push(word);
  }
  return all;
}

function closingOf(words: string[], opening: number): number {
  for (let at = opening, depth = 0; at < words.length; at++) {
    depth += words[at] === "(" ? 1 : words[at] === ")" ? -1 : 0;
    if (depth === 0) return at;
  }
  return words.length - 1;
}
