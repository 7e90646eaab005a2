import type { ProjectOptions } from "../../../server/src/engine/project/project.js";
import { indexed, openProject } from "../../support/checks.js";
import type { Fixture } from "../../support/fixture.js";

/** A project in this process with one worker, indexed. `parsed` names the files that libclang was given. */
export async function opened(
  fixture: Pick<Fixture, "root" | "cache">,
  settings = {},
  options: ProjectOptions = {},
) {
  const open = await openProject(fixture, { ...options, settings: { jobs: 1, ...settings } });
  const engine = await indexed(open.project);
  const parsed = () =>
    [...engine.indexer.parsed]
      .map((key) => engine.cache.store.key(engine.allUnits.get(key).command.file))
      .sort();
  return { ...open, engine, parsed };
}

/** As `clindex index -o`, without the cost of starting it. */
export async function exported(fixture: Fixture, name: string, settings = {}, options: ProjectOptions = {}) {
  const { project, engine } = await opened(fixture, settings, options);
  const file = fixture.path(`../${name}`);
  await engine.export(file);
  await project.stop();
  return file;
}
