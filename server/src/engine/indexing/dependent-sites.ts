import { memoize } from "../../base/collections.js";
import { Role, type Occurrence } from "../../base/facts.js";
import { positionKey } from "../../base/position.js";
import type { Steps } from "../../base/turns.js";
import type { Corpus } from "../../build/preprocess/corpus.js";
import { definitionOf } from "../../build/preprocess/evaluator.js";
import type { Site } from "../../build/preprocess/word-search.js";
import { mayBeInTemplate } from "../../syntax/sites.js";
import type { SourceText } from "../../syntax/source-text.js";
import type { Evidence } from "./evidence.js";
import { isLocalAt, type HeaderQuestion } from "./header-coverage.js";

/** Finds the places whose meaning an instantiation can add to, going by their text and what is stored of them. */
export class DependentSites {
  private readonly writesTemplate = memoize((macro: string): boolean => {
    const due = new Set([macro]);
    for (const name of due) {
      for (const { body } of this.corpus.definesOf(name).map(definitionOf)) {
        if (/\btemplate ?<|\] ?\([^()]*\bauto\b/.test(body)) return true;
        for (const word of body.match(/[A-Za-z_]\w*/g) ?? []) due.add(word);
      }
    }
    return false;
  });

  constructor(
    private readonly corpus: Corpus,
    private readonly evidence: Evidence,
  ) {}

  *of({ file, sites, ids, isAny }: HeaderQuestion): Steps<Site[]> {
    const { corpus, evidence } = this;
    const source = corpus.files.sourceOf(file);
    const found = evidence.positionsOf(isAny ? [] : ids, file.path!);
    const mayBeFoundByArguments =
      ids.length === 0 || ids.some((id) => evidence.declarationsOf(id)[0]?.kind === "function");
    const dependent: Site[] = [];
    for (const site of sites) {
      yield;
      const position = source.lines.position(site.offset);
      if (site.isInDefine || site.isBase || found.has(positionKey(position))) continue;
      const token = source.tokens.indexFrom(site.offset);
      const named = evidence.confirmedAt(file.path!, position);
      const isUnqualified = mayBeFoundByArguments && source.wordBefore(token) !== "::";
      if (isLocalAt(evidence, file, source, token) || (site.isSpelled && isResolved(named, isUnqualified)))
        continue;
      if (this.mayBeInTemplate(source, token)) dependent.push(site);
    }
    return dependent;
  }

  /** A macro can also put its arguments, or what it leads to, into a template of its own. */
  private mayBeInTemplate(source: SourceText, token: number): boolean {
    const calls = source.brackets.ancestors(token).filter((opening) => source.word(opening) === "(");
    const macros = [token, ...calls.map((opening) => source.tokens.previous(opening))];
    return (
      mayBeInTemplate(source, token, this.writesTemplate) ||
      macros.some((at) => this.writesTemplate(source.word(at)))
    );
  }
}

/** A dependent call has all the overloads that a unit has declared before it, and may find more by its arguments. */
function isResolved(named: Occurrence[], mayBeFoundByArguments: boolean): boolean {
  const functions = named.filter(({ kind }) => kind === "function");
  return (
    named.length > 0 &&
    named.every(({ roles }) => !(roles & Role.Candidate)) &&
    new Set(functions.map(({ entity }) => entity)).size < 2 &&
    (!mayBeFoundByArguments || functions.every(({ roles }) => roles & Role.Declaration))
  );
}
