import { dirname, join } from "node:path";
import { forEachInTurns } from "../../base/bulk.js";
import { sortedBy } from "../../base/collections.js";
import { readSource } from "../../base/files/disk.js";
import { displayPath, isFile } from "../../base/files/files.js";
import { isInside, pathDistance, realPath } from "../../base/files/paths.js";
import { listOf } from "../../base/listing.js";
import type { Build } from "../../build/build.js";
import { newLoadContext } from "../../build/context.js";
import { scanWorkspace } from "../../build/scan.js";
import type { Settings } from "../../build/settings/settings.js";
import { TokenKind, Tokens } from "../../syntax/lexer.js";
import type { RenamePlan } from "./rename.js";

/** In characters. A kernel's tree holds many times this, nearly all for other machines. */
const MAX_SEARCHED = 100_000_000;

export interface BuildContext {
  root: string;
  settings: Settings;
  build: Build;
  /** The files that some unit reads. */
  indexed: string[];
}

export interface Unbuilt {
  paths: string[];
  /** There were too many files to search them all. */
  isCut: boolean;
}

/** A warning about files that spell the old name but are not compiled, and about edits in generated files. */
export function buildNote(root: string, build: Build, plan: RenamePlan): string | undefined {
  const { paths = [], isCut } = plan.unbuilt ?? {};
  const outputs = build.databases.map((file) => dirname(realPath(file))).filter(isBuildFolder);
  const generated = [...new Set(plan.edits.map(({ path }) => path))].filter((path) =>
    outputs.some((folder) => isInside(folder, path)),
  );
  const shown = (files: string[]): string => listOf(files.map((path) => displayPath(root, path)));
  const sentences = [
    paths.length > 0 &&
      `"${plan.oldName}" was left as it is in files that the build does not compile: ${shown(paths)}.`,
    generated.length > 0 && `The build may undo the edits in its own folder: ${shown(generated)}.`,
    isCut && "There are too many files outside the build to search them all for the old name.",
  ];
  return sentences.filter(Boolean).join(" ") || undefined;
}

/** An out-of-source build folder has the build system's state but not its input files. */
function isBuildFolder(folder: string): boolean {
  const has = (name: string): boolean => isFile(join(folder, name));
  return (
    ["CMakeCache.txt", "config.status", "build.ninja"].some(has) &&
    !["CMakeLists.txt", "configure", "meson.build"].some(has)
  );
}

/** Those near the declaration are read first. */
export async function unbuiltFilesNaming(
  { root, settings, build, indexed }: BuildContext,
  { oldName: name, homes, edits }: RenamePlan,
): Promise<Unbuilt> {
  const home = homes[0]!.path;
  const covered = new Set([...indexed, ...edits.map(({ path }) => path)]);
  const context = newLoadContext(root, settings);
  const scan = await scanWorkspace(context, []);
  const files = new Set([...build.skipped.keys(), ...scan.sources, ...scan.headers]);
  const paths: string[] = [];
  let searched = 0;
  await forEachInTurns(
    sortedBy(
      [...files].filter((path) => !covered.has(path)),
      (path) => [pathDistance(home, path), path],
    ),
    (path) => {
      const text = searched < MAX_SEARCHED ? (readSource(path) ?? "") : "";
      searched += text.length;
      if (spells(text, name)) paths.push(path);
    },
  );
  return { paths, isCut: scan.isTruncated || searched >= MAX_SEARCHED };
}

/** Outside comments and strings. */
export function spells(text: string, name: string): boolean {
  if (!text.includes(name)) return false;
  const tokens = new Tokens(text);
  for (let token = 0; token < tokens.count; token++)
    if (tokens.kind(token) === TokenKind.Identifier && tokens.spelling(token) === name) return true;
  return false;
}
