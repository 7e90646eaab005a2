import { memoize } from "../base/collections.js";
import type { MacroDefinition } from "../base/entity.js";
import { tokenize } from "./macro-tokens.js";
import { pastesOf, withParameters } from "./paste-patterns.js";

/** What becomes of a value, from the least that a compiler can make of it to the most. */
export const Fate = {
  /** It is dropped, or is an argument of a function that only runs with the program. */
  RunTime: 0,
  /** It is part of an expression or statement. */
  Plain: 1,
  /** It may be pasted into a name, or be a constant, a size or a template's argument. */
  CompileTime: 2,
} as const;

/** What the expansion of some words may do. */
export interface Effects {
  readsLine: boolean;
  quotes: boolean;
  pastes: boolean;
}

export interface Definitions {
  /** In any configuration that was parsed. */
  macrosNamed(name: string): MacroDefinition[];
  isRunTimeFunction(name: string): boolean;
}

export const READS_LINE = /^(?:__LINE__|__builtin_(?:LINE|COLUMN|source_location))$/;
const NEEDS_CONSTANT =
  /^(?:const|constexpr|constinit|enum|static_assert|_Static_assert|alignas|_Alignas|__attribute(?:__)?|__builtin_choose_expr|_BitInt|requires)$/;
const PARAMETER = /^<(\d+)(\+?)>$/;
const MAX_PASTED = 256;

/** Tells, without expanding them, how macros depend on the layout of their call. It errs towards more. */
export class MacroEffects {
  private readonly macros = memoize((name: string) =>
    (/^[\w$\x80-\uFFFF]+$/.test(name) ? this.definitions.macrosNamed(name) : []).map((macro) => {
      const words = tokenize(macro.body).map(({ text }) => text);
      return {
        macro,
        quotes: words.includes("#"),
        words: withParameters(words, macro),
        pastes: pastesOf(macro),
      };
    }),
  );
  private readonly effects = new Map<string, Effects>();
  private readonly fates = new Map<string, number>();

  constructor(private readonly definitions: Definitions) {}

  isMacro(name: string): boolean {
    return this.macros(name).length > 0;
  }

  /** `pieces` are the words of the call, from which it may paste the name of another macro. */
  of(name: string, pieces: string[] = []): Effects {
    const key = [name, ...pieces].join();
    let effects = this.effects.get(key);
    if (effects) return effects;
    this.effects.set(key, (effects = { readsLine: false, quotes: false, pastes: false }));
    const reached = new Set([name]);
    for (const word of reached) {
      effects.readsLine ||= READS_LINE.test(word);
      for (const { quotes, words, pastes } of this.macros(word)) {
        effects.quotes ||= quotes;
        effects.pastes ||= pastes.length > 0;
        for (const next of [...words, ...pastes.flatMap((pattern) => filled(pattern, pieces))])
          reached.add(next);
      }
    }
    return effects;
  }

  /** Of the line numbers in the expansion of `words[at]`. */
  fateOfLine(words: string[], at: number): number {
    const name = words[at]!;
    const inside = READS_LINE.test(name)
      ? Fate.Plain
      : this.worst(name, name, (body, token) =>
          this.of(body[token]!).readsLine ? this.fateOfLine(body, token) : Fate.RunTime,
        );
    return inside === Fate.Plain ? this.fateAt(words, at) : inside;
  }

  /** Of a value at `words[at]`, going by what stands before it in its statement. */
  fateAt(words: string[], at: number): number {
    if (words[at + 1] === "##" || (words[at - 1] === "##" && words[at - 2] !== ",")) return Fate.CompileTime;
    let [depth, angles, argument, isLabelled] = [0, 0, 0, false];
    while (--at >= 0) {
      const word = words[at]!;
      if (depth === 0 && (word === ";" || word === "}") && !/^[,)]$/.test(words[at + 1]!)) break;
      if (/^[)\]}]$/.test(word)) depth++;
      else if (depth > 0) depth -= Number(/^[([{]$/.test(word));
      else if (word === "[" || NEEDS_CONSTANT.test(word) || (word === "case" && !isLabelled))
        return Fate.CompileTime;
      else if (word === "<" && angles-- === 0) return Fate.CompileTime;
      else if (word === ">" || word === ">>") angles += word.length;
      else if (word === ",") argument++;
      else if (word === ":") isLabelled = true;
      else if (word === "{" && /^(?:[(){};]|const|else|do|)$/.test(words[at - 1] ?? "")) break;
      else if (word === "(" || word === "{") {
        const fate = word === "(" ? this.fateOfArgument(words, at - 1, argument) : Fate.Plain;
        if (fate !== Fate.Plain) return fate;
        argument = 0;
      }
    }
    return Fate.Plain;
  }

  private fateOfArgument(words: string[], callee: number, position: number): number {
    const name = words[callee] ?? "";
    // The callee may be any macro.
    if (PARAMETER.test(name) || words[callee - 1] === "##") return Fate.CompileTime;
    if (!this.isMacro(name)) return this.definitions.isRunTimeFunction(name) ? Fate.RunTime : Fate.Plain;
    return this.worst(`${name} ${position}`, name, (body, token, { parameters }) => {
      if (!parameters)
        return token === body.length - 1 ? this.fateOfArgument(body, token, position) : Fate.Plain;
      const [, index, isRest] = PARAMETER.exec(body[token]!) ?? [];
      if (isRest ? Number(index) > position : Number(index) !== position) return Fate.RunTime;
      // Variable arguments are passed on as several.
      const skipped = isRest ? Array.from({ length: position - Number(index) }, () => ",") : [];
      const start = body[token - 1] === "##" && body[token - 2] === "," ? token - 1 : token;
      return this.fateAt(body.toSpliced(start, 0, ...skipped), token + skipped.length);
    });
  }

  /** Over all tokens of all definitions of a macro. Inside its own expansion, its name is an ordinary word. */
  private worst(
    key: string,
    name: string,
    fateOf: (body: string[], token: number, macro: MacroDefinition) => number,
  ): number {
    if (!this.fates.has(key)) {
      this.fates.set(key, Fate.Plain);
      const fates = this.macros(name).flatMap(({ macro, words }) =>
        words.map((_, at) => fateOf(words, at, macro)),
      );
      this.fates.set(key, Math.max(Fate.RunTime, ...new Set(fates)));
    }
    return this.fates.get(key)!;
  }
}

/** The words that a pattern makes of `pieces`. */
function filled(pattern: string, pieces: string[]): string[] {
  return pattern
    .split(/<\d+\+?>/)
    .map((part) => [part])
    .reduce((starts, [part]) =>
      starts.flatMap((start) => pieces.map((piece) => start + piece + part)).slice(0, MAX_PASTED),
    );
}
