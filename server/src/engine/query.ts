import { confirmedTargets, type Subject } from "../features/targets.js";
import type { Index } from "../index/snapshot.js";
import type { Engine } from "./engine.js";
import type { Project } from "./project.js";
import { anyOf, until } from "./signals.js";
import { Waiter, type Need } from "./waiter.js";

export interface Question<Value> {
  subject: Subject;
  answer: (index: Index, engine: Engine) => Value;
  /** What the answer needs of files that are still to be indexed. */
  need: Need;
  /** Says that an answer is good whatever else is to come. */
  isEnough?: (value: Value) => boolean;
  /** A draft of the subject's file will do in place of its parse. */
  takesDraft?: boolean;
}

export interface Patience {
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
  question: Omit<Question<Value>, "answer"> & { answer: (index: Index) => Value },
  patience?: Patience,
): Promise<Answer<Value>> {
  const { subject, answer } = question;
  const early = "path" in subject ? project.headStart?.ask(subject, answer) : undefined;
  return early ? Promise.resolve(early) : ask(project, { ...question, takesDraft: true }, patience);
}

/** Answers as soon as what is still being parsed can no longer matter, or when patience runs out. */
export async function ask<Value>(
  project: Project,
  question: Question<Value>,
  patience: Patience = {},
): Promise<Answer<Value>> {
  const { subject } = question;
  const path = "path" in subject ? subject.path : undefined;
  const timeout = patience.maxWaitMs === undefined ? [] : [AbortSignal.timeout(patience.maxWaitMs)];
  const stop = anyOf([...timeout, ...(patience.signal ? [patience.signal] : [])]);
  const start = Date.now();
  let { onWait } = patience;
  let waiter: Waiter | undefined;
  let mayDraft = question.takesDraft;
  if (path !== undefined) project.recheck(path);
  for (;;) {
    const engine = await project.engine();
    patience.signal?.throwIfAborted();
    if (waiter?.engine !== engine) waiter = new Waiter(engine, path, start, stop);
    const current = waiter;
    const { store } = engine.cache;
    let obstacle = engine.guarded(() => current.forOwnFile(question.need));
    const attempt = (index: Index): Answer<Value> | undefined => {
      const early = question.isEnough && { value: question.answer(index, engine) };
      if (!obstacle && early && question.isEnough?.(early.value)) return early;
      obstacle ??= current.forOtherFiles(index, subject, question.need);
      if (obstacle && !stop.aborted) return undefined;
      return {
        ...(early ?? { value: question.answer(index, engine) }),
        incomplete: obstacle && shortfall(engine),
      };
    };
    const drafting = obstacle && mayDraft && "path" in subject ? engine.live.draft(subject) : undefined;
    mayDraft = false;
    if (drafting) {
      const draft = await until(stop, () => drafting);
      obstacle = undefined;
      const isUsable = draft && draft.own.contentHash === project.documents.hashOf(path!);
      const answer =
        isUsable && engine.read(path, (index) => confirmedTargets(index, subject) && attempt(index), draft);
      if (answer && engine.cache.store === store) return answer;
      continue;
    }
    if (!obstacle || stop.aborted) {
      const answer = engine.read(path, attempt);
      // A store that was replaced meanwhile has yet to be filled.
      if (answer && (engine.cache.store === store || stop.aborted)) return answer;
    }
    if (!obstacle) continue;
    if (obstacle.isIndexing) {
      onWait?.();
      onWait = undefined;
    }
    await until(stop, obstacle.wait);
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
