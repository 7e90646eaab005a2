import { dirname, isAbsolute, sep } from "node:path";
import { languageOf } from "../../build/flags/language.js";
import { groupArguments } from "../../build/flags/options.js";
import { loadAstFile, saveAstFile, type CheckedAst } from "../clang/ast-file.js";
import { inLibclangEnvironment, loadAsGuest, withCrashRecovery } from "../clang/environment.js";
import type { Libclang } from "../../build/llvm/locate.js";
import type { TranslationUnit } from "../clang/translation-unit.js";
import { readSource } from "../../base/files/disk.js";
import type { Command } from "../../base/command.js";
import { realPath } from "../../base/files/paths.js";
import { UserError } from "../../base/problem.js";
import { Parser } from "../parser/parser.js";
import { Tree } from "./tree.js";

export interface OpenUnit {
  unit: TranslationUnit;
  tree: Tree;
  /** Flags that libclang would not take. */
  dropped: string[];
  /** The files whose text did not come from disk. */
  unsaved: ReadonlySet<string>;
}

const RELATIVE_FOLDER = /^(-I|-isystem|-iquote|-idirafter)([^-=$].*)$/s;

let inUse: Libclang | undefined;

export function libclangInUse(): Libclang | undefined {
  return inUse;
}

export function useLibclang(libclang: Libclang): void {
  if (inUse && inUse.path !== libclang.path)
    throw new UserError(
      `Cannot load ${libclang.path}: a process has one libclang, and ${inUse.path} is loaded.`,
    );
  loadAsGuest(libclang.path);
  inUse = libclang;
}

// Every `UserError` from here on is worded to follow "because". `useLibclang` comes first.

/** Parses as the server does, but leaves the process in its folder. */
export function parseUnit(command: Command, unsaved: ReadonlyMap<string, string> = new Map()): OpenUnit {
  const { file, directory } = command;
  // A compiler passes over a stray NUL in a source, so the name counts too.
  if (!unsaved.has(file) && !languageOf(file) && readSource(file)?.includes("\0"))
    throw new UserError("it is not a text file");
  const here = process.cwd();
  const libclang = inUse!;
  const parser = new Parser({ root: directory, libclang, salt: "", memoryMB: Infinity, libraryUses: false });
  const inPlace = {
    ...command,
    directory: here,
    arguments: ["-working-directory", directory, ...withAbsoluteFolders(command)],
  };
  try {
    const { unit, origin, dropped } = inLibclangEnvironment(() =>
      withCrashRecovery(() => parser.parse(inPlace, { unsaved, warnings: true })),
    );
    const tree = new Tree(unit.current, { ...origin, directory });
    return { unit, tree, dropped, unsaved: new Set(unsaved.keys()) };
  } finally {
    // An old libclang takes the process to its working directory.
    if (realPath(".") !== realPath(here)) process.chdir(here);
  }
}

/** libclang knows an unsaved or transcoded header by its absolute name only. */
function withAbsoluteFolders({ arguments: args, directory }: Command): string[] {
  return groupArguments(args).flatMap((group) => {
    const [, flag, folder] = RELATIVE_FOLDER.exec(group.join("")) ?? [];
    return folder === undefined || isAbsolute(folder) ? group : [flag!, realPath(directory + sep + folder)];
  });
}

export function loadUnit(checked: CheckedAst, { asCopy = false } = {}): OpenUnit {
  const unit = loadAstFile(checked, asCopy);
  const tree = new Tree(unit.current, { directory: dirname(realPath(checked.path)) });
  // libclang reads a source when it first needs it, and by then that might have changed.
  void tree.files.all;
  return { unit, tree, dropped: [], unsaved: new Set() };
}

export function saveUnit({ unit, tree, unsaved }: OpenUnit, path: string): void {
  if (tree.files.find(realPath(path))) throw new UserError("it is one of the unit's sources");
  const read = tree.files.all.filter((file) => !unsaved.has(file.path));
  saveAstFile(unit, path, Object.fromEntries(read.map((file) => [file.path, file.contentHash])));
}
