import { anyOf, until } from "../base/signals.js";
import { confirmedTargets, type Subject } from "../features/targets.js";
import type { Snapshot } from "../index/snapshot.js";
import type { Engine } from "./project/engine.js";
import type { Project } from "./project/project.js";
import { Waiter, type Need } from "./waiter.js";

export interface Question<Value> {
  subject: Subject;
  answer: (snapshot: Snapshot, engine: Engine) => Value;
  /** What the answer needs of files that are still to be indexed. */
  need: Need;
  /** Says that an answer is good whatever else is to come. */
  isEnough?: (value: Value) => boolean;
  /** A draft of the subject's file will do in place of its parse. */
  takesDraft?: boolean;
}

export interface WaitOptions {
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

/** For a question that needs only the name at its position, and what declares that. It can often be answered sooner. */
export function askAboutName<Value>(
  project: Project,
  question: Omit<Question<Value>, "answer"> & { answer: (snapshot: Snapshot) => Value },
  wait?: WaitOptions,
): Promise<Answer<Value>> {
  const { subject, answer } = question;
  const early = "path" in subject ? project.warmStart?.ask(subject, answer) : undefined;
  return early ? Promise.resolve(early) : ask(project, { ...question, takesDraft: true }, wait);
}

/** Answers as soon as what is still being parsed can no longer matter, or when patience runs out. */
export async function ask<Value>(
  project: Project,
  question: Question<Value>,
  wait: WaitOptions = {},
): Promise<Answer<Value>> {
  const { subject } = question;
  const path = "path" in subject ? subject.path : undefined;
  const timeout = wait.maxWaitMs === undefined ? [] : [AbortSignal.timeout(wait.maxWaitMs)];
  const stop = anyOf([...timeout, ...(wait.signal ? [wait.signal] : [])]);
  const start = Date.now();
  let { onWait } = wait;
  let waiter: Waiter | undefined;
  let mayDraft = question.takesDraft;
  if (path !== undefined) project.recheck(path);
  for (;;) {
    const engine = await project.engine();
    wait.signal?.throwIfAborted();
    if (waiter?.engine !== engine) waiter = new Waiter(engine, path, start, stop);
    const current = waiter;
    const { store } = engine.cache;
    let blocker = engine.guarded(() => current.forOwnFile(question.need));
    const attempt = (snapshot: Snapshot): Answer<Value> | undefined => {
      const early = question.isEnough && { value: question.answer(snapshot, engine) };
      if (!blocker && early && question.isEnough?.(early.value)) return early;
      blocker ??= current.forOtherFiles(snapshot, subject, question.need);
      if (blocker && !stop.aborted) return undefined;
      return {
        ...(early ?? { value: question.answer(snapshot, engine) }),
        incomplete: blocker && shortfall(engine),
      };
    };
    const drafting = blocker && mayDraft && "path" in subject ? engine.live.draft(subject) : undefined;
    mayDraft = false;
    if (drafting) {
      const draft = await until(stop, () => drafting);
      blocker = undefined;
      const isUsable = draft && draft.own.contentHash === project.documents.hashOf(path!);
      const answer =
        isUsable &&
        engine.read(path, (snapshot) => confirmedTargets(snapshot, subject) && attempt(snapshot), draft);
      if (answer && engine.cache.store === store) return answer;
      continue;
    }
    if (!blocker || stop.aborted) {
      const answer = engine.read(path, attempt);
      // A store that was replaced meanwhile has yet to be filled.
      if (answer && (engine.cache.store === store || stop.aborted)) return answer;
    }
    if (!blocker) continue;
    if (blocker.isIndexing) {
      onWait?.();
      onWait = undefined;
    }
    await until(stop, blocker.wait);
  }
}

export function joined<Item>(answers: Answer<Item[]>[]): Answer<Item[]> {
  return {
    value: answers.flatMap(({ value }) => value),
    incomplete: answers.find(({ incomplete }) => incomplete)?.incomplete,
  };
}

function shortfall({ indexer }: Engine): string {
  const { done, total } = indexer.progress;
  return indexer.isIdle
    ? "an open file is still being parsed"
    : `${done} of ${total} files have been indexed so far`;
}
