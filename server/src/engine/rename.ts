import { sortedBy, uniqueBy } from "../base/collections.js";
import { nameId } from "../base/facts.js";
import { locationKey, type FilePosition } from "../base/position.js";
import { isSource } from "../build/flags/language.js";
import { references } from "../features/references.js";
import { checkEncodings, checkFailedUnits } from "../features/rename/preconditions.js";
import { Refusal } from "../features/rename/refusal.js";
import { prepareRename, rename, type RenamePlan } from "../features/rename/rename.js";
import { surroundingsOf } from "../features/rename/surroundings.js";
import { buildNote } from "../features/rename/unbuilt.js";
import { targetsOf } from "../features/targets.js";
import { Read } from "../index/lookups.js";
import type { Snapshot } from "../index/snapshot.js";
import type { Need } from "./indexing/needs.js";
import type { Project } from "./project/project.js";
import type { Answer, Query, WaitOptions } from "./query.js";
import type { Workspace } from "./workspace.js";

// The queries that a rename takes. What to edit, and when to refuse, is decided in features/rename.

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

/** The edits in every project that shares the symbol. Throws a `Refusal`. */
export async function renameIn(
  workspace: Workspace,
  at: FilePosition,
  newName: string,
  wait: WaitOptions = {},
): Promise<RenamePlan> {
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
  const planIn = async (one: Project, scope: FilePosition): Promise<RenamePlan> => {
    // An edit of a file that has changed unnoticed would land in the wrong place.
    one.recheckAll();
    const plan = await complete({ project: one, scope, needs: "uses" }, (snapshot) =>
      planFrom(snapshot, roots, scope, newName),
    );
    if (plan instanceof Refusal) throw plan;
    return plan;
  };

  const plan = await planIn(project, at);
  const edits = [plan.edits];
  for (const other of plan.isShared ? workspace.projects.filter((one) => one !== project) : []) {
    const home = await complete({ project: other, needs: "project" }, (snapshot) =>
      plan.homes.find(({ path }) => snapshot.holds(path)),
    );
    if (home) edits.push((await planIn(other, { path: home.path, position: home.range.start })).edits);
  }
  plan.edits = uniqueBy(
    sortedBy(edits.flat(), ({ doubt }) => [doubt !== undefined]),
    locationKey,
  );
  checkEncodings(project.root, plan, newName);
  return plan;
}

export async function buildNoteIn(workspace: Workspace, plan: RenamePlan): Promise<string | undefined> {
  const [home] = plan.homes;
  if (!home || !plan.isShared) return undefined;
  const files = await Promise.all(
    workspace.projects.map((project) =>
      workspace.query({ project, needs: "nothing" }, (snapshot) => snapshot.project.files()),
    ),
  );
  const { build, options } = await workspace.projectOf(home.path)!.engine();
  return buildNote({ ...options, build, indexed: files.flatMap(({ value }) => value) }, plan);
}

/** Also notes in the snapshot's lookups which other units the plan rests on. */
function planFrom(
  snapshot: Snapshot,
  roots: string[],
  at: FilePosition,
  newName: string,
): RenamePlan | Refusal {
  const plan = (): RenamePlan | Refusal =>
    orRefusal(() => {
      const found = rename(snapshot, surroundingsOf(snapshot, roots), at, newName);
      checkFailedUnits(snapshot, found);
      return found;
    });
  const { lookups } = snapshot;
  // The plan looks up many other names, but only in files that are indexed.
  const found = lookups.unrecorded(plan);
  const targets = targetsOf(snapshot, at).map(({ id }) => snapshot.describe(id));
  references(snapshot, at, { includeDeclaration: true, inactiveCode: true });
  const isPrivate = targets.every((one) => one && (one.local ?? (one.internal && isSource(one.path))));
  // Then namesakes in other units can neither be meant nor clash.
  if (isPrivate && (found instanceof Refusal ? targets.length > 0 : !found.isShared)) return found;
  const source = snapshot.sourceOf(at.path);
  const token = source.tokenAt(at.position);
  const oldName = source.word(source.isIdentifier(token) ? token : token - 1);
  if (source.isIdentifier(token) || source.isIdentifier(token - 1)) lookups.words.set(oldName, Read.Uses);
  // A macro replaces the new name wherever it stands. Anything else can only clash with what has that name, or hide it.
  const isMacro = targets.length === 0 || targets.some((one) => !one || one.kind === "macro");
  if (/^[\p{L}\p{N}_$]+$/u.test(newName)) lookups.words.set(newName, isMacro ? Read.Uses : Read.Declarations);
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
