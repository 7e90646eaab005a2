import { dirname } from "node:path";
import type { Command } from "../../base/command.js";
import { readSource } from "../../base/files/disk.js";
import { realPath } from "../../base/files/paths.js";
import { UserError } from "../../base/problem.js";
import { languageOf } from "../../build/flags/language.js";
import type { Libclang } from "../../build/llvm/locate.js";
import { safeSearchPath } from "../../build/trust/gate.js";
import { loadAstFile, saveAstFile, type CheckedAst } from "../clang/ast-file.js";
import { inLibclangEnvironment, loadAsGuest, withCrashRecovery } from "../clang/environment.js";
import type { TranslationUnit } from "../clang/translation-unit.js";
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

/** Parses as a worker does, in this process. No program is looked for in the checkout of `root`. */
export function parseUnit(
  command: Command,
  unsaved: ReadonlyMap<string, string> = new Map(),
  root = command.directory,
): OpenUnit {
  const { file, directory } = command;
  // A compiler passes over a stray NUL in a source, so the name counts too.
  if (!unsaved.has(file) && !languageOf(file) && readSource(file)?.includes("\0"))
    throw new UserError("it is not a text file");
  const libclang = inUse!;
  const parser = new Parser({ root: directory, libclang, salt: "", memoryMB: Infinity, libraryUses: false });
  const PATH = safeSearchPath({ root, trustWorkspace: false }, process.env.PATH ?? "");
  const { unit, origin, dropped } = inLibclangEnvironment(
    () => withCrashRecovery(() => parser.parse(command, { unsaved, warnings: true })),
    { PATH },
  );
  return { unit, tree: new Tree(unit.current, origin), dropped, unsaved: new Set(unsaved.keys()) };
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
