import { appendFileSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { Disk } from "../../base/files/disk.js";
import { isFolder, statOf } from "../../base/files/files.js";
import { messageOf, UserError } from "../../base/problem.js";
import { beginsLikeAst, describeAst, sealFor, type AstDescription, type Seal } from "./ast-format.js";
import { inLibclangEnvironment } from "./environment.js";
import { libclangMajor, libclangVersion, TranslationUnit } from "./translation-unit.js";

const MAX_AST_MB = 2047;
const REGENERATE_ADVICE = "Make it again with `clindex ast`";

/** An AST file that has passed every check that is possible without loading it. */
export interface CheckedAst {
  path: string;
  bytes: Buffer;
  /**
   * Its checksum shows that it is exactly what this libclang wrote. An unsealed file may be corrupt and crash
   * libclang.
   */
  isSealed: boolean;
}

// libclang does not say why it rejects an AST file, so this file diagnoses the causes.
// Every `UserError` from this file is worded to follow "because".

export function checkAstFile(path: string): CheckedAst {
  const stats = statOf(path);
  if (!stats) throw new UserError("it does not exist");
  if (!stats.isFile()) throw new UserError("it is not a regular file");
  if (stats.size > MAX_AST_MB * 2 ** 20) throw new UserError(`it is over the limit of ${MAX_AST_MB} MB`);
  const bytes = withUserErrors(() => readFileSync(path));
  const description = describeAst(bytes);
  checkVersion(description);
  checkSources(description);
  return { path, bytes, isSealed: description.seal !== undefined };
}

/**
 * libclang maps the file and reads it lazily. `asCopy` loads a private copy, which nothing else can truncate or
 * change.
 */
export function loadAstFile({ path, bytes, isSealed }: CheckedAst, asCopy: boolean): TranslationUnit {
  // The seal's hashes have validated the sources, so libclang need not compare their mtimes.
  const validation = { LIBCLANG_DISABLE_PCH_VALIDATION: isSealed ? "1" : null };
  const load = (file: string): TranslationUnit | undefined =>
    inLibclangEnvironment(() => TranslationUnit.load(file), validation);
  const unit = asCopy
    ? inTemporaryFolder(tmpdir(), (copy) => {
        writeFileSync(copy, bytes);
        return load(copy);
      })
    : load(resolve(path));
  if (unit) return unit;
  throw new UserError(
    "libclang refuses it: it is damaged, another build of Clang wrote it, or a module or precompiled header " +
      `that it uses has changed. ${REGENERATE_ADVICE}`,
  );
}

/** Writes an AST file atomically. */
export function saveAstFile(unit: TranslationUnit, path: string, sources: Seal["sources"]): void {
  const folder = dirname(resolve(path));
  if (!isFolder(folder)) throw new UserError(`there is no folder ${folder}`);
  const stats = statOf(path);
  if (stats?.isFile() === false) throw new UserError("it is not a regular file");
  if (stats?.size && !beginsLikeAst(withUserErrors(() => readFileSync(path))))
    throw new UserError("it exists and is not an AST file");
  inTemporaryFolder(folder, (unfinished) => {
    if (!inLibclangEnvironment(() => unit.save(unfinished)))
      throw new UserError("libclang failed to write it");
    appendFileSync(unfinished, sealFor(readFileSync(unfinished), { version: libclangVersion(), sources }));
    renameSync(unfinished, path);
  });
}

function checkVersion({ major, seal }: AstDescription): void {
  const ours = libclangVersion();
  if (seal ? seal.version === ours : major === (libclangMajor() ?? major)) return;
  throw new UserError(
    `it was written by ${seal?.version ?? `clang version ${major}`}, and the libclang in use is ${ours}. ` +
      `${REGENERATE_ADVICE}, or choose the libclang that wrote it`,
  );
}

function checkSources({ inputs, seal }: AstDescription): void {
  const disk = new Disk();
  const changed = seal
    ? Object.entries(seal.sources).find(([path, hash]) => disk.hashOf(path) !== hash)?.[0]
    : inputs.find(({ path, size, modified }) => {
        const stats = statOf(path);
        return stats?.size !== size || (modified !== 0 && Math.floor(stats.mtimeMs / 1000) !== modified);
      })?.path;
  if (changed === undefined) return;
  throw new UserError(
    `it is out of date: ${changed} ${statOf(changed) ? "has changed" : "no longer exists"}. ${REGENERATE_ADVICE}`,
  );
}

function inTemporaryFolder<Result>(parent: string, action: (file: string) => Result): Result {
  return withUserErrors(() => {
    const folder = mkdtempSync(join(parent, ".clindex-"));
    try {
      return action(join(folder, "unit.ast"));
    } finally {
      try {
        rmSync(folder, { recursive: true, force: true });
      } catch {
        // Windows cannot delete a mapped file.
      }
    }
  });
}

function withUserErrors<Result>(action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw (error as NodeJS.ErrnoException).syscall ? new UserError(`of ${messageOf(error)}`) : error;
  }
}
