import { fixTitle, type Fix } from "../../base/diagnostic.js";
import { decodeBytes } from "../../base/encoding.js";
import { fixItsOf, type ClangDiagnostic } from "../clang/diagnostics.js";
import { isInMacro } from "../clang/parse.js";
import type { UnitFile, UnitFiles } from "./unit-files.js";

interface Replacement {
  start: number;
  end: number;
  text: string;
}

/** The compiler's fix-its for a diagnostic in `file` and for its notes, where they can be applied as they are. */
export function fixesFor(files: UnitFiles, file: UnitFile, diagnostic: ClangDiagnostic): Fix[] {
  return [diagnostic, ...diagnostic.notes].flatMap((source) => {
    const replacements = replacementsOf(files, file, source);
    if (replacements.length === 0) return [];
    const isCertain = source === diagnostic;
    const changes = replacements.map(({ start, end, text }) => ({
      old: decodeBytes(file.textAt(start, end - start)),
      text,
    }));
    return {
      title: fixTitle(source.message, changes, isCertain),
      edits: replacements.map(({ start, end, text }) => ({
        range: file.source.lines.range(start, end),
        text,
      })),
      isCertain,
    };
  });
}

/** All of them or none. */
function replacementsOf(files: UnitFiles, file: UnitFile, diagnostic: ClangDiagnostic): Replacement[] {
  const replacements: Replacement[] = [];
  for (const { range, text } of fixItsOf(diagnostic)) {
    const [start, end] = range.map((location) => {
      const place = files.placeOf(location);
      // An edit in a macro's body would change its other uses too.
      const written = isInMacro(location) ? files.spellingOf(location) : place;
      return place?.file === file && written?.file === file && written.offset === place.offset
        ? place.offset
        : undefined;
    });
    // libclang gives no text for a fix-it that copies code from another place.
    if (start === undefined || end === undefined || end < start || (start === end && !text)) return [];
    replacements.push({ start, end, text });
  }
  replacements.sort((a, b) => a.start - b.start || a.end - b.end);
  return replacements.some(({ start }, at) => at > 0 && start < replacements[at - 1]!.end)
    ? []
    : replacements;
}
