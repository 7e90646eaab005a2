import { groupBy, memoize, sortedBy, uniqueBy } from "../base/collections.js";
import type { Command } from "../base/command.js";
import { displayPath } from "../base/files/files.js";
import { UserError } from "../base/problem.js";
import { anyOf } from "../base/signals.js";
import type { ByteEdit, Trace } from "../base/trace.js";
import { isCxx } from "../build/flags/language.js";
import { Refusal } from "../features/rename/refusal.js";
import type { Draft, RenameEdit } from "../features/rename/rename.js";
import { Judge } from "../features/rename/verdict.js";
import type { Recipe } from "../frontend/preamble/recipe.js";
import { guessInputs } from "../index/units.js";
import { SourceText } from "../syntax/source-text.js";
import type { Engine } from "./project/engine.js";
import type { WaitOptions } from "./query.js";
import { WorkerLost } from "./workers/loss.js";

/** While a person waits, no parse starts later than this: of a unit that has either name, and of any other. */
const LIMIT_MS = { named: 10_000, other: 3000 };
/** Finding which doubtful edits the code needs takes a parse for each. */
const MAX_DOUBTS_TRIED = 8;

export interface RenameOptions extends WaitOptions {
  /** Called as the compiler checks the units. */
  onProgress?: (done: number, total: number) => void;
}

interface Task {
  recipe: Recipe;
  limitMs: number;
  /** It is not indexed yet, so it may read none of the edited files. */
  isPending?: boolean;
}

interface Failure {
  recipe: Recipe;
  before: Trace;
  objection: string;
}

/** Has the compiler parse one project's units without and with the edits of a rename, and compares what they mean. */
export class RenameCheck {
  private readonly judge: Judge;
  private readonly texts: Map<string, string>;
  private readonly start = Date.now();

  /** `edits` and `texts` are those of all projects. */
  constructor(
    private readonly engine: Engine,
    private readonly draft: Draft,
    private readonly edits: RenameEdit[],
    texts: Map<string, string>,
    private readonly options: RenameOptions,
  ) {
    const { root, documents } = engine.options;
    this.texts = new Map([...documents.unsaved, ...texts]);
    const textOf = (path: string): string | undefined => this.texts.get(path) ?? documents.textOf(path);
    const { oldName, homes } = draft.plan;
    this.judge = new Judge({ root, oldName, newName: draft.newName, homes, textOf });
  }

  /** Throws a `Refusal`, or returns notes for the user. It lifts the doubt from edits that the code turns out to need. */
  async run(): Promise<string[]> {
    const tasks = this.tasks();
    const signal = this.options.signal ?? new AbortController().signal;
    if (this.draft.isUnmangled && tasks[0]) await this.refuseLibraryName(tasks[0].recipe.command, signal);
    for (;;) {
      const { failure, notes } = await this.checkAll(tasks, signal);
      signal.throwIfAborted();
      if (!failure) return [...this.judge.notes, ...notes];
      const needed = await this.neededEdits(failure, signal);
      if (needed.length === 0) throw new Refusal(failure.objection);
      for (const edit of needed) edit.doubt = undefined;
    }
  }

  private tasks(): Task[] {
    const { contexts, live, indexer } = this.engine;
    const { units, looseFiles, instantiators, isOpen } = this.draft.reach;
    const loose = looseFiles.map((path) => {
      const { host, command } = live.find(path)?.plan ?? contexts.planFor(path);
      return (host ?? command)!;
    });
    const pending = isOpen ? indexer.pending.filter(({ command }) => isCxx(command.language)) : [];
    const task = (command: Command, limitMs: number, isPending = false): Task => ({
      recipe: this.quickRecipe(command) ?? { path: command.file, command },
      limitMs,
      isPending,
    });
    return uniqueBy(
      [
        ...[...units.map(({ command }) => command), ...loose].map((one) => task(one, LIMIT_MS.named)),
        ...instantiators.map(({ command }) => task(command, LIMIT_MS.other)),
        ...pending.map(({ command }) => task(command, LIMIT_MS.other, true)),
      ],
      ({ recipe: { command } }) => [command.file, ...command.arguments].join("\0"),
    );
  }

  /** If all edits are in the code of one open source, its preamble spares parsing the headers. */
  private quickRecipe(command: Command): Recipe | undefined {
    const { file } = command;
    const live = this.engine.live.find(file);
    if (this.draft.reach.isOpen || live?.plan?.command !== command || !live.ast?.canComplete)
      return undefined;
    const { recipe } = live.ast.last!;
    const leading = recipe.preamble?.text;
    const isUntouched =
      leading !== undefined &&
      this.texts.get(file)?.startsWith(leading) &&
      !leading.includes(this.draft.plan.oldName) &&
      this.edits.every(({ path }) => path === file);
    return isUntouched ? recipe : undefined;
  }

  private async checkAll(
    tasks: Task[],
    cancel: AbortSignal,
  ): Promise<{ failure?: Failure; notes: string[] }> {
    const { maxWaitMs, onProgress } = this.options;
    const over = new AbortController();
    const signal = anyOf([cancel, over.signal]);
    const edits = this.edits.filter(({ doubt }) => !doubt);
    const queue = tasks.toReversed();
    let [done, total] = [0, tasks.length];
    let failure: Failure | undefined;
    let loss = "";
    const work = async (): Promise<void> => {
      for (let task; !signal.aborted && (task = queue.pop());) {
        const { recipe, limitMs, isPending } = task;
        if (maxWaitMs !== undefined && task !== tasks[0] && Date.now() - this.start > limitMs) return;
        if (isPending && !guessInputs(recipe.command).some((path) => this.draft.texts.has(path))) {
          total--;
          continue;
        }
        onProgress?.(done, total);
        try {
          const [before, after] = await Promise.all([
            this.trace(recipe, [], signal),
            this.trace(recipe, edits, signal),
          ]);
          const objection = this.judge.objection(before, after, this.inBytes(edits));
          if (objection) failure ??= { recipe, before, objection };
          if (objection) over.abort();
          done++;
        } catch (error) {
          if (signal.aborted) return;
          if (!(error instanceof WorkerLost || error instanceof UserError)) throw error;
          loss ||= ` ${displayPath(this.engine.options.root, recipe.path)} is left out because ${error.message}.`;
        }
      }
    };
    const lanes = Array.from({ length: Math.ceil(this.engine.spareWorkers.size / 2) }, work);
    await Promise.all(lanes).finally(() => over.abort());
    const shortfall = `The compiler has checked ${done} of the ${total} units that the rename may affect.${loss}`;
    return { failure, notes: done < total ? [shortfall] : [] };
  }

  /** The fewest doubtful edits with which the unit keeps its meaning, such as that of a name in a `requires`. */
  private async neededEdits({ recipe, before }: Failure, signal: AbortSignal): Promise<RenameEdit[]> {
    const read = new Set(before.bindings.map(({ path }) => path));
    const doubtful = this.edits.filter(({ doubt, path }) => doubt && doubt !== "inactive" && read.has(path));
    const passes = async (added: RenameEdit[]): Promise<boolean> => {
      const edits = [...this.edits.filter(({ doubt }) => !doubt), ...added];
      return !this.judge.objection(before, await this.trace(recipe, edits, signal), this.inBytes(edits));
    };
    if (doubtful.length === 0 || doubtful.length > MAX_DOUBTS_TRIED || !(await passes(doubtful))) return [];
    let needed = doubtful;
    for (const edit of doubtful) {
      const fewer = needed.filter((other) => other !== edit);
      if (fewer.length > 0 && (await passes(fewer))) needed = fewer;
    }
    return needed;
  }

  private async refuseLibraryName(command: Command, signal: AbortSignal): Promise<void> {
    const name = this.draft.newName;
    const header = await this.engine.spareWorkers.run("libraryHeaderOf", { command, name }, signal);
    if (header) throw new Refusal(`"${name}" clashes with a symbol of the C library, declared in ${header}.`);
  }

  private trace(recipe: Recipe, edits: RenameEdit[], signal: AbortSignal): Promise<Trace> {
    const { plan, newName, hasMethod } = this.draft;
    const texts = new Map(this.texts);
    // The preamble has those already.
    if (recipe.preamble)
      for (const { path } of this.engine.live.find(recipe.path)?.ast?.last?.headers ?? []) texts.delete(path);
    const job = {
      recipe,
      texts,
      edits: this.inBytes(edits),
      names: [plan.oldName, newName],
      withOverrides: hasMethod,
    };
    return this.engine.spareWorkers.run("trace", job, signal);
  }

  private readonly inBytes = memoize((edits: RenameEdit[]): Map<string, ByteEdit[]> => {
    const files = [...groupBy(edits, ({ path }) => path)].map(([path, inFile]) => {
      const { lines } = SourceText.fromText(this.texts.get(path)!);
      const converted = inFile.map(({ range, newText }) => ({
        start: lines.offset(range.start),
        end: lines.offset(range.end),
        text: newText,
      }));
      return [path, sortedBy(converted, ({ start }) => [start])] as const;
    });
    return new Map(files);
  });
}
