// What C++20 modules add to the facts of a unit.
import { importsOf, moduleDeclarationOf } from "../../syntax/modules.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import type { FactsBuilder } from "./facts-builder.js";
import type { Place, UnitFile, UnitFiles, UnitOrigin } from "./unit-files.js";
import type { UnitScan } from "./unit-scan.js";

/** An import leads to its module's source as an `#include` does to its header. */
export function recordImports({ origin }: UnitScan, { file, own }: FactsBuilder): void {
  for (const { name, nameTokens } of importsOf(file.source)) {
    const path = origin.modules?.sources.get(name);
    if (path !== undefined) own.includes.push({ range: file.source.rangeOf(...nameTokens), path });
  }
}

/** Whether a file comes only from a module. The importer describes what it uses there, so `std` needs no unit of its own. */
export function isOnlyImported({ origin, files }: UnitScan, file: UnitFile): boolean {
  return origin.modules !== undefined && !files.find(file.path);
}

export function hasModules(files: UnitFiles, { modules, isCpp20 }: UnitOrigin): boolean {
  if (modules || !isCpp20) return modules !== undefined;
  return files.main.contains("module") && moduleDeclarationOf(files.main.source) !== undefined;
}

/** The named module that a first declaration belongs to. Two modules can each have their own `helper`, with one USR. */
export function owningModule(declaration: Cursor, { file, offset }: Place): string | undefined {
  const line = file.isSource ? moduleDeclarationOf(file.source) : undefined;
  if (!line || offset < file.source.tokens.start(line.first)) return undefined;
  for (let outer = declaration.lexicalParent; outer; outer = outer.lexicalParent)
    if (outer.kind === CursorKind.LinkageSpec) return undefined;
  return line.name.split(":")[0];
}
