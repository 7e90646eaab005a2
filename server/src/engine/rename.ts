import { setImmediate } from "node:timers/promises";
import { sortedBy, uniqueBy } from "../base/collections.js";
import { nameId } from "../base/facts.js";
import { displayPath } from "../base/files/files.js";
import { locationKey, type FilePosition, type Location } from "../base/position.js";
import { until } from "../base/signals.js";
import { isHeader, isSource } from "../build/flags/language.js";
import { references } from "../features/references.js";
import { checkEncodings, checkFailedUnits } from "../features/rename/preconditions.js";
import { Refusal } from "../features/rename/refusal.js";
import { draftRename, prepareRename, type Draft, type RenamePlan } from "../features/rename/rename.js";
import { surroundingsOf } from "../features/rename/surroundings.js";
import { buildNote, unbuiltFilesNaming, type Unbuilt } from "../features/rename/unbuilt.js";
import { targetsOf } from "../features/targets.js";
import { Read } from "../index/lookups.js";
import type { Snapshot } from "../index/snapshot.js";
import { guessInputs } from "../index/units.js";
import type { Need } from "./indexing/needs.js";
import type { Engine } from "./project/engine.js";
import type { Project } from "./project/project.js";
import type { Answer, Query, WaitOptions } from "./query.js";
import { RenameCheck, type RenameOptions } from "./rename-check.js";
import type { Workspace } from "./workspace.js";

// The queries that a rename takes. What to edit, and when to refuse, is decided in features/rename.

/** How many headers outside the build are parsed, and for how long while a person waits. A warning lists the rest. */
const MAX_HEADERS = 100;
const HEADERS_MS = 8000;

export type RenameStart = ReturnType<typeof prepareRename>;

/** Waits only for the file itself, since the user has yet to type a name. Throws a `Refusal`. */
export async function prepareRenameIn(
  workspace: Workspace,
  at: FilePosition,
  wait: WaitOptions = {},
): Promise<RenameStart> {
  const roots = workspace.projects.map(({ root }) => root);
  const prepare = (needs: Need): Promise<Answer<RenameStart | Refusal>> =>
    workspace.query(
      { scope: at, needs },
      (snapshot) => {
        const start = (): RenameStart | Refusal =>
          orRefusal(() => prepareRename(snapshot, surroundingsOf(snapshot, roots), at));
        return needs === "uses" ? start() : snapshot.lookups.unrecorded(start);
      },
      wait,
    );
  let found = await prepare("declaration");
  // Pending units may expand the macro or instantiate the template that the name is in.
  if (found.value instanceof Refusal && found.value.isForLackOfFacts && !found.incomplete)
    found = await prepare("uses");
  if (!(found.value instanceof Refusal)) return found.value;
  throw found.incomplete ? incompleteIndex(found.incomplete) : found.value;
}

/** The edits in every project that shares the symbol, once the compiler has checked them. Throws a `Refusal`. */
export async function renameIn(
  workspace: Workspace,
  at: FilePosition,
  newName: string,
  options: RenameOptions = {},
): Promise<RenamePlan> {
  const { plan, drafts } = await draftRenameIn(workspace, at, newName, options);
  const texts = new Map([...drafts.values()].flatMap((draft) => [...draft.texts]));
  for (const [project, draft] of drafts) {
    const notes = await new RenameCheck(await project.engine(), draft, plan.edits, texts, options).run();
    plan.notes = [...new Set([...plan.notes, ...notes])];
  }
  // A host knows the versions of the open files.
  const { documents, root } = workspace.projectOf(at.path)!;
  const [changed] =
    [...texts].find(([path, text]) => !documents.has(path) && documents.textOf(path) !== text) ?? [];
  if (changed) throw new Refusal(`${displayPath(root, changed)} changed during the rename. Try again.`);
  return plan;
}

/** The part of `renameIn` that the index decides. */
export async function draftRenameIn(
  workspace: Workspace,
  at: FilePosition,
  newName: string,
  wait: WaitOptions = {},
): Promise<{ plan: RenamePlan; drafts: Map<Project, Draft> }> {
  const project = workspace.projectOf(at.path)!;
  const roots = workspace.projects.map(({ root }) => root);
  const complete = async <Value>(
    query: Query<Value>,
    answer: (snapshot: Snapshot) => Value,
  ): Promise<Value> => {
    const { value, incomplete } = await workspace.query(query, answer, wait);
    if (incomplete) throw incompleteIndex(incomplete);
    return value;
  };
  const draftIn = async (one: Project, scope: FilePosition): Promise<Draft> => {
    // An edit of a file that has changed unnoticed would land in the wrong place.
    one.recheckAll();
    const draft = await complete({ project: one, scope, needs: "uses" }, (snapshot) =>
      draftFrom(snapshot, roots, scope, newName),
    );
    if (draft instanceof Refusal) throw draft;
    return draft;
  };
  const joined = (): RenamePlan => {
    const edits = [...drafts.values()].flatMap(({ plan }) => plan.edits);
    const certainFirst = sortedBy(edits, ({ doubt }) => [doubt !== undefined]);
    return { ...drafts.get(project)!.plan, edits: uniqueBy(certainFirst, locationKey) };
  };

  const drafts = new Map([[project, await draftIn(project, at)]]);
  let plan = joined();
  if (plan.isShared) {
    for (const other of workspace.projects.filter((one) => one !== project)) {
      const home = await complete({ project: other, needs: "project" }, (snapshot) =>
        plan.homes.find(({ path }) => snapshot.holds(path)),
      );
      if (home) drafts.set(other, await draftIn(other, { path: home.path, position: home.range.start }));
    }
    const { paths, isCut } = await unbuiltFilesIn(workspace, joined());
    const parsed = await withHeadersParsed(await project.engine(), paths, plan.homes, wait, async () => {
      drafts.set(project, await draftIn(project, at));
      return complete({ project, needs: "nothing" }, (snapshot) =>
        paths.filter((path) => snapshot.holds(path)),
      );
    });
    plan = { ...joined(), unbuilt: { paths: paths.filter((path) => !parsed.includes(path)), isCut } };
  }
  checkEncodings(project.root, plan, newName);
  return { plan, drafts };
}

export async function buildNoteIn(workspace: Workspace, plan: RenamePlan): Promise<string | undefined> {
  const [home] = plan.homes;
  if (!home || !plan.isShared) return undefined;
  const { build, options } = await workspace.projectOf(home.path)!.engine();
  return buildNote(options.root, build, plan);
}

async function unbuiltFilesIn(workspace: Workspace, plan: RenamePlan): Promise<Unbuilt> {
  const engines = await Promise.all(workspace.projects.map((project) => project.engine()));
  const indexed = engines.flatMap((one) =>
    one.guarded(() => one.cache.store.inputs()).map(({ path }) => path),
  );
  const { build, options } = await workspace.projectOf(plan.homes[0]!.path)!.engine();
  return unbuiltFilesNaming({ ...options, build, indexed }, plan);
}

/** Runs `action` while queries see those of the files that are headers and include a declaration, if there are any. */
async function withHeadersParsed(
  { live, contexts, options }: Engine,
  files: string[],
  homes: Location[],
  wait: WaitOptions,
  action: () => Promise<string[]>,
): Promise<string[]> {
  const deadline = wait.maxWaitMs === undefined ? Infinity : Date.now() + HEADERS_MS;
  const headers: string[] = [];
  try {
    for (const path of files.filter(isHeader)) {
      if (headers.length === MAX_HEADERS || Date.now() > deadline) break;
      const { command } = contexts.planFor(path);
      const inputs = command ? guessInputs(command) : [];
      if (homes.some((home) => inputs.includes(home.path))) {
        headers.push(path);
        live.guests.add(path);
        wait.onWait?.();
        await until(wait.signal ?? new AbortController().signal, () => live.file(path).fetch("headers"));
      } else await setImmediate();
      wait.signal?.throwIfAborted();
    }
    return headers.length > 0 ? await action() : [];
  } finally {
    for (const path of headers) live.guests.delete(path);
    for (const path of headers) if (!options.documents.has(path)) live.close(path);
  }
}

/** Also notes in the snapshot's lookups which other units the plan rests on. */
function draftFrom(snapshot: Snapshot, roots: string[], at: FilePosition, newName: string): Draft | Refusal {
  const draft = (): Draft | Refusal =>
    orRefusal(() => {
      const found = draftRename(snapshot, surroundingsOf(snapshot, roots), at, newName);
      checkFailedUnits(snapshot, found.plan);
      return found;
    });
  const { lookups } = snapshot;
  // The plan looks up many other names, but only in files that are indexed.
  const found = lookups.unrecorded(draft);
  const targets = targetsOf(snapshot, at).map(({ id }) => snapshot.describe(id));
  references(snapshot, at, { includeDeclaration: true, inactiveCode: true });
  if (!(found instanceof Refusal))
    for (const macro of found.reach.macros) lookups.words.set(macro, Read.Uses);
  const isPrivate = targets.every((one) => one && (one.local ?? (one.internal && isSource(one.path))));
  // Then namesakes in other units can neither be meant nor clash.
  if (isPrivate && (found instanceof Refusal ? targets.length > 0 : !found.plan.isShared)) return found;
  const source = snapshot.sourceOf(at.path);
  const token = source.tokenAt(at.position);
  const oldName = source.word(source.isIdentifier(token) ? token : token - 1);
  if (source.isIdentifier(token) || source.isIdentifier(token - 1)) lookups.words.set(oldName, Read.Uses);
  if (/^[\p{L}\p{N}_$]+$/u.test(newName)) lookups.words.set(newName, Read.Uses);
  for (const { id } of snapshot.entitiesNamed(nameId(newName))) lookups.addEntity(id, Read.Uses);
  return found;
}

function orRefusal<Value>(action: () => Value): Value | Refusal {
  try {
    return action();
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

function incompleteIndex(reason: string): Refusal {
  return new Refusal(`The index is incomplete: ${reason}. Try again when it is done.`);
}
