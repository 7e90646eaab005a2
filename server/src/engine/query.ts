import type { Explain } from "../base/explanation.js";
import { anyOf, until } from "../base/signals.js";
import type { Subject } from "../features/targets.js";
import type { Snapshot } from "../index/snapshot.js";
import { Explanations } from "./explanations.js";
import { isAboutOneName, isAboutUses, type Need } from "./indexing/needs.js";
import type { Project } from "./project/project.js";
import { Waiter } from "./waiter.js";

export interface Query<Value> {
  /** A position, a file or a name. Without one, the query is about the whole project. */
  scope?: Subject | { path: string };
  needs: Need;
  /** Says that the answer reads other files only by lookups that the snapshot records. Units may then be unfinished. */
  isFocused?: boolean;
  /** Says that no pending unit can change this answer, so that none is awaited. */
  isFinal?: (value: Value) => boolean;
  /** The project to ask, if not the one that `scope` is in. */
  project?: Project;
}

export interface WaitOptions {
  /** Set for a person who is waiting. Without it, a query waits until its answer is complete. */
  maxWaitMs?: number;
  signal?: AbortSignal;
  /** Called once, if the answer has to wait for the index. */
  onWait?: () => void;
}

export interface Answer<Value> {
  value: Value;
  /** Why it may lack something. */
  incomplete?: string;
}

/** Answers that are asked for in passing wait only briefly for other files, and then say what they may lack. */
const BRIEF_WAIT_MS: Partial<Record<Need, number>> = { documentation: 1000, symbols: 3000 };

/** The body of `Workspace.query`: answers once no pending work can change the answer, or when the wait is over. */
export async function runQuery<Value>(
  project: Project,
  query: Query<Value>,
  feature: (snapshot: Snapshot, explain: Explain) => Value,
  wait: WaitOptions,
): Promise<Answer<Value>> {
  const { scope, needs, isFinal } = query;
  const path = scope && "path" in scope ? scope.path : undefined;
  const subject = scope && ("name" in scope || "position" in scope) ? scope : undefined;
  const at = isAboutOneName(needs) && subject && "position" in subject ? subject : undefined;
  const explanations = new Explanations(path);
  const answer = (snapshot: Snapshot): Value => {
    explanations.forget();
    return feature(snapshot, explanations.explain);
  };
  const early = at && project.warmStart?.answer(at, answer);
  if (early && !explanations.isWaiting) return early;

  const limit = (ms: number | undefined): AbortSignal[] =>
    ms === undefined || wait.maxWaitMs === undefined ? [] : [AbortSignal.timeout(ms)];
  const stop = anyOf([...limit(wait.maxWaitMs), ...(wait.signal ? [wait.signal] : [])]);
  const stopForOthers = anyOf([stop, ...limit(BRIEF_WAIT_MS[needs])]);
  const start = Date.now();
  let { onWait } = wait;
  let waiter: Waiter | undefined;

  await project.refresh(path, needs !== "file" && needs !== "nothing");
  for (;;) {
    const engine = await project.engine();
    wait.signal?.throwIfAborted();
    if (waiter?.engine !== engine) waiter = new Waiter(engine, path, subject, query, start, stop);
    const current = waiter;
    const { store } = engine.cache;
    let blocker = engine.guarded(() => current.forOwnFile());
    let deadline = stop;
    const attempt = (snapshot: Snapshot): Answer<Value> | undefined => {
      blocker ??= snapshot.lookups.unrecorded(() => current.forMoreOfOwnFile(snapshot));
      if (blocker && !stop.aborted) return undefined;
      // What it looks up tells which other units it needs.
      const isTried = isFinal ?? (isAboutOneName(needs) || isAboutUses(needs));
      const first = isTried ? { value: answer(snapshot) } : undefined;
      blocker ??= explanations.blocker(engine);
      if (!blocker && first && isFinal?.(first.value)) return first;
      if (!blocker) [blocker, deadline] = [current.forOtherFiles(snapshot), stopForOthers];
      if (blocker && !deadline.aborted) return undefined;
      return {
        ...(first ?? { value: answer(snapshot) }),
        incomplete: blocker?.reason() ?? current.shortfall(),
      };
    };
    if (!blocker || stop.aborted) {
      const found = engine.read(path, attempt, {
        position: current.position,
        mayBeOld: needs === "nothing",
        mayBeUnfinished: current.mayBeUnfinished,
      });
      // A store that was replaced meanwhile has yet to be filled.
      if (found && (engine.cache.store === store || stop.aborted)) return found;
    }
    if (!blocker) continue;
    if (blocker.isIndexing) {
      onWait?.();
      onWait = undefined;
    }
    await until(deadline, blocker.wait);
  }
}
