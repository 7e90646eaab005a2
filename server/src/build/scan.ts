import path from "node:path";
import ignore, { type Ignore } from "ignore";
import { isInside, realPath } from "../base/files/paths.js";
import type { Context } from "./context.js";
import { listFolder, readOptionalFile, statOf } from "../base/files/files.js";
import { isHeader, isSource } from "./flags/language.js";
import { forEachInTurns } from "../base/bulk.js";

export const FLAGS_FILE = "compile_flags.txt";

export interface ScanLimits {
  folders: number;
  files: number;
}

export interface Scan {
  /** Real paths, the shallowest first. */
  sources: string[];
  headers: string[];
  flagFiles: string[];
  /** Whether a limit ended the scan early. */
  isCut: boolean;
}

/** The rules of one `.gitignore`, and of those above it. */
interface IgnoreRules {
  folder: string;
  patterns: Ignore;
  outer: IgnoreRules | undefined;
}

const LIMITS: ScanLimits = { folders: 10_000, files: 100_000 };
const NEVER_SCANNED = /^(?:\..*|node_modules|CMakeFiles|meson-private|__pycache__)$/;

/** Finds the C and C++ files of the workspace, breadth first, so that a cut loses only the deepest. */
export async function scanWorkspace(
  context: Context,
  leftOut: readonly string[],
  limits = LIMITS,
): Promise<Scan> {
  const { root, inputs } = context;
  const files = new Set<string>();
  const flagFiles: string[] = [];
  const folders = new Map([
    [root, readRules(context, root, path.join(root, ".git", "info", "exclude"), undefined)],
  ]);
  let isCut = false;

  const isWanted = (place: string, isFolder: boolean): boolean => {
    const name = path.basename(place);
    if (isFolder ? NEVER_SCANNED.test(name) || leftOut.includes(place) : !isCode(name)) return false;
    return !context.isExcluded(place) && !isIgnored(folders.get(path.dirname(place)), place, isFolder);
  };

  await forEachInTurns(folders.keys(), (folder) => {
    inputs.addFolder(folder);
    const children = listFolder(folder);
    if (children.some(({ name }) => name === ".gitignore")) {
      folders.set(folder, readRules(context, folder, path.join(folder, ".gitignore"), folders.get(folder)));
    }
    for (const child of children) {
      const place = path.join(folder, child.name);
      const kind = child.isSymbolicLink() ? statOf(place) : child;
      if (child.name === FLAGS_FILE) flagFiles.push(place);
      if (!kind || !(kind.isFile() || kind.isDirectory()) || !isWanted(place, kind.isDirectory())) continue;
      const real = child.isSymbolicLink() ? realPath(place) : place;
      inputs.addPresence(place, true);
      if (kind.isFile()) {
        if (files.size >= limits.files) isCut = true;
        else if (isCode(path.basename(real))) files.add(real);
      } else if (real === place || !(isInside(root, real) || isInside(real, root))) {
        if (folders.size >= limits.folders) isCut = true;
        else if (!folders.has(real)) folders.set(real, real === place ? folders.get(folder) : undefined);
      }
    }
  });

  inputs.addRule((changed) => {
    if (!folders.has(path.dirname(changed)) || files.has(changed) || folders.has(changed)) return false;
    if ([".gitignore", FLAGS_FILE].includes(path.basename(changed))) return true;
    const stats = statOf(changed);
    return !isCut && stats !== undefined && isWanted(changed, stats.isDirectory());
  });
  return { sources: [...files].filter(isSource), headers: [...files].filter(isHeader), flagFiles, isCut };
}

function isCode(name: string): boolean {
  return !name.startsWith(".") && (isSource(name) || isHeader(name));
}

function readRules(
  { inputs }: Context,
  folder: string,
  file: string,
  outer: IgnoreRules | undefined,
): IgnoreRules | undefined {
  if (!statOf(file)) return outer;
  inputs.addContent(file);
  return {
    folder,
    patterns: ignore({ ignorecase: false, allowRelativePaths: true }).add(readOptionalFile(file)),
    outer,
  };
}

/** The innermost file that has a say decides. */
function isIgnored(innermost: IgnoreRules | undefined, place: string, isFolder: boolean): boolean {
  for (let rules = innermost; rules; rules = rules.outer) {
    const relative = path.relative(rules.folder, place).replaceAll(path.sep, "/");
    const { ignored, unignored } = rules.patterns.test(isFolder ? `${relative}/` : relative);
    if (ignored || unignored) return ignored;
  }
  return false;
}
