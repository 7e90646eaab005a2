import { isSource } from "../build/flags/language.js";
import { callablesAt, Calls, type Call, type CallOptions } from "../features/calls.js";
import { counterpart, isPair, siblingsOf } from "../features/counterpart.js";
import { highlights, type Highlight } from "../features/highlights.js";
import { implementations } from "../features/implementations.js";
import { inactiveRegions } from "../features/inactive.js";
import { links } from "../features/links.js";
import { outline, type OutlineItem } from "../features/outline.js";
import { semanticTokens, type SemanticToken, type TokenRequest } from "../features/semantic-tokens.js";
import { MAX_RESULTS, searchSymbols } from "../features/symbol-search.js";
import { symbolKey, type CodeSymbol } from "../features/symbols.js";
import type { Subject } from "../features/targets.js";
import { typeDefinition } from "../features/type-definition.js";
import { classesAt, subtypes, supertypes } from "../features/type-hierarchy.js";
import { SymbolTable } from "../index/symbols.js";
import type { Index } from "../index/snapshot.js";
import { sortedBy, uniqueBy } from "../base/collections.js";
import type { Include } from "../base/facts.js";
import { locationKey, type FilePosition, type Range } from "../base/position.js";
import { UserError } from "../base/problem.js";
import { ask, joined, type Answer, type Patience, type Question } from "./query.js";
import type { Engine } from "./engine.js";
import type { Workspace } from "./workspace.js";

const FILE_START = { line: 0, character: 0 };

/** The questions about how files, types and functions are built and hang together, and what each waits for. */
export class Structure {
  constructor(private readonly workspace: Workspace) {}

  outline(path: string, patience?: Patience): Promise<Answer<OutlineItem[]>> {
    return this.aboutFile(path, patience, (index, { options }) =>
      outline(index, path, options.settings.inactiveCode),
    );
  }

  links(path: string, patience?: Patience): Promise<Answer<Include[]>> {
    return this.aboutFile(path, patience, (index) => links(index, path));
  }

  tokens(path: string, request: TokenRequest, patience?: Patience): Promise<Answer<SemanticToken[]>> {
    return this.aboutFile(path, patience, (index) => semanticTokens(index, path, request));
  }

  inactiveRegions(path: string, patience?: Patience): Promise<Answer<Range[]>> {
    return this.aboutFile(path, patience, (index) => inactiveRegions(index, path));
  }

  highlights(at: FilePosition, patience?: Patience): Promise<Answer<Highlight[]>> {
    return this.aboutFile(at.path, patience, (index, { options }) =>
      highlights(index, at, options.settings.inactiveCode),
    );
  }

  async search(query: string, patience?: Patience): Promise<Answer<CodeSymbol[]>> {
    const answers = await Promise.all(
      this.workspace.projects.map((project) =>
        ask(
          project,
          {
            subject: { name: query },
            answer: (index, engine) => searchSymbols(index, symbolTableOf(engine), project.root, query),
            need: "recent changes",
          },
          patience,
        ).catch((error) => {
          // One folder that cannot work takes nothing from the others.
          if (error instanceof UserError) return { value: [] };
          throw error;
        }),
      ),
    );
    const { value, incomplete } = joined(answers);
    const best = sortedBy(uniqueBy(value, placedKey), ({ score }) => [-score]);
    return { value: best.slice(0, MAX_RESULTS), incomplete };
  }

  async counterpart(path: string, patience?: Patience): Promise<Answer<string | undefined>> {
    const siblings = siblingsOf(path);
    if (siblings.length === 1) return { value: siblings[0] };
    const subject = { path, position: FILE_START };
    const { contexts, indexer } = await this.workspace.projectFor(subject).engine();
    const namesakes = contexts.units.all.filter(({ command }) => isPair(path, command.file));
    indexer.prioritize(namesakes);
    const sources = namesakes.map(({ command }) => command.file);
    const { value, incomplete } = await this.ask(patience, {
      subject,
      answer: (index) => counterpart(index, path, sources),
      // A source has seen its header.
      need: isSource(path) ? "own file" : "whole index",
      isEnough: (found) => found?.isCertain === true,
    });
    return { value: value?.path, incomplete };
  }

  typeDefinition(subject: Subject, patience?: Patience): Promise<Answer<CodeSymbol[]>> {
    return this.ask(patience, {
      subject,
      answer: (index) => typeDefinition(index, subject),
      need: "whole index",
      isEnough: (types) => types.every(isSettled),
    });
  }

  implementations(subject: Subject, patience?: Patience): Promise<Answer<CodeSymbol[]>> {
    return this.everywhere(subject, patience, implementations, placedKey);
  }

  classesAt(subject: Subject, patience?: Patience): Promise<Answer<CodeSymbol[]>> {
    return this.ask(patience, {
      subject,
      answer: (index) => classesAt(index, subject),
      need: "a declaration",
    });
  }

  supertypes(subject: Subject, patience?: Patience): Promise<Answer<CodeSymbol[]>> {
    return this.ask(patience, {
      subject,
      answer: (index) => supertypes(index, subject),
      need: "definitions",
    });
  }

  subtypes(subject: Subject, patience?: Patience): Promise<Answer<CodeSymbol[]>> {
    return this.everywhere(subject, patience, subtypes, placedKey);
  }

  callablesAt(subject: Subject, patience?: Patience): Promise<Answer<CodeSymbol[]>> {
    return this.ask(patience, {
      subject,
      answer: (index) => callablesAt(index, subject),
      need: "definitions",
    });
  }

  callers(subject: Subject, patience?: Patience): Promise<Answer<Call[]>> {
    const answer = (index: Index, about: Subject, engine: Engine): Call[] =>
      callablesAt(index, about).flatMap((callee) => callsIn(index, engine).callersOf(callee));
    return this.everywhere(subject, patience, answer, ({ symbol }) => symbolKey(symbol));
  }

  callees(subject: Subject, patience?: Patience): Promise<Answer<Call[]>> {
    let isDefined = false;
    return this.ask(patience, {
      subject,
      answer: (index, engine) => {
        const callers = callablesAt(index, subject);
        isDefined = callers.every(isSettled);
        return callers.flatMap((caller) => callsIn(index, engine).calleesOf(caller));
      },
      need: "whole index",
      isEnough: (calls) => isDefined && calls.every(({ symbol }) => isSettled(symbol)),
    });
  }

  private ask<Value>(patience: Patience | undefined, question: Question<Value>): Promise<Answer<Value>> {
    return ask(this.workspace.projectFor(question.subject), question, patience);
  }

  private aboutFile<Value>(
    path: string,
    patience: Patience | undefined,
    answer: Question<Value>["answer"],
  ): Promise<Answer<Value>> {
    return this.ask(patience, { subject: { path, position: FILE_START }, answer, need: "own file" });
  }

  private async everywhere<Item>(
    subject: Subject,
    patience: Patience | undefined,
    answer: (index: Index, about: Subject, engine: Engine) => Item[],
    keyOf: (item: Item) => string,
  ): Promise<Answer<Item[]>> {
    const { value, incomplete } = await this.workspace.gather(subject, patience, (project, about) =>
      ask(
        project,
        { subject: about, answer: (index, engine) => answer(index, about, engine), need: "all uses" },
        patience,
      ),
    );
    return { value: uniqueBy(value, keyOf), incomplete };
  }
}

export function symbolTableOf({ cache, live }: Engine): SymbolTable {
  return new SymbolTable([live.overlay, cache.store]);
}

export function callsIn(index: Index, engine: Engine, options: Partial<CallOptions> = {}): Calls {
  return new Calls(index, { inactiveCode: engine.options.settings.inactiveCode, ...options });
}

/** No file that is still to be indexed would give it a better place. */
function isSettled({ isDefinition, isLibrary }: CodeSymbol): boolean {
  return isDefinition || isLibrary;
}

/** Holds across projects, in which what is private to a file has different ids. */
function placedKey(symbol: CodeSymbol): string {
  return `${symbol.scope} ${symbol.name} ${locationKey(symbol)}`;
}
