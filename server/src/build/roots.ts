import { existsSync } from "node:fs";
import { join } from "node:path";
import { ancestorsOf } from "../base/files/files.js";
import { PROJECT_FILE } from "./settings/settings.js";

const MARKERS = [PROJECT_FILE, "compile_commands.json", "build/compile_commands.json", "compile_flags.txt"];
const BUILD_FOLDER_MARKERS = ["CMakeCache.txt", "meson-private"];

/** The default project root for `folder`: its nearest ancestor with a build, within the same repository. */
export function findRoot(folder: string): string {
  for (const place of [folder, ...ancestorsOf(folder)]) {
    const isBuildFolder = has(place, BUILD_FOLDER_MARKERS) && !has(place, ["CMakeLists.txt"]);
    if (hasBuild(place) && !isBuildFolder) return place;
    if (has(place, [".git"])) break;
  }
  return folder;
}

export function hasBuild(folder: string): boolean {
  return has(folder, MARKERS);
}

function has(folder: string, names: string[]): boolean {
  return names.some((name) => existsSync(join(folder, name)));
}
