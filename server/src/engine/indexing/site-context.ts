import { append } from "../../base/collections.js";
import { isFunction, isRecord, type EntityId } from "../../base/entity.js";
import { Role } from "../../base/facts.js";
import { hash53 } from "../../base/hash.js";
import type { Steps } from "../../base/turns.js";
import type { Corpus } from "../../build/preprocess/corpus.js";
import { definitionOf } from "../../build/preprocess/evaluator.js";
import { Op, type SourceFile } from "../../build/preprocess/source-files.js";
import { bracesAround, statementAround } from "../../syntax/sites.js";
import type { Evidence } from "./evidence.js";

/** A definition or declaration on which a meaning rests. Those with the same `value` are alike. */
export interface Premise {
  offset: number;
  value: number;
  isMacro?: boolean;
}

/** As in `a->b->c`, where `c` rests on the type of `b`, and that on an alias. */
const MAX_DEPTH = 3;
const BLOCK = /^(?:if|else|for|while|do|switch|case|default)$/;
const IDENTIFIER = /[A-Za-z_$\x80-\xFF][\w$\x80-\xFF]*/g;

/** Collects what the meaning of some places in a header rests on. Units that read the same of it mean the same. */
export class SiteContext {
  readonly premises = new Map<SourceFile, Premise[]>();
  /** With whether their bodies have been followed. */
  private readonly words = new Map<string, boolean>();
  private readonly entities = new Set<EntityId>();

  constructor(
    private readonly corpus: Corpus,
    private readonly evidence: Evidence,
  ) {}

  /** The macros in the heads of the functions, classes and namespaces around a token. */
  addScopes(file: SourceFile, token: number): void {
    const source = this.corpus.files.sourceOf(file);
    for (const brace of bracesAround(source, token)) {
      const last = source.tokens.previous(brace);
      const isBlock =
        /^[;{}]?$/.test(source.word(last)) || BLOCK.test(source.word(statementAround(source, last)[0]));
      if (!isBlock) this.addMacros(file, last);
    }
  }

  /** The macros that a token is an argument of. As in an X-macro list, they decide what is done with it. */
  addCallers(file: SourceFile, token: number): void {
    const source = this.corpus.files.sourceOf(file);
    const openings = source.brackets.ancestors(token).filter((opening) => source.word(opening) === "(");
    this.addWords(
      openings.map((opening) => source.tokens.spelling(source.tokens.previous(opening))),
      false,
    );
  }

  /** The macros in a token's statement, and those in their bodies. */
  addMacros(file: SourceFile, token: number): void {
    const source = this.corpus.files.sourceOf(file);
    const [first, last] = statementAround(source, token);
    const words: string[] = [];
    for (let at = first; at <= last; at++)
      if (source.isIdentifier(at)) words.push(source.tokens.spelling(at));
    this.addWords(words, true);
  }

  /** The declarations of what a token's statement names. */
  *addDeclarations(file: SourceFile, token: number, depth = 0): Steps {
    const source = this.corpus.files.sourceOf(file);
    const [first, last] = statementAround(source, token).map((at) => source.firstLineOf(at)) as [
      number,
      number,
    ];
    for (let line = first; line <= last; line++) {
      for (const { entity, kind } of this.evidence.occurrencesOnLine(file.path!, line))
        if (kind && kind !== "macro" && kind !== "namespace") yield* this.addEntity(entity, depth);
    }
  }

  /** With a `depth`, also what its declarations rest on. */
  *addEntity(id: EntityId, depth = MAX_DEPTH): Steps {
    if (this.entities.has(id)) return;
    this.entities.add(id);
    for (const { row, range, kind, roles } of this.evidence.declarationsOf(id)) {
      const file = this.corpus.files.get(row.path);
      if (
        !file ||
        (isRecord(kind) && !(roles & Role.Definition)) ||
        (row.declarationsOnly && depth < MAX_DEPTH)
      )
        continue;
      yield;
      const source = this.corpus.files.sourceOf(file);
      const token = source.tokenAt(range.start);
      // The declarations of a function agree, while each of an alias may give another type.
      const text = isFunction(kind) ? "" : source.code(...statementAround(source, token));
      append(this.premises, file, { offset: source.tokens.start(token), value: hash53(text, id) });
      if (depth >= MAX_DEPTH) continue;
      this.addMacros(file, token);
      yield* this.addDeclarations(file, token, depth + 1);
    }
  }

  private addWords(due: string[], isDeep: boolean): void {
    const { corpus } = this;
    for (const word of due) {
      if (this.words.get(word) || this.words.get(word) === isDeep) continue;
      this.words.set(word, isDeep);
      for (const setter of corpus.files.setters(word)) {
        if (!corpus.isLive(setter.file, setter.start)) continue;
        const isDefine = setter.op === Op.Define;
        append(this.premises, setter.file, {
          offset: setter.start,
          value: hash53(isDefine ? setter.text : "#", setter.macro),
          isMacro: true,
        });
        if (!isDefine || !isDeep) continue;
        const { body, parameters } = definitionOf(setter);
        for (const inner of body.match(IDENTIFIER) ?? []) if (!parameters?.includes(inner)) due.push(inner);
      }
    }
  }
}
