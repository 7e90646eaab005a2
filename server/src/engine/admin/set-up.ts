import { join } from "node:path";
import { statOf } from "../../base/files/files.js";
import { realPath } from "../../base/files/paths.js";
import { UserError } from "../../base/problem.js";
import { buildSystemOf, configure, configuredDatabase } from "../../build/configure.js";
import type { Engine } from "../project/engine.js";
import type { Project } from "../project/project.js";

/** What can be done about a project's flags. */
export interface SetUpAdvice {
  /** No database gives commands, and the flags of some sources are inferred. */
  isGuessed?: true;
  /** The command that makes a database, after the name of the build system. */
  recipe?: string;
  /** The build system with which clindex can configure the project, if no other database is in use. */
  buildSystem?: string;
  /** The build file that is newer than the database that clindex had made. */
  newerFile?: string;
}

const running = new WeakMap<Project, Promise<void>>();

export function setUpAdvice({ build, options: { root }, isStandalone }: Engine): SetUpAdvice {
  const { databases, commands } = build;
  const system = isStandalone ? undefined : buildSystemOf(root);
  if (system && databases.includes(realPath(configuredDatabase(root)))) {
    const timeOf = (file: string): number => statOf(file)?.mtimeMs ?? 0;
    const isStale = timeOf(join(root, system.marker)) > timeOf(configuredDatabase(root));
    return { buildSystem: system.name, newerFile: isStale ? system.marker : undefined };
  }
  const inferred = commands.find(({ origin }) => origin === "inferred");
  if (!inferred || commands.some(({ origin }) => origin === "database")) return {};
  if (build.configOf(inferred.file).database === "None") return {};
  return {
    isGuessed: true,
    recipe: build.recipe,
    buildSystem: databases.length === 0 ? system?.name : undefined,
  };
}

/** Configures the project into the cache folder, and loads the result. Throws a `UserError` if that fails, or would not be used. */
export function configureProject(project: Project): Promise<void> {
  const run = async (): Promise<void> => {
    const { build, options } = await project.engine();
    const [other] = build.databases.filter((file) => file !== realPath(configuredDatabase(project.root)));
    if (other) throw new UserError(`There is nothing to configure, since ${other} is in use.`);
    await configure({ root: project.root, trustWorkspace: options.settings.trustWorkspace });
    project.load();
    await project.engine();
  };
  if (!running.has(project))
    running.set(
      project,
      run().finally(() => running.delete(project)),
    );
  return running.get(project)!;
}
