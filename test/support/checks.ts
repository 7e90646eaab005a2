import { once } from "node:events";
import { expect, onTestFinished } from "vitest";
import type { FilePosition, Location } from "../../server/src/base/position.js";
import { Project, type ProjectOptions } from "../../server/src/engine/project/project.js";
import { Workspace } from "../../server/src/engine/workspace.js";
import { shareCodeCache } from "./code-cache.js";
import { Fixture } from "./fixture.js";

/** A project in this process, with real workers and a real index. It is stopped after the test. */
export function startProject(fixture: Pick<Fixture, "root" | "cache">, options: ProjectOptions = {}) {
  process.env.CLINDEX_CACHE_DIR = fixture.cache;
  shareCodeCache(fixture.cache);
  const project = new Project(fixture.root, options);
  const problems: string[] = [];
  project.on("problem", ({ message }) => problems.push(message));
  onTestFinished(() => project.stop());
  project.load();
  return { project, workspace: new Workspace([project]), problems };
}

/** The same, once it is indexed. */
export async function openProject(...args: Parameters<typeof startProject>) {
  const started = startProject(...args);
  await indexed(started.project);
  return started;
}

export async function indexed(project: Project) {
  let engine = await project.engine();
  for (; !engine.indexer.isIdle; engine = await project.engine()) await once(engine.indexer, "progress");
  return engine;
}

/** Runs `check` on the stored index, then with every file open and its lines shifted, then edited once more. */
export async function inEveryState(
  markup: string,
  check: (workspace: Workspace, fixture: Fixture, state: string) => Promise<void>,
  settings?: object,
) {
  const fixture = new Fixture(markup);
  const { project, workspace, problems } = await openProject(fixture, { settings });
  await check(workspace, fixture, "closed");
  fixture.insertLine();
  for (const [path, text] of fixture.texts) project.openDocument(path, text);
  await check(workspace, fixture, "edited");
  if (fixture.cursor ?? fixture.marks[0]) {
    const { path } = fixture.cursor ?? fixture.marks[0];
    project.changeDocument(path, `${fixture.texts.get(path)}// edited again\n`);
    await check(workspace, fixture, "reparsed");
  }
  expect(problems).toEqual([]);
}

export function expectMarked(fixture: Fixture, found: Location[], message?: string) {
  const shown = found.map((place) => fixture.show(place));
  expect(shown.toSorted(), message).toEqual(fixture.marks.map((mark) => fixture.show(mark)).sort());
  const orders = shown.flatMap(
    (place) => fixture.marks.find((mark) => fixture.show(mark) === place).order ?? [],
  );
  expect(orders, message).toEqual(orders.toSorted());
}

export function checkDefinition(markup: string) {
  return inEveryState(markup, async (workspace, fixture, state) =>
    expectMarked(fixture, (await workspace.definition(fixture.cursor)).value, state),
  );
}

export function checkDeclaration(markup: string) {
  return inEveryState(markup, async (workspace, fixture, state) =>
    expectMarked(fixture, (await workspace.declaration(fixture.cursor)).value, state),
  );
}

/** Asks at the cursor, or without one at every `«»`. */
export function checkReferences(
  markup: string,
  { includeDeclaration = true, settings = undefined as object } = {},
) {
  const check = async (workspace: Workspace, fixture: Fixture, state: string) => {
    const marked = fixture.marks
      .filter(({ isStart }) => isStart)
      .map(({ path, range }): FilePosition => ({ path, position: range.start }));
    for (const start of fixture.cursor ? [fixture.cursor] : marked) {
      const from = fixture.show({ path: start.path, range: { start: start.position, end: start.position } });
      expectMarked(
        fixture,
        (await workspace.references(start, { includeDeclaration })).value,
        `${state}, from ${from}`,
      );
    }
  };
  return inEveryState(markup, check, settings);
}

export function checkHover(markup: string, { has = [] as string[], lacks = [] as string[] }) {
  return inEveryState(markup, async (workspace, fixture, state) => {
    const { value } = await workspace.hover(fixture.cursor, "markdown");
    for (const text of has) expect(value?.text, state).toContain(text);
    for (const text of lacks) expect(value?.text, state).not.toContain(text);
  });
}
