import { LRUCache } from "lru-cache";
import { CompletionResults } from "../clang/completion.js";
import type { TranslationUnit } from "../clang/translation-unit.js";
import { candidatesIn, type Candidate } from "./candidates.js";

const PROBE = "clindex_probe";
const MAX_LISTS = 48;

/**
 * The names that a file's leading includes bring in. Having the compiler list these takes ten times as long as
 * the rest of a completion, so each scope's are listed once, in a file that has nothing else, and then kept.
 */
export class PreambleNames {
  /** The file's `module` and `import` lines, whose names are listed with the preamble's. */
  imports = "";
  private readonly lists = new LRUCache<string, { results: CompletionResults; candidates: Candidate[] }>({
    max: MAX_LISTS,
    dispose: ({ results }) => results.dispose(),
  });

  constructor(
    private readonly unit: TranslationUnit,
    private readonly path: string,
  ) {}

  /** What can follow `lead` in a function after `scopes`. It is valid until many others have been asked for. */
  after(scopes: string, lead: string, unsaved: ReadonlyMap<string, Buffer>): Candidate[] {
    const code = `${this.imports}${scopes}void ${PROBE}(void) { ${lead}`;
    let list = this.lists.get(code);
    if (!list) {
      const text = Buffer.from(`${code}\n`);
      const texts = new Map([...unsaved, [this.path, text]]);
      const results = CompletionResults.at(this.unit.current, this.path, text.length - 1, texts, {
        macros: lead === "",
      });
      const candidates = candidatesIn(results).filter(
        ({ kind, name }) => kind !== "keyword" && name !== PROBE,
      );
      this.lists.set(code, (list = { results, candidates }));
    }
    return list.candidates;
  }

  dispose(): void {
    this.lists.clear();
  }
}
