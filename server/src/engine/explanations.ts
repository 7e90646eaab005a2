import type { AstQuestion, Explain, Explanation } from "../base/explanation.js";
import { UserError } from "../base/problem.js";
import type { Blocker } from "./other-files.js";
import type { Engine } from "./project/engine.js";
import { WorkerLost } from "./workers/loss.js";

/** What one query has asked of its file's AST. The first run of a feature only notes its questions. */
export class Explanations {
  private readonly answers = new Map<string, Explanation | undefined>();
  private readonly open = new Map<string, AstQuestion>();

  constructor(private readonly path: string | undefined) {}

  readonly explain: Explain = (question) => {
    const key = JSON.stringify(question);
    if (!this.answers.has(key)) this.open.set(key, question);
    return this.answers.get(key);
  };

  get isWaiting(): boolean {
    return this.open.size > 0;
  }

  /** The questions so far are dropped, since another state of the index may make them needless. */
  forget(): void {
    this.open.clear();
  }

  blocker(engine: Engine): Blocker | undefined {
    const { path } = this;
    const questions = [...this.open];
    if (questions.length === 0 || path === undefined || engine.isStandalone) return undefined;
    const wait = async (): Promise<void> => {
      for (const [key, question] of questions)
        this.answers.set(key, await engine.live.explain(path, question).catch(withoutAnswer));
      // The answer goes on at another place, of which an edited file's facts may know nothing yet.
      const leadsOn = questions.some(([key]) => this.answers.get(key)?.owner);
      if (leadsOn && !engine.guarded(() => engine.sources.storedUnitOf(path)))
        await engine.live.find(path)?.fetch("file", undefined, true);
    };
    return { isIndexing: false, reason: () => "the file is still being parsed", wait };
  }
}

/** A file that cannot be parsed keeps the answer of the index. */
function withoutAnswer(error: unknown): undefined {
  if (error instanceof WorkerLost || error instanceof UserError) return undefined;
  throw error;
}
