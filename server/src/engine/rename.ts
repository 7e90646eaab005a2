import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { memoize, sortedBy, uniqueBy } from "../base/collections.js";
import type { Command } from "../base/command.js";
import { utf16Encoding } from "../base/encoding.js";
import { checkoutOf, displayPath, isFile } from "../base/files/files.js";
import { isInside, realPath } from "../base/files/paths.js";
import { listOf } from "../base/listing.js";
import { locationKey, type FilePosition } from "../base/position.js";
import { groupArguments } from "../build/flags/options.js";
import type { Surroundings } from "../features/rename/context.js";
import { Refusal } from "../features/rename/refusal.js";
import { prepareRename, rename, type RenamePlan } from "../features/rename/rename.js";
import { spells, unbuiltFilesNaming } from "../features/rename/unbuilt.js";
import type { Snapshot } from "../index/snapshot.js";
import type { Engine } from "./project/engine.js";
import type { Project } from "./project/project.js";
import { ask, type WaitOptions } from "./query.js";
import type { Workspace } from "./workspace.js";

/** Waits only for the file itself, since the user has yet to type a name. Throws a `Refusal`. */
export async function prepareRenameIn(
  workspace: Workspace,
  at: FilePosition,
  wait: WaitOptions = {},
): Promise<ReturnType<typeof prepareRename>> {
  const project = workspace.projectOf(at.path)!;
  const engine = await project.engine();
  const answer = (snapshot: Snapshot): ReturnType<typeof prepareRename> | Refusal =>
    orRefusal(() => prepareRename(snapshot, surroundingsOf(workspace, engine, snapshot), at));
  let found = await ask(project, { subject: at, answer, need: "a declaration" }, wait);
  // The files still to come may expand the macro or instantiate the template that the name is in.
  if (found.value instanceof Refusal && found.value.isForLackOfFacts && !found.incomplete)
    found = await ask(project, { subject: at, answer, need: "all uses" }, wait);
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
  const plan = await planIn(workspace, project, at, newName, wait);
  const edits = [...plan.edits];
  for (const other of plan.isShared ? workspace.projects.filter((one) => one !== project) : []) {
    const home = await whenComplete(other, wait, (snapshot) =>
      plan.homes.find(({ path }) => snapshot.holds(path)),
    );
    if (!home) continue;
    const place = { path: home.path, position: home.range.start };
    for (const edit of (await planIn(workspace, other, place, newName, wait)).edits) edits.push(edit);
  }
  plan.edits = uniqueBy(
    sortedBy(edits, ({ doubt }) => [doubt !== undefined]),
    locationKey,
  );
  checkEncodings(project.root, plan, newName);
  return plan;
}

/** Tells of files that spell the old name though nothing compiles them, and of edits in generated files. */
export async function buildNote(workspace: Workspace, plan: RenamePlan): Promise<string | undefined> {
  const [home] = plan.homes;
  if (!home || !plan.isShared) return undefined;
  const project = workspace.projectOf(home.path)!;
  const engines = await Promise.all(workspace.projects.map((one) => one.engine()));
  const indexed = new Set([...engines.flatMap(filesOf), ...plan.edits.map(({ path }) => path)]);
  const { build, options } = await project.engine();
  const { paths, isCut } = await unbuiltFilesNaming({
    ...options,
    build,
    name: plan.oldName,
    home: home.path,
    isIndexed: (path) => indexed.has(path),
  });
  const outputs = build.databases.map((file) => dirname(realPath(file))).filter(isBuildFolder);
  const generated = [...new Set(plan.edits.map(({ path }) => path))]
    .filter((path) => outputs.some((folder) => isInside(folder, path)))
    .map((path) => displayPath(project.root, path));
  const found = listOf(paths.map((path) => displayPath(project.root, path)));
  const sentences = [
    paths.length > 0 &&
      `"${plan.oldName}" was left as it is in files that the build does not compile: ${found}.`,
    generated.length > 0 && `The build may undo the edits in its own folder: ${listOf(generated)}.`,
    isCut && "There are too many files outside the build to search them all for the old name.",
  ];
  return sentences.filter(Boolean).join(" ") || undefined;
}

/** A build folder that is apart from the sources has the build system's state, and not its description. */
function isBuildFolder(folder: string): boolean {
  const has = (name: string): boolean => isFile(join(folder, name));
  return (
    ["CMakeCache.txt", "config.status", "build.ninja"].some(has) &&
    !["CMakeLists.txt", "configure", "meson.build"].some(has)
  );
}

async function planIn(
  workspace: Workspace,
  project: Project,
  at: FilePosition,
  newName: string,
  wait: WaitOptions,
): Promise<RenamePlan> {
  // An edit of a file that has changed unnoticed would land in the wrong place.
  for (const path of project.disk.paths) project.recheck(path);
  for (;;) {
    const engine = await project.engine();
    const answer = (snapshot: Snapshot): { plan: RenamePlan | Refusal; wasIdle: boolean } => ({
      plan: orRefusal(() => rename(snapshot, surroundingsOf(workspace, engine, snapshot), at, newName)),
      wasIdle: engine.indexer.isIdle,
    });
    const { value, incomplete } = await ask(project, { subject: at, answer, need: "all uses" }, wait);
    const { plan, wasIdle } = value;
    if (incomplete) throw incompleteIndex(incomplete);
    if (engine !== (await project.engine())) continue;
    if (plan instanceof Refusal) throw plan;
    if (wasIdle || !plan.isShared) {
      refuseFailedUnits(engine, plan);
      return plan;
    }
    // What was asked about is private to its file, but it overrides something that is not.
    await whenComplete(project, wait, () => undefined);
  }
}

async function whenComplete<Value>(
  project: Project,
  wait: WaitOptions,
  answer: (snapshot: Snapshot) => Value,
): Promise<Value> {
  const { value, incomplete } = await ask(project, { subject: { name: "" }, answer, need: "all uses" }, wait);
  if (incomplete) throw incompleteIndex(incomplete);
  return value;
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

function refuseFailedUnits(engine: Engine, { oldName, homes, isShared }: RenamePlan): void {
  const { root, documents } = engine.options;
  const { store } = engine.cache;
  const failed = engine
    .guarded(() => store.units())
    .filter(({ key, failure }) => failure && engine.contexts.units.get(key));
  for (const { key, path, failure } of failed) {
    const inputs = store.variantsOfUnit(key).map((input) => input.path);
    const mayUse = isShared
      ? inputs.some((input) => {
          const isUnread = input === path || store.rowsOfFile(input).length === 0;
          const text = isUnread && isFile(input) ? documents.textOf(input) : "";
          return text === undefined || spells(text, oldName);
        })
      : homes.some((home) => home.path === path);
    if (mayUse)
      throw new Refusal(
        `The index is incomplete: ${displayPath(root, path)} may use "${oldName}", and is left out because ${failure}.`,
      );
  }
}

/** Compilers read names as UTF-8, so one that is saved in a file's older encoding would be no name. */
function checkEncodings(root: string, { edits }: RenamePlan, newName: string): void {
  if (Buffer.byteLength(newName) === newName.length) return;
  for (const path of new Set(edits.map((edit) => edit.path))) {
    const bytes = isFile(path) ? readFileSync(path) : undefined;
    if (bytes && !isUtf8(bytes) && !utf16Encoding(bytes))
      throw new Refusal(
        `"${newName}" needs Unicode, and ${displayPath(root, path)} is saved in another encoding.`,
      );
  }
}

function filesOf(engine: Engine): string[] {
  return engine.guarded(() => engine.cache.store.inputs()).map(({ path }) => path);
}

function surroundingsOf({ projects }: Workspace, engine: Engine, snapshot: Snapshot): Surroundings {
  const { root, documents } = engine.options;
  const { store } = engine.cache;
  const { units } = engine.contexts;
  const folders = projects.map((project) => checkoutOf(project.root));
  const savedLinesOf = memoize(
    (path: string) => new Map([...(documents.movedLines(path) ?? [])].map(([from, to]) => [to, from])),
  );
  let files: string[] | undefined;
  let errors: Map<string, string | undefined> | undefined;
  return {
    root,
    isOwn: (path) => folders.some((folder) => isInside(folder, path)) || units.of(path).length > 0,
    files: () =>
      (files ??= [
        ...new Set([
          ...documents.paths,
          ...[store, engine.live.overlay].flatMap((one) => one.inputs().map(({ path }) => path)),
        ]),
      ]),
    errorAround: memoize((path: string) => {
      errors ??= new Map(store.units().map(({ key, firstError }) => [key, firstError]));
      const found = documents.isEdited(path) ? [] : store.unitsIncluding(path).map((key) => errors!.get(key));
      return found.every(Boolean) ? found[0] : undefined;
    }),
    savedAt: ({ path, range: { start } }) => {
      const line = savedLinesOf(path).get(start.line);
      if (line === undefined) return [];
      return snapshot
        .rowsOfFile(path)
        .filter((row) => row.store === store && row.variant.path === path)
        .flatMap((row) => store.occurrences(row.id).onLine(line))
        .filter(({ range }) => range.start.character === start.character);
    },
    isPredefined: (name, paths) =>
      [...new Set(paths.flatMap((path) => store.unitsIncluding(path)))].some((key) => {
        const command = units.get(key)?.command;
        return command !== undefined && defines(command, name);
      }),
  };
}

function defines({ arguments: args }: Command, name: string): boolean {
  const isStrict = args.some((flag) => /^-(?:ansi$|std=(?:c|iso))/.test(flag));
  if (name === "linux" || name === "unix") return !isStrict;
  return groupArguments(args).some((group) => /^-D([^=(]+)/.exec(group.join(""))?.[1] === name);
}
