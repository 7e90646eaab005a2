import { sortedBy, uniqueBy } from "../base/collections.js";
import { locationKey, type FilePosition } from "../base/position.js";
import { checkEncodings, checkFailedUnits } from "../features/rename/preconditions.js";
import { Refusal } from "../features/rename/refusal.js";
import { prepareRename, rename, type RenamePlan } from "../features/rename/rename.js";
import { surroundingsOf } from "../features/rename/surroundings.js";
import { buildNote } from "../features/rename/unbuilt.js";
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
      (snapshot) => orRefusal(() => prepareRename(snapshot, surroundingsOf(snapshot, roots), at)),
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
  const planIn = async (one: Project, scope: FilePosition, needs: Need): Promise<RenamePlan> => {
    // An edit of a file that has changed unnoticed would land in the wrong place.
    one.recheckAll();
    const plan = await complete({ project: one, scope, needs }, (snapshot) =>
      orRefusal(() => {
        const found = rename(snapshot, surroundingsOf(snapshot, roots), scope, newName);
        checkFailedUnits(snapshot, found);
        return found;
      }),
    );
    if (plan instanceof Refusal) throw plan;
    // Any unit may hold a clash with the new name.
    return plan.isShared && needs !== "project" ? planIn(one, scope, "project") : plan;
  };

  const plan = await planIn(project, at, "uses");
  const edits = [plan.edits];
  for (const other of plan.isShared ? workspace.projects.filter((one) => one !== project) : []) {
    const home = await complete({ project: other, needs: "project" }, (snapshot) =>
      plan.homes.find(({ path }) => snapshot.holds(path)),
    );
    if (home)
      edits.push((await planIn(other, { path: home.path, position: home.range.start }, "project")).edits);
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
