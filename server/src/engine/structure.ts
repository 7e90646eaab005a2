import { sortedBy, uniqueBy } from "../base/collections.js";
import type { Include } from "../base/facts.js";
import { locationKey, type FilePosition, type Range } from "../base/position.js";
import { UserError } from "../base/problem.js";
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
import type { Snapshot } from "../index/snapshot.js";
import { SymbolTable } from "../index/symbols.js";
import type { Engine } from "./project/engine.js";
import { ask, joined, type Answer, type Question, type WaitOptions } from "./query.js";
import type { Workspace } from "./workspace.js";

const FILE_START = { line: 0, character: 0 };

/** The questions about how files, types and functions are built and hang together, and what each waits for. */
export class Structure {
  constructor(private readonly workspace: Workspace) {}

  outline(path: string, wait?: WaitOptions): Promise<Answer<OutlineItem[]>> {
    return this.aboutFile(path, wait, (snapshot, { options }) =>
      outline(snapshot, path, options.settings.inactiveCode),
    );
  }

  links(path: string, wait?: WaitOptions): Promise<Answer<Include[]>> {
    return this.aboutFile(path, wait, (snapshot) => links(snapshot, path));
  }

  tokens(path: string, request: TokenRequest, wait?: WaitOptions): Promise<Answer<SemanticToken[]>> {
    return this.aboutFile(path, wait, (snapshot) => semanticTokens(snapshot, path, request));
  }

  inactiveRegions(path: string, wait?: WaitOptions): Promise<Answer<Range[]>> {
    return this.aboutFile(path, wait, (snapshot) => inactiveRegions(snapshot, path));
  }

  highlights(at: FilePosition, wait?: WaitOptions): Promise<Answer<Highlight[]>> {
    return this.aboutFile(at.path, wait, (snapshot, { options }) =>
      highlights(snapshot, at, options.settings.inactiveCode),
    );
  }

  async search(query: string, wait?: WaitOptions): Promise<Answer<CodeSymbol[]>> {
    const answers = await Promise.all(
      this.workspace.projects.map((project) =>
        ask(
          project,
          {
            subject: { name: query },
            answer: (snapshot, engine) => searchSymbols(snapshot, symbolTableOf(engine), project.root, query),
            need: "recent changes",
          },
          wait,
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

  async counterpart(path: string, wait?: WaitOptions): Promise<Answer<string | undefined>> {
    const siblings = siblingsOf(path);
    if (siblings.length === 1) return { value: siblings[0] };
    const subject = { path, position: FILE_START };
    const { contexts, indexer } = await this.workspace.projectFor(subject).engine();
    const namesakes = contexts.units.all.filter(({ command }) => isPair(path, command.file));
    indexer.prioritize(namesakes);
    const sources = namesakes.map(({ command }) => command.file);
    const { value, incomplete } = await this.ask(wait, {
      subject,
      answer: (snapshot) => counterpart(snapshot, path, sources),
      // A source has seen its header.
      need: isSource(path) ? "own file" : "whole index",
      isEnough: (found) => found?.isCertain === true,
    });
    return { value: value?.path, incomplete };
  }

  typeDefinition(subject: Subject, wait?: WaitOptions): Promise<Answer<CodeSymbol[]>> {
    return this.ask(wait, {
      subject,
      answer: (snapshot) => typeDefinition(snapshot, subject),
      need: "whole index",
      isEnough: (types) => types.every(isSettled),
    });
  }

  implementations(subject: Subject, wait?: WaitOptions): Promise<Answer<CodeSymbol[]>> {
    return this.everywhere(subject, wait, implementations, placedKey);
  }

  classesAt(subject: Subject, wait?: WaitOptions): Promise<Answer<CodeSymbol[]>> {
    return this.ask(wait, {
      subject,
      answer: (snapshot) => classesAt(snapshot, subject),
      need: "a declaration",
    });
  }

  supertypes(subject: Subject, wait?: WaitOptions): Promise<Answer<CodeSymbol[]>> {
    return this.ask(wait, {
      subject,
      answer: (snapshot) => supertypes(snapshot, subject),
      need: "definitions",
    });
  }

  subtypes(subject: Subject, wait?: WaitOptions): Promise<Answer<CodeSymbol[]>> {
    return this.everywhere(subject, wait, subtypes, placedKey);
  }

  callablesAt(subject: Subject, wait?: WaitOptions): Promise<Answer<CodeSymbol[]>> {
    return this.ask(wait, {
      subject,
      answer: (snapshot) => callablesAt(snapshot, subject),
      need: "definitions",
    });
  }

  callers(subject: Subject, wait?: WaitOptions): Promise<Answer<Call[]>> {
    const answer = (snapshot: Snapshot, about: Subject, engine: Engine): Call[] =>
      callablesAt(snapshot, about).flatMap((callee) => callsIn(snapshot, engine).callersOf(callee));
    return this.everywhere(subject, wait, answer, ({ symbol }) => symbolKey(symbol));
  }

  callees(subject: Subject, wait?: WaitOptions): Promise<Answer<Call[]>> {
    let isDefined = false;
    return this.ask(wait, {
      subject,
      answer: (snapshot, engine) => {
        const callers = callablesAt(snapshot, subject);
        isDefined = callers.every(isSettled);
        return callers.flatMap((caller) => callsIn(snapshot, engine).calleesOf(caller));
      },
      need: "whole index",
      isEnough: (calls) => isDefined && calls.every(({ symbol }) => isSettled(symbol)),
    });
  }

  private ask<Value>(wait: WaitOptions | undefined, question: Question<Value>): Promise<Answer<Value>> {
    return ask(this.workspace.projectFor(question.subject), question, wait);
  }

  private aboutFile<Value>(
    path: string,
    wait: WaitOptions | undefined,
    answer: Question<Value>["answer"],
  ): Promise<Answer<Value>> {
    return this.ask(wait, { subject: { path, position: FILE_START }, answer, need: "own file" });
  }

  private async everywhere<Item>(
    subject: Subject,
    wait: WaitOptions | undefined,
    answer: (snapshot: Snapshot, about: Subject, engine: Engine) => Item[],
    keyOf: (item: Item) => string,
  ): Promise<Answer<Item[]>> {
    const { value, incomplete } = await this.workspace.gather(subject, wait, (project, about) =>
      ask(
        project,
        { subject: about, answer: (snapshot, engine) => answer(snapshot, about, engine), need: "all uses" },
        wait,
      ),
    );
    return { value: uniqueBy(value, keyOf), incomplete };
  }
}

export function symbolTableOf({ cache, live }: Engine): SymbolTable {
  return new SymbolTable([live.overlay, cache.store]);
}

export function callsIn(snapshot: Snapshot, engine: Engine, options: Partial<CallOptions> = {}): Calls {
  return new Calls(snapshot, { inactiveCode: engine.options.settings.inactiveCode, ...options });
}

/** No file that is still to be indexed would give it a better place. */
function isSettled({ isDefinition, isLibrary }: CodeSymbol): boolean {
  return isDefinition || isLibrary;
}

/** Holds across projects, in which what is private to a file has different ids. */
function placedKey(symbol: CodeSymbol): string {
  return `${symbol.scope} ${symbol.name} ${locationKey(symbol)}`;
}
