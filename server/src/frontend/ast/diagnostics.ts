import { BEFORE_HEADER, IN_HEADER, MISSING_HEADER, type Diagnostic } from "../../base/diagnostic.js";
import type { Location } from "../../base/position.js";
import { rangesOf, readDiagnostics, Severity, type ClangDiagnostic } from "../clang/diagnostics.js";
import type { Parse } from "../clang/parse.js";
import { withoutFalseErrors } from "./false-errors.js";
import { fixesFor } from "./fixes.js";
import type { Place, Span, UnitFile, UnitFiles } from "./unit-files.js";

/** About a flag that libclang ignores, which is reported once for the project and not in every file. */
export const UNKNOWN_FLAG = /^(?:unknown argument:?|unsupported option|optimization flag) '([^']+)'/;
export const INCLUDED_FROM = /^in file included from/;
const AT_TOP = { start: { line: 0, character: 0 }, end: { line: 0, character: 0 } };

export interface ErrorSummary {
  count: number;
  /** As `path:line: message`. */
  first?: string;
}

export function summarizeErrors(parse: Parse, files: UnitFiles): ErrorSummary {
  const errors = aboutCode(parse, files).filter(({ severity }) => severity >= Severity.Error);
  const first = firstCause(errors);
  const place = first && files.placeOf(first.location);
  const prefix = place
    ? `${place.file.key}:${place.file.source.lines.position(place.offset).line + 1}: `
    : "";
  return { count: errors.length, first: first && prefix + first.message };
}

/** What to show in `file`: its own diagnostics, and on each `#include` the first error behind it. */
export function diagnosticsFor(
  parse: Parse,
  files: UnitFiles,
  file: UnitFile,
  isMain = file === files.main,
  isPreamble = false,
): Diagnostic[] {
  const blamed = new Set<number | undefined>();
  // The compiler says how a file was included only when that differs from the last time.
  const includes = new Map<UnitFile, Place | undefined>();
  const notesOf = (notes: ClangDiagnostic[]): Diagnostic["notes"] =>
    notes.flatMap((note) => {
      const place = files.placeOf(note.location);
      return place && !INCLUDED_FROM.test(note.message)
        ? { location: locationOf(files, place, note), message: note.message }
        : [];
    });
  const ownPlaces = (notes: ClangDiagnostic[], pattern: RegExp): Place[] =>
    notes
      .filter(({ message }) => pattern.test(message))
      .flatMap(({ location }) => files.placeOf(location) ?? [])
      .filter((at) => at.file === file);
  const all = aboutCode(parse, files);
  const shown = all.flatMap((found): Diagnostic | [] => {
    const { message, option, location } = found;
    const severity = severityOf(found);
    const shared = { severity, option: option || undefined } as const;
    const place = files.placeOf(location);
    if (place?.file === file) {
      const { range } = locationOf(files, place, found);
      return { ...shared, message, range, notes: notesOf(found.notes), fixes: fixesFor(files, file, found) };
    }
    // The notes that come first are about the diagnostic itself, and later ones about other notes.
    const own = found.notes.findIndex((note) => !INCLUDED_FROM.test(note.message));
    // A preamble counts as included by the first line.
    const stated = ownPlaces(found.notes.slice(0, own < 0 ? undefined : own), INCLUDED_FROM).at(-1);
    if (place && stated) includes.set(place.file, stated);
    if (severity !== "error") return [];
    if (!place) return { ...shared, message, range: AT_TOP, notes: [] };
    const notes = [{ location: locationOf(files, place, found), message }, ...notesOf(found.notes)];
    const [cause] = ownPlaces(found.notes, /requested here$|required here$/);
    if (cause)
      return { ...shared, message: `In template: ${message}`, range: locationOf(files, cause).range, notes };
    const include = includes.get(place.file) ?? includeLeadingTo(files, place.file, file);
    // A file that no line includes comes from `-include`. Errors elsewhere in a header's host are not shown.
    if ((!include && !isMain) || blamed.has(include?.offset)) return [];
    blamed.add(include?.offset);
    const range = include ? locationOf(files, include).range : AT_TOP;
    return { ...shared, message: IN_HEADER + message, range, notes };
  });
  return isMain || (shown.length === 0 && !isPreamble) ? shown : [...errorBefore(all, files, file), ...shown];
}

export function severityOf({ severity }: ClangDiagnostic): Diagnostic["severity"] {
  return severity >= Severity.Error ? "error" : severity === Severity.Warning ? "warning" : "info";
}

/** Of the errors that a header's includer has before the header's own diagnostics, the one that explains the most. */
function errorBefore(found: ClangDiagnostic[], files: UnitFiles, header: UnitFile): Diagnostic[] {
  const fileOf = ({ location }: ClangDiagnostic): UnitFile | undefined => files.placeOf(location)?.file;
  const end = found.findIndex((one) => fileOf(one) === header);
  const errors = found
    .slice(0, end < 0 ? undefined : end)
    .filter(
      (one) =>
        one.severity >= Severity.Error && fileOf(one) && !includeLeadingTo(files, fileOf(one)!, header),
    );
  const first = firstCause(errors);
  if (!first) return [];
  const notes = [{ location: locationOf(files, files.placeOf(first.location)!), message: first.message }];
  return [{ severity: "error", message: BEFORE_HEADER + first.message, range: AT_TOP, notes }];
}

/** A missing header explains the rest. */
function firstCause(errors: ClangDiagnostic[]): ClangDiagnostic | undefined {
  return (
    errors.find(({ severity, message }) => severity === Severity.Fatal || MISSING_HEADER.test(message)) ??
    errors[0]
  );
}

export function aboutCode(parse: Parse, files: UnitFiles): ClangDiagnostic[] {
  const found = readDiagnostics(parse).filter(
    ({ message, location }) => location !== 0 || !UNKNOWN_FLAG.test(message),
  );
  return withoutFalseErrors(files, found);
}

function includeLeadingTo(files: UnitFiles, included: UnitFile, includer: UnitFile): Place | undefined {
  const passed = new Set([included]);
  for (const file of passed) {
    const place = files.includeOf(file);
    if (!place || place.file === includer) return place;
    passed.add(place.file);
  }
  return undefined;
}

/** The token at a place, or nothing between tokens, with what `found` underlines around and next to it. */
function locationOf(files: UnitFiles, { file, offset }: Place, found?: ClangDiagnostic): Location {
  const { tokens, lines, bytes } = file.source;
  const token = tokens.indexFrom(offset);
  const isOnToken = token < tokens.count && tokens.start(token) <= offset;
  const caret: Span = [offset, isOnToken ? tokens.end(token) : offset];
  let [start, end] = caret;
  for (const range of found ? rangesOf(found) : []) {
    const [from, to] = range.map((location) => files.placeOf(location));
    if (from?.file !== file || to?.file !== file) continue;
    const gap = to.offset < caret[0] ? bytes.slice(to.offset, caret[0]) : bytes.slice(caret[1], from.offset);
    if (!/\S/.test(gap)) [start, end] = [Math.min(start, from.offset), Math.max(end, to.offset)];
  }
  return { path: file.path, range: lines.range(start, end) };
}
