import { append, memoize, uniqueBy } from "../../base/collections.js";
import type { MacroDefinition } from "../../base/entity.js";
import type { Steps } from "../../base/turns.js";
import { TokenKind } from "../../syntax/lexer.js";
import {
  isGeneric,
  isOpen,
  matcherOf,
  pastesOf,
  patternsInCall,
  withParameters,
  type Pattern,
} from "../../syntax/paste-patterns.js";
import type { Corpus, Spelling } from "./corpus.js";
import { definitionOf } from "./evaluator.js";
import { Op, type Directive } from "./source-files.js";

/** A place that pastes. If the pattern is open, the calls of `define` decide what it makes. */
interface Paste extends Spelling {
  pattern: Pattern;
  define: Directive | undefined;
  /** The arguments are operands of `##` as they stand, and are not expanded first. */
  isVerbatim?: boolean;
  /** For a call, the definitions of its macro. */
  via?: Directive[];
}

const MAX_CALL_TOKENS = 2000;
const MAX_NAMES = 500;

/** Finds where `##` can make a word, by following patterns from the macros that paste out to their calls. */
export class Pastes {
  private readonly matcher = memoize(matcherOf);
  private readonly inCalls = new Map<string, Paste[]>();
  private readonly calls = new Map<string, Spelling[]>();
  /** Closed or no longer generic, by their first character, or "" if that is not fixed. */
  private readonly seeds = new Map<string, Paste[]>();
  private isSeeded = false;
  private macroNames: string[] | undefined;
  private readonly lookUp = memoize((pattern: Pattern): MacroDefinition[] | undefined => {
    const isName = !/[<*#]/.test(pattern);
    if (!isName && isGeneric(pattern)) return [];
    const all = (this.macroNames ??= this.corpus.files.macroNames.filter(Boolean));
    const names = isName ? [pattern] : all.filter(this.matcher(pattern));
    if (names.length > MAX_NAMES) return undefined;
    return uniqueBy(
      names.flatMap((name) => this.corpus.definesOf(name)),
      ({ text }) => text,
    ).map(definitionOf);
  });

  constructor(private readonly corpus: Corpus) {}

  /** The macro calls and bodies that can make the word. */
  *placesOf(word: string): Steps<Paste[]> {
    yield* this.seed();
    const places: Paste[] = [];
    // The name of a macro that pastes may itself be pasted, and then its arguments cannot be seen.
    const pasters = new Set<string>();
    const makes = ({ pattern }: Paste): boolean => this.matcher(pattern)(word);
    const due = this.seedsFor(word).filter(makes);
    for (const paste of yield* this.follow(due, makes)) {
      if (!isOpen(paste.pattern)) places.push(paste);
      else pasters.add(this.corpus.nameOf(paste.define!));
    }
    for (const name of pasters) {
      const makesName = ({ pattern }: Paste): boolean => !isGeneric(pattern) && this.matcher(pattern)(name);
      for (const paste of yield* this.follow(this.seedsFor(name).filter(makesName), makesName))
        if (!isOpen(paste.pattern)) places.push(paste);
    }
    return places;
  }

  private seedsFor(word: string): Paste[] {
    return [...(this.seeds.get(word[0]!) ?? []), ...(this.seeds.get("") ?? [])];
  }

  /** Generic patterns fit any word, so they are followed once for all. */
  *seed(): Steps {
    if (this.isSeeded) return;
    this.seeds.clear();
    const { corpus } = this;
    const runs: Paste[] = [];
    for (const file of corpus.all) {
      for (const define of file.directives) {
        if (define.op !== Op.Define || !define.text.includes("##") || !corpus.isLive(file, define.start))
          continue;
        for (const pattern of pastesOf(definitionOf(define)))
          runs.push({ file, offset: define.end - 1, pattern, define, isVerbatim: true });
        yield;
      }
    }
    const isSeed = ({ pattern }: Paste): boolean => !isOpen(pattern) || !isGeneric(pattern);
    const all = yield* this.follow(runs, () => true, isSeed);
    const generic = new Set(all.flatMap((paste) => (isSeed(paste) ? [] : corpus.nameOf(paste.define!))));
    for (const paste of all.filter(isSeed)) append(this.seeds, /^[^<*#]?/.exec(paste.pattern)![0], paste);
    for (const name of generic) {
      const makesName = ({ pattern }: Paste): boolean =>
        /^\w*[a-z]/i.test(pattern) && this.matcher(pattern)(name);
      for (const paste of yield* this.follow(this.seedsFor(name).filter(makesName), makesName))
        if (!isOpen(paste.pattern)) append(this.seeds, "", { ...paste, pattern: "*" });
    }
    this.isSeeded = true;
  }

  /** `start`, and all that is wanted of what the open ones come to in their macros' calls. */
  private *follow(
    start: Paste[],
    isWanted: (paste: Paste) => boolean,
    isEnd = (paste: Paste) => !isOpen(paste.pattern),
  ): Steps<Paste[]> {
    const all = [...start];
    const followed = new Set<string>();
    for (const paste of all) {
      if (isEnd(paste)) continue;
      const name = this.corpus.nameOf(paste.define!);
      const key = `${name} ${paste.pattern} ${paste.isVerbatim}`;
      if (followed.has(key) || paste.pattern.length > 200) continue;
      followed.add(key);
      if (!this.inCalls.has(key)) this.inCalls.set(key, yield* this.pastesInCalls(name, paste));
      for (const next of this.inCalls.get(key)!) if (isWanted(next)) all.push(next);
    }
    return all;
  }

  private *pastesInCalls(name: string, { pattern, isVerbatim }: Paste): Steps<Paste[]> {
    const { corpus } = this;
    if (!this.calls.has(name)) this.calls.set(name, yield* corpus.spellingsOf(name));
    const pastes: Paste[] = [];
    const lookUp = isVerbatim ? () => [] : this.lookUp;
    const via = corpus.definesOf(name);
    for (const call of this.calls.get(name)!) {
      const source = corpus.files.sourceOf(call.file);
      const { tokens } = source;
      const token = tokens.indexFrom(call.offset);
      const define = corpus.defineAt(call);
      const macro = define ? definitionOf(define) : { body: "" };
      const isNamed = /^(?:define|undef|ifn?def|defined)$/.test(source.wordBefore(token));
      const isTested =
        source.wordBefore(token) === "(" && source.wordBefore(tokens.previous(token)) === "defined";
      // A macro is not expanded in its own body.
      if (isNamed || isTested || (define && corpus.nameOf(define) === name)) continue;
      if (define && !corpus.isLive(call.file, call.offset)) continue;
      const end = source.callEnd(token);
      const isAlias =
        define && !macro.parameters && tokens.kind(tokens.next(token)) === TokenKind.DirectiveEnd;
      let inside: string[] | undefined = end !== undefined && end - token < MAX_CALL_TOKENS ? [] : undefined;
      for (let at = tokens.next(tokens.next(token)); inside && at < end!; at = tokens.next(at)) {
        if (tokens.kind(at) === TokenKind.DirectiveStart) inside = undefined;
        else inside.push(tokens.spelling(at));
      }
      const patterns = isAlias
        ? [pattern]
        : patternsInCall(pattern, inside && withParameters(inside, macro), lookUp);
      for (const made of new Set(patterns))
        if (made) pastes.push({ ...call, pattern: made, define, via, isVerbatim: isAlias && isVerbatim });
      yield;
    }
    return pastes;
  }
}
