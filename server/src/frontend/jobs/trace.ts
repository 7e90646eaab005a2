import { editedTexts, type Trace, type TraceError } from "../../base/trace.js";
import { UnitFiles } from "../ast/unit-files.js";
import { readDiagnostics, Severity } from "../clang/diagnostics.js";
import type { Parser } from "../parser/parser.js";
import { parseByRecipe, textBehind } from "../preamble/recipe.js";
import { OriginalPlaces } from "../trace/places.js";
import { Tracer } from "../trace/tracer.js";
import type { TraceJob } from "./protocol.js";

export function trace(parser: Parser, { recipe, texts, edits, names, withOverrides }: TraceJob): Trace {
  const unsaved = editedTexts(texts, edits);
  if (recipe.preamble) unsaved.set(recipe.path, textBehind(recipe, unsaved.get(recipe.path)!));
  const { unit, origin } = parseByRecipe(parser, recipe, { unsaved, listsInstantiations: true });
  try {
    const places = new OriginalPlaces(new UnitFiles(unit.current, origin), edits);
    const errors = readDiagnostics(unit.current)
      .filter(({ severity }) => severity >= Severity.Error)
      .map(({ message, severity, location, notes }): TraceError => {
        const note = notes.find((one) => !one.message.startsWith("in file included from"));
        const isFatal = severity === Severity.Fatal;
        return { message, isFatal, place: places.of(location), note: note && places.of(note.location) };
      });
    const tracer = new Tracer(places, {
      names,
      withOverrides: withOverrides && origin.isCpp,
      isCpp: origin.isCpp,
      isOwn: (file) => !file.isSystem || texts.has(file.path),
    });
    return { errors, bindings: tracer.run() };
  } finally {
    unit.dispose();
  }
}
