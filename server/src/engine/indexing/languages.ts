// What a scan of words and `#include` lines must know of the languages that have more than those.
import { isAssembly } from "../../build/flags/language.js";
import type { SourceFile, SourceFiles } from "../../build/preprocess/source-files.js";
import { hidesNames } from "../../syntax/assembly.js";
import type { ScannedUnit } from "./build-scan.js";

export function assemblyFilesOf(units: ScannedUnit[]): SourceFile[] {
  const assembled = units.filter(({ command }) => isAssembly(command.language));
  return [...new Set(assembled.flatMap(({ readings }) => readings.map(({ file }) => file)))];
}

/** Whether an assembly unit can use or define a name that none of its traced files spells. */
export function isOpaqueAssembly({ command, readings, builtIns }: ScannedUnit, files: SourceFiles): boolean {
  if (!isAssembly(command.language)) return false;
  return (
    /^#define __USER_LABEL_PREFIX__ _/m.test(builtIns?.macros ?? "") ||
    readings.some(({ file }) => hidesNames(files.sourceOf(file).bytes))
  );
}
