import type { FileFacts } from "../../base/facts.js";
import { recordIncludes, recordMacroUses } from "./directives.js";
import { FactsBuilder } from "./facts-builder.js";
import { recordForwardedCalls } from "./forwarding.js";
import { RemainingNames } from "./remaining-names.js";
import type { Survey } from "./survey.js";
import type { UnitFile } from "./unit-files.js";
import { UseRecorder } from "./uses.js";

/**
 * All that one variant of a file contributes to the index: first the facts of the file itself, then
 * those that it adds to macros and templates in other files.
 */
export function extractFacts(
  survey: Survey,
  file: UnitFile,
  declarationsOnly = file.isSystem && !survey.origin.libraryUses,
): FileFacts[] {
  const builder = new FactsBuilder(file);
  builder.own.declarationsOnly = declarationsOnly;
  builder.own.inactive = survey.files.inactiveSpans(file).map((span) => file.source.lines.range(...span));
  new UseRecorder(survey, builder).recordAll();
  recordIncludes(survey, builder);
  if (!declarationsOnly) {
    recordMacroUses(survey, builder);
    if (survey.origin.isCpp) recordForwardedCalls(survey, builder);
  }
  new RemainingNames(survey, builder).record();
  return builder.finish();
}
