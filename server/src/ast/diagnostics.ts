import { readDiagnostics, Severity, type ClangDiagnostic } from "../clang/diagnostics.js";
import type { Parse } from "../clang/parse.js";
import type { Diagnostic } from "../model/diagnostic.js";
import type { Location } from "../model/position.js";
import type { Place, UnitFile, UnitFiles } from "./unit-files.js";

/** About a flag that libclang ignores, which is reported once for the project and not in every file. */
export const UNKNOWN_FLAG = /^(?:unknown argument:?|unsupported option|optimization flag) '([^']+)'/;
const TOP = { line: 0, character: 0 };

export interface ErrorSummary {
  count: number;
  /** As `path:line: message`. */
  first?: string;
}

export function summarizeErrors(parse: Parse, files: UnitFiles): ErrorSummary {
  const errors = aboutCode(parse).filter(({ severity }) => severity >= Severity.Error);
  // A missing header explains the rest.
  const first = errors.find(({ severity }) => severity === Severity.Fatal) ?? errors[0];
  const place = first && files.placeOf(first.location);
  const prefix = place
    ? `${place.file.key}:${place.file.source.lines.position(place.offset).line + 1}: `
    : "";
  return { count: errors.length, first: first && prefix + first.message };
}

/** What to show in `file`: its own diagnostics, and on each `#include` the first error behind it. */
export function diagnosticsFor(parse: Parse, files: UnitFiles, file: UnitFile): Diagnostic[] {
  const blamed = new Set<number>();
  const notesOf = (notes: ClangDiagnostic[]): Diagnostic["notes"] =>
    notes.flatMap(({ location, message }) => {
      const place = files.placeOf(location);
      return place && !message.startsWith("in file included from")
        ? { location: locationOf(place), message }
        : [];
    });
  return aboutCode(parse).flatMap((found): Diagnostic | [] => {
    const { message, option, location } = found;
    const severity =
      found.severity >= Severity.Error ? "error" : found.severity === Severity.Warning ? "warning" : "info";
    const shared = { severity, option: option || undefined } as const;
    const place = files.placeOf(location);
    if (place?.file === file)
      return { ...shared, message, range: locationOf(place).range, notes: notesOf(found.notes) };
    if (severity !== "error") return [];
    if (!place) return { ...shared, message, range: { start: TOP, end: TOP }, notes: [] };
    const notes = [{ location: locationOf(place), message }, ...notesOf(found.notes)];
    const cause = found.notes
      .filter((note) => /requested here$/.test(note.message))
      .map((note) => files.placeOf(note.location))
      .find((at) => at?.file === file);
    if (cause)
      return { ...shared, message: `In template: ${message}`, range: locationOf(cause).range, notes };
    const include = includeLeadingTo(files, place.file, file);
    if (!include || blamed.has(include.offset)) return [];
    blamed.add(include.offset);
    return { ...shared, message: `In included file: ${message}`, range: locationOf(include).range, notes };
  });
}

function aboutCode(parse: Parse): ClangDiagnostic[] {
  return readDiagnostics(parse).filter(
    ({ message, location }) => location !== 0 || !UNKNOWN_FLAG.test(message),
  );
}

function includeLeadingTo(files: UnitFiles, included: UnitFile, includer: UnitFile): Place | undefined {
  const passed = new Set([included]);
  for (const file of passed) {
    const from = files.inclusions.find((inclusion) => inclusion.file === file)?.from;
    const place = from === undefined ? undefined : files.placeOf(from);
    if (!place || place.file === includer) return place;
    passed.add(place.file);
  }
  return undefined;
}

/** The token at a place, or an empty range between tokens. */
function locationOf({ file, offset }: Place): Location {
  const { tokens, lines } = file.source;
  const token = tokens.indexFrom(offset);
  const isOnToken = token < tokens.count && tokens.start(token) <= offset;
  return { path: file.path, range: lines.range(offset, isOnToken ? tokens.end(token) : offset) };
}
