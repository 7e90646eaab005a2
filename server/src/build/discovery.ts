import path from "node:path";
import { isInside, realPath } from "../base/files/paths.js";
import type { Context } from "./context.js";
import { DATABASE_NAME } from "./database.js";
import { ancestorsOf, checkoutOf, isFile, isFolder, listFolder, statOf } from "../base/files/files.js";
import { PRESET_FILES, presetFolders } from "./presets.js";

export interface Discovery {
  /** To be used together. */
  databases: string[];
  /** Other builds of the same projects. */
  passedOver: string[];
  /** The folder that each database is for, if none is for the whole workspace. */
  subprojects: string[];
}

const BUILD_FOLDER = /^(?:[._]?build.*|.*[-_.]build|cmake-build.*|out|output|obj|debug|release|\.pio)$/i;
const BUILD_MARKERS = ["CMakeCache.txt", "meson-info"];
const NEVER_SEARCHED = /^(?:node_modules|CMakeFiles|\.(?!build|pio$).*)$/;
/** Reaches `out/build/x64-debug`. */
const BUILD_DEPTH = 3;
const SUBPROJECT_DEPTH = 3;
const MAX_SEARCHED_FOLDERS = 2000;
const MAX_SUBPROJECTS = 64;

/** The databases that the settings name, else the best in the usual places. */
export function findDatabases(context: Context): Discovery {
  const { root, settings } = context;
  if (settings.compileCommands.length > 0) {
    return { databases: namedDatabases(context), passedOver: [], subprojects: [] };
  }
  const search = new Search(context);
  const checkout = checkoutOf(root);
  for (const project of [root, ...ancestorsOf(root)].filter((folder) => isInside(checkout, folder))) {
    const [best, ...passedOver] = search.databasesOf(project);
    if (best) return { databases: [best], passedOver, subprojects: [] };
    const below = project === root ? search.subprojects() : undefined;
    if (below?.databases.length) return below;
  }
  return { databases: [], passedOver: [], subprojects: [] };
}

function namedDatabases({ settings, inputs, problems }: Context): string[] {
  const files = settings.compileCommands.map((place) => {
    const namesFile = statOf(place) ? !isFolder(place) : place.endsWith(".json");
    return path.join(
      realPath(namesFile ? path.dirname(place) : place),
      namesFile ? path.basename(place) : DATABASE_NAME,
    );
  });
  return withoutLinkedCopies(files).filter((file) => {
    inputs.addContent(file);
    if (statOf(file)) return true;
    const message = `The "compileCommands" setting names ${file}, which does not exist. It is used once it does.`;
    problems.push({ severity: "warning", message });
    return false;
  });
}

class Search {
  /** The names of the subfolders of each folder that was looked into. */
  private readonly listed = new Map<string, string[]>();

  constructor(private readonly context: Context) {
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

  /** The best first: the project's own, that of `build`, then the most recently written. */
  databasesOf(project: string): string[] {
    const own = path.join(project, DATABASE_NAME);
    if (this.holdsDatabase(project)) return [own];
    const usual = this.subfolders(project).filter((folder) => this.isBuildFolder(project, folder));
    const presets = presetFolders(project, this.context.inputs).map(realPath);
    const found = [
      ...presets.filter((folder) => this.holdsDatabase(folder)),
      ...usual.flatMap((folder) => this.buildsIn(folder, BUILD_DEPTH)),
    ].map((folder) => path.join(folder, DATABASE_NAME));
    const plain = path.join(project, "build", DATABASE_NAME);
    const written = (file: string): number => statOf(file)?.mtimeMs ?? 0;
    return withoutLinkedCopies(
      found.sort((a, b) => Number(b === plain) - Number(a === plain) || written(b) - written(a)),
    );
  }

  subprojects(): Discovery {
    const found: Discovery = { databases: [], passedOver: [], subprojects: [] };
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
          found.passedOver.push(...others);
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
    // A folder of any name can be a build folder. One that also has sources is a subproject, built in place.
    if (project === this.context.root) this.context.inputs.addPresence(path.join(folder, DATABASE_NAME));
    const holds = (name: string): boolean => statOf(path.join(folder, name)) !== undefined;
    return holds(DATABASE_NAME) && BUILD_MARKERS.some(holds) && !holds("CMakeLists.txt");
  }

  private buildsIn(folder: string, depth: number): string[] {
    if (this.listed.size >= MAX_SEARCHED_FOLDERS) return [];
    if (this.holdsDatabase(folder)) return [folder];
    return depth > 1 ? this.subfolders(folder).flatMap((child) => this.buildsIn(child, depth - 1)) : [];
  }

  private holdsDatabase(folder: string): boolean {
    const file = path.join(folder, DATABASE_NAME);
    // A watcher names the real folder, so a linked build folder is awaited under that name too.
    for (const spelling of [file, path.join(realPath(folder), DATABASE_NAME)])
      this.context.inputs.addContent(spelling);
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
      this.context.inputs.addFolder(folder);
    }
    return names.slice(0, MAX_SEARCHED_FOLDERS).map((name) => path.join(folder, name));
  }
}

function withoutLinkedCopies(files: string[]): string[] {
  const real = files.map(realPath);
  return files.filter((_, index) => real.indexOf(real[index]!) === index);
}
