import path from "node:path";
import ignore, { type Ignore } from "ignore";
import { forEachInTurns } from "../base/bulk.js";
import { listFolder, readOptionalFile, statOf } from "../base/files/files.js";
import { isInside, realPath } from "../base/files/paths.js";
import type { LoadContext } from "./context.js";
import { isHeader, isSource } from "./flags/language.js";

export const FLAGS_FILE = "compile_flags.txt";

interface ScanLimits {
  folders: number;
  files: number;
}

export interface Scan {
  /** Real paths, the shallowest first. */
  sources: string[];
  headers: string[];
  flagFiles: string[];
  /** Whether a limit stopped the scan early. */
  isTruncated: boolean;
}

/** The rules of one `.gitignore`, and of those above it. */
interface IgnoreRules {
  folder: string;
  patterns: Ignore;
  outer: IgnoreRules | undefined;
}

const LIMITS: ScanLimits = { folders: 10_000, files: 100_000 };
const NEVER_SCANNED = /^(?:\..*|node_modules|CMakeFiles|meson-private|__pycache__)$/;

/** Finds the workspace's C and C++ files breadth first, so that reaching a limit loses only the deepest. */
export async function scanWorkspace(
  context: LoadContext,
  skippedFolders: readonly string[],
  limits = LIMITS,
): Promise<Scan> {
  const { root, inputs } = context;
  const files = new Set<string>();
  const flagFiles: string[] = [];
  const folders = new Map([
    [root, readRules(context, root, path.join(root, ".git", "info", "exclude"), undefined)],
  ]);
  let isTruncated = false;

  const isWanted = (childPath: string, isFolder: boolean): boolean => {
    const name = path.basename(childPath);
    if (isFolder ? NEVER_SCANNED.test(name) || skippedFolders.includes(childPath) : !isCode(name))
      return false;
    return (
      !context.isExcluded(childPath) && !isIgnored(folders.get(path.dirname(childPath)), childPath, isFolder)
    );
  };

  await forEachInTurns(folders.keys(), (folder) => {
    inputs.trackFolder(folder);
    const children = listFolder(folder);
    if (children.some(({ name }) => name === ".gitignore")) {
      folders.set(folder, readRules(context, folder, path.join(folder, ".gitignore"), folders.get(folder)));
    }
    for (const child of children) {
      const childPath = path.join(folder, child.name);
      const kind = child.isSymbolicLink() ? statOf(childPath) : child;
      if (child.name === FLAGS_FILE) flagFiles.push(childPath);
      if (!kind || !(kind.isFile() || kind.isDirectory()) || !isWanted(childPath, kind.isDirectory()))
        continue;
      const real = child.isSymbolicLink() ? realPath(childPath) : childPath;
      inputs.trackExistence(childPath, true);
      if (kind.isFile()) {
        if (files.size >= limits.files) isTruncated = true;
        else if (isCode(path.basename(real))) files.add(real);
      } else if (real === childPath || !(isInside(root, real) || isInside(real, root))) {
        if (folders.size >= limits.folders) isTruncated = true;
        else if (!folders.has(real)) folders.set(real, real === childPath ? folders.get(folder) : undefined);
      }
    }
  });

  inputs.addRule((changed) => {
    if (!folders.has(path.dirname(changed)) || files.has(changed) || folders.has(changed)) return false;
    if ([".gitignore", FLAGS_FILE].includes(path.basename(changed))) return true;
    const stats = statOf(changed);
    return !isTruncated && stats !== undefined && isWanted(changed, stats.isDirectory());
  });
  return {
    sources: [...files].filter(isSource),
    headers: [...files].filter(isHeader),
    flagFiles,
    isTruncated,
  };
}

function isCode(name: string): boolean {
  return !name.startsWith(".") && (isSource(name) || isHeader(name));
}

function readRules(
  { inputs }: LoadContext,
  folder: string,
  file: string,
  outer: IgnoreRules | undefined,
): IgnoreRules | undefined {
  if (!statOf(file)) return outer;
  inputs.trackContent(file);
  return {
    folder,
    patterns: ignore({ ignorecase: false, allowRelativePaths: true }).add(readOptionalFile(file)),
    outer,
  };
}

/** The innermost `.gitignore` with a matching rule decides. */
function isIgnored(innermost: IgnoreRules | undefined, childPath: string, isFolder: boolean): boolean {
  for (let rules = innermost; rules; rules = rules.outer) {
    const relative = path.relative(rules.folder, childPath).replaceAll(path.sep, "/");
    const { ignored, unignored } = rules.patterns.test(isFolder ? `${relative}/` : relative);
    if (ignored || unignored) return ignored;
  }
  return false;
}
