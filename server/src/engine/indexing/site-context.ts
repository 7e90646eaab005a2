import { append } from "../../base/collections.js";
import { isRecord, type EntityId } from "../../base/entity.js";
import { hash53, mix } from "../../base/hash.js";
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
    const outermost = bracesAround(source, token).filter(
      (brace) => !/^(?:[;{}]|)$/.test(source.wordBefore(brace)),
    );
    for (const brace of outermost) {
      const [first] = statementAround(source, brace);
      if (!/^(?:if|else|for|while|do|switch)$/.test(source.word(first)))
        this.addMacros(file, source.tokens.previous(brace));
    }
  }

  /** The macros in a token's statement, and if `isDeep` those in their bodies. */
  addMacros(file: SourceFile, token: number, isDeep = true): void {
    const { corpus } = this;
    const source = corpus.files.sourceOf(file);
    const [first, last] = statementAround(source, token);
    const due: string[] = [];
    for (let at = first; at <= last; at++) if (source.isIdentifier(at)) due.push(source.tokens.spelling(at));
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
    const seen = new Set<string>();
    for (const { row, range, kind, isDefinition, signature } of this.evidence.declarationsOf(id)) {
      const file = this.corpus.files.get(row.path);
      if (!file || (isRecord(kind) && !isDefinition) || (row.declarationsOnly && depth < MAX_DEPTH)) continue;
      const source = this.corpus.files.sourceOf(file);
      const offset = source.lines.offset(range.start);
      if (seen.has(`${file.id} ${offset}`)) continue;
      seen.add(`${file.id} ${offset}`);
      append(this.premises, file, { offset, value: mix(id | 0, hash53(signature) | 0) });
      if (depth >= MAX_DEPTH) continue;
      yield;
      const token = source.tokens.indexFrom(offset);
      this.addMacros(file, token);
      yield* this.addDeclarations(file, token, depth + 1);
    }
  }
}
