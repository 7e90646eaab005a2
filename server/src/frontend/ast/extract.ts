import type { FileFacts } from "../../base/facts.js";
import { recordAssembly } from "./assembly.js";
import { recordBuiltInsOfMacros } from "./built-in-calls.js";
import { Definitions } from "./definitions.js";
import { recordIncludes, recordMacroUses } from "./directives.js";
import { Externals } from "./externals.js";
import { FactsBuilder } from "./facts-builder.js";
import { recordFlows } from "./flows.js";
import { recordForwardedCalls } from "./forwarding.js";
import { recordInheritedConstructors } from "./inherited-constructors.js";
import { recordInstantiatedBases } from "./instantiated-bases.js";
import { recordImports } from "./modules.js";
import { recordRangeLoops } from "./range-for.js";
import { RemainingNames } from "./remaining-names.js";
import type { UnitFile } from "./unit-files.js";
import type { UnitScan } from "./unit-scan.js";
import { UseRecorder } from "./uses.js";

/**
 * All that one variant of a file contributes to the index: first the facts of the file itself, then
 * those that it adds to macros and templates in other files.
 */
export function extractFacts(
  scan: UnitScan,
  file: UnitFile,
  declarationsOnly = file.isSystem && !scan.origin.libraryUses,
): FileFacts[] {
  return recordFacts(scan, new FactsBuilder(file), declarationsOnly).finish();
}

export function recordFacts(scan: UnitScan, builder: FactsBuilder, declarationsOnly: boolean): FactsBuilder {
  const { file } = builder;
  builder.own.declarationsOnly = declarationsOnly;
  builder.own.inactive = scan.files.inactiveSpans(file).map((span) => file.source.lines.range(...span));
  if (scan.parse.isAssembly) return recordAssembly(scan, builder);
  new UseRecorder(scan, builder).recordAll();
  recordIncludes(scan, builder);
  if (!declarationsOnly) {
    recordMacroUses(scan, builder);
    if (scan.origin.isCpp) recordForwardedCalls(scan, builder);
    if (scan.origin.isCpp && file === scan.files.main) recordInstantiatedBases(scan, builder);
  }
  new RemainingNames(scan, builder).record();
  if (declarationsOnly) return builder;
  const definitions = new Definitions(scan, file);
  if (scan.origin.isCpp) {
    recordRangeLoops(scan, builder, definitions);
    recordInheritedConstructors(scan, builder, definitions);
  } else recordBuiltInsOfMacros(scan, builder, definitions);
  recordFlows(scan, builder, definitions);
  if (scan.origin.modules) {
    recordImports(scan, builder);
    new Externals(scan, builder, () => false).record(0, file.source.tokens.count - 1);
  }
  return builder;
}
