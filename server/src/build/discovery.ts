import { mkdirSync } from "node:fs";
import path from "node:path";
import { ancestorsOf, checkoutOf, isFile, isFolder, listFolder, statOf } from "../base/files/files.js";
import { isInside, realPath } from "../base/files/paths.js";
import { buildSystemOf, configuredDatabase, configuredEntry } from "./configure.js";
import type { FileConfigs } from "./file-configs.js";
import type { LoadContext } from "./context.js";
import { DATABASE_NAME } from "./database.js";
import { PRESET_FILES, presetFolders } from "./presets.js";
import { CLANGD_FILE } from "./settings/clangd-file.js";

export interface Discovery {
  /** The databases to combine. */
  databases: string[];
  /** Unused databases of the same projects, such as those of other build folders. */
  alternatives: string[];
  /** The source folder of each database, if none covers the whole workspace. */
  subprojects: string[];
}

const BUILD_FOLDER = /^(?:[._]?build.*|.*[-_.]build|cmake-build.*|out|output|obj|debug|release|\.pio)$/i;
const BUILD_MARKERS = ["CMakeCache.txt", "meson-info"];
const NEVER_SEARCHED = /^(?:node_modules|CMakeFiles|\.(?!build|pio$).*)$/;
/** Deep enough for `out/build/x64-debug`. */
const BUILD_DEPTH = 3;
const SUBPROJECT_DEPTH = 3;
const MAX_SEARCHED_FOLDERS = 2000;
const MAX_SUBPROJECTS = 64;

/** The databases that the settings name, else those that `.clangd` files name and the best in the usual places. */
export function findDatabases(context: LoadContext, configs: FileConfigs): Discovery {
  const { root, settings } = context;
  if (settings.compileCommands.length > 0) {
    const databases = namedDatabases(context, settings.compileCommands, 'The "compileCommands" setting');
    return { databases, alternatives: [], subprojects: [] };
  }
  // A subproject's `.clangd` may name a database that no other leads to.
  const subfolders = listFolder(root).filter(
    (child) => child.isDirectory() && !NEVER_SEARCHED.test(child.name),
  );
  for (const { name } of subfolders.slice(0, MAX_SEARCHED_FOLDERS)) configs.rulesIn(path.join(root, name));
  const general = configs.of(path.join(root, CLANGD_FILE)).database;
  const named = namedDatabases(context, [...configs.databases], "A .clangd");
  if (general === "None" || (general && named.includes(databaseAt(general))))
    return { databases: named, alternatives: [], subprojects: [] };
  const found = new DatabaseSearch(context).best() ?? {
    databases: configuredDatabases(context),
    alternatives: [],
    subprojects: [],
  };
  return {
    databases: uniqueByRealPath([...named, ...found.databases]),
    alternatives: found.alternatives.filter((file) => !named.includes(file)),
    subprojects: found.subprojects,
  };
}

/** The database that a path to a file or a folder stands for. */
export function databaseAt(location: string): string {
  const namesFile = statOf(location) ? !isFolder(location) : location.endsWith(".json");
  return path.join(
    realPath(namesFile ? path.dirname(location) : location),
    namesFile ? path.basename(location) : DATABASE_NAME,
  );
}

/** The one that clindex has had the build system write, if there is one. */
function configuredDatabases({ root, inputs }: LoadContext): string[] {
  if (!buildSystemOf(root)) return [];
  try {
    // Otherwise the cache folder itself would be watched for it, and that changes all the time.
    mkdirSync(path.dirname(configuredEntry(root)), { recursive: true });
  } catch {
    return [];
  }
  const file = realPath(configuredDatabase(root));
  inputs.trackContent(file);
  return isFile(file) ? [file] : [];
}

function namedDatabases({ inputs, problems }: LoadContext, locations: string[], origin: string): string[] {
  return uniqueByRealPath(locations.map(databaseAt)).filter((file) => {
    inputs.trackContent(file);
    if (statOf(file)) return true;
    const message = `${origin} names ${file}, which does not exist. It is used once it does.`;
    problems.push({ severity: "warning", message });
    return false;
  });
}

class DatabaseSearch {
  /** The subfolder names of each folder that was searched. */
  private readonly listed = new Map<string, string[]>();

  constructor(private readonly context: LoadContext) {
    context.inputs.addRule((changed) => {
      const subfolders = this.listed.get(path.dirname(changed));
      const name = path.basename(changed);
      if (!subfolders || NEVER_SEARCHED.test(name)) return false;
      return (
        name === DATABASE_NAME ||
        PRESET_FILES.includes(name) ||
        subfolders.includes(name) !== isFolder(changed)
      );
    });
  }

  best(): Discovery | undefined {
    const { root } = this.context;
    const checkout = checkoutOf(root);
    for (const project of [root, ...ancestorsOf(root)].filter((folder) => isInside(checkout, folder))) {
      const [best, ...alternatives] = this.databasesOf(project);
      if (best) return { databases: [best], alternatives, subprojects: [] };
      const below = project === root ? this.subprojects() : undefined;
      if (below?.databases.length) return below;
    }
    return undefined;
  }

  /** In order of preference: the one in `project` itself, the one in `build`, then the most recently written. */
  private databasesOf(project: string): string[] {
    const own = path.join(project, DATABASE_NAME);
    if (this.hasDatabase(project)) return [own];
    const usual = this.subfolders(project).filter((folder) => this.isBuildFolder(project, folder));
    const presets = presetFolders(project, this.context.inputs).map(realPath);
    const found = [
      ...presets.filter((folder) => this.hasDatabase(folder)),
      ...usual.flatMap((folder) => this.buildsIn(folder, BUILD_DEPTH)),
    ].map((folder) => path.join(folder, DATABASE_NAME));
    const plain = path.join(project, "build", DATABASE_NAME);
    const modifiedAt = (file: string): number => statOf(file)?.mtimeMs ?? 0;
    return uniqueByRealPath(
      found.sort((a, b) => Number(b === plain) - Number(a === plain) || modifiedAt(b) - modifiedAt(a)),
    );
  }

  private subprojects(): Discovery {
    const found: Discovery = { databases: [], alternatives: [], subprojects: [] };
    let level = [this.context.root];
    for (let depth = 0; depth < SUBPROJECT_DEPTH; depth++) {
      const folders = level.flatMap((parent) => this.subfolders(parent));
      level = [];
      for (const folder of folders) {
        if (this.listed.size >= MAX_SEARCHED_FOLDERS || found.databases.length >= MAX_SUBPROJECTS)
          return found;
        if (this.context.isExcluded(folder) || realPath(folder) !== folder) continue;
        if (BUILD_FOLDER.test(path.basename(folder))) continue;
        const [best, ...others] = this.databasesOf(folder);
        if (best) {
          found.databases.push(best);
          found.alternatives.push(...others);
          found.subprojects.push(folder);
        } else {
          level.push(folder);
        }
      }
    }
    return found;
  }

  private isBuildFolder(project: string, folder: string): boolean {
    if (BUILD_FOLDER.test(path.basename(folder))) return true;
    // A folder with any name can be a build folder. If it also has a CMakeLists.txt, it is an in-source build of a
    // subproject.
    if (project === this.context.root) this.context.inputs.trackExistence(path.join(folder, DATABASE_NAME));
    const has = (name: string): boolean => statOf(path.join(folder, name)) !== undefined;
    return has(DATABASE_NAME) && BUILD_MARKERS.some(has) && !has("CMakeLists.txt");
  }

  private buildsIn(folder: string, depth: number): string[] {
    if (this.listed.size >= MAX_SEARCHED_FOLDERS) return [];
    if (this.hasDatabase(folder)) return [folder];
    return depth > 1 ? this.subfolders(folder).flatMap((child) => this.buildsIn(child, depth - 1)) : [];
  }

  private hasDatabase(folder: string): boolean {
    const file = path.join(folder, DATABASE_NAME);
    // The watcher reports real paths, so track a symlinked build folder under its real path too.
    for (const spelling of [file, path.join(realPath(folder), DATABASE_NAME)])
      this.context.inputs.trackContent(spelling);
    return isFile(file);
  }

  private subfolders(folder: string): string[] {
    let names = this.listed.get(folder);
    if (!names) {
      names = listFolder(folder)
        .filter(
          (child) =>
            child.isDirectory() || (child.isSymbolicLink() && isFolder(path.join(folder, child.name))),
        )
        .map((child) => child.name)
        .filter((name) => !NEVER_SEARCHED.test(name));
      this.listed.set(folder, names);
      this.context.inputs.trackFolder(folder);
    }
    return names.slice(0, MAX_SEARCHED_FOLDERS).map((name) => path.join(folder, name));
  }
}

function uniqueByRealPath(files: string[]): string[] {
  const real = files.map(realPath);
  return files.filter((_, index) => real.indexOf(real[index]!) === index);
}
