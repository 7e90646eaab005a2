// What a scan of words and `#include` lines must know of the languages that have more than those.
import { nameId, Role, type Occurrence } from "../../base/facts.js";
import { isAssembly } from "../../build/flags/language.js";
import { canImport } from "../../build/flags/modules.js";
import type { SourceFile, SourceFiles } from "../../build/preprocess/source-files.js";
import { hidesNames } from "../../syntax/assembly.js";
import { importsOf } from "../../syntax/modules.js";
import { WordFilter } from "../../syntax/skim.js";
import type { ScannedUnit } from "./build-scan.js";
import type { Evidence } from "./evidence.js";
import type { Want } from "./wants.js";

const DEPENDENT = Role.Candidate | Role.Instantiated;

export function assemblyFilesOf(units: ScannedUnit[]): SourceFile[] {
  const assembled = units.filter(({ command }) => isAssembly(command.language));
  return [...new Set(assembled.flatMap(({ readings }) => readings.map(({ file }) => file)))];
}

const importing = new WeakMap<SourceFile, boolean>();

/** Whether a unit may import a module. Its trace does not have that module's files. */
export function isImporter({ command, readings }: ScannedUnit, files: SourceFiles): boolean {
  const imports = (file: SourceFile): boolean => {
    const isSpelled = ["import", "module"].some((word) => file.words?.mayHold(WordFilter.hash(word)));
    if (isSpelled && !importing.has(file)) importing.set(file, importsOf(files.sourceOf(file)).length > 0);
    return importing.get(file) === true;
  };
  return canImport(command) && readings.some(({ file, isSystem }) => !isSystem && imports(file));
}

/** Whether an importer can add to a want without spelling its name: implicitly, or by instantiating a module's template. */
export function crossesImports(want: Want, evidence: Evidence): boolean {
  const isDependent = ({ kind, roles }: Occurrence): boolean => !kind || (roles & DEPENDENT) !== 0;
  if (want.kind === "place") {
    const { isSettled, path, range } = want;
    return !isSettled && (!range || evidence.occurrencesOnLine(path, range.start.line).some(isDependent));
  }
  if (want.kind !== "name") return true;
  return (
    want.level === "uses" &&
    !want.isMacro &&
    (want.isImplicit === true ||
      want.isClass === true ||
      evidence.rowsOfEntity(nameId(want.name)).length > 0 ||
      want.ids.some((id) => evidence.store.rowsOfEntity(id, DEPENDENT).length > 0))
  );
}

/** Whether an assembly unit can use or define a name that none of its traced files spells. */
export function isOpaqueAssembly({ command, readings, builtIns }: ScannedUnit, files: SourceFiles): boolean {
  if (!isAssembly(command.language)) return false;
  return (
    /^#define __USER_LABEL_PREFIX__ _/m.test(builtIns?.macros ?? "") ||
    readings.some(({ file }) => hidesNames(files.sourceOf(file).bytes))
  );
}
