import type { Point } from "./node-summary.js";
import type { Location, Range } from "./position.js";

export interface TextEdit {
  range: Range;
  text: string;
}

/** A fix-it: edits in the diagnostic's own file. */
export interface Fix {
  title: string;
  edits: TextEdit[];
  /** False for the fix-its of notes, which are alternatives. */
  isCertain: boolean;
}

/** The `option` of our own hint. */
export const UNUSED_INCLUDE = "unused-includes";

export interface Diagnostic {
  range: Range;
  severity: "error" | "warning" | "info";
  message: string;
  /** Unless it is the compiler. */
  source?: "clang-tidy";
  /** The flag that controls a warning, or the name of a check. */
  option?: string;
  notes: { location: Location; message: string }[];
  fixes?: Fix[];
}

const LONGEST_QUOTE = 40;

/** `message` is that of the diagnostic, or for an alternative that of its note. */
export function fixTitle(
  message: string,
  edits: { old: string; text: string }[],
  isCertain: boolean,
): string {
  if (!isCertain) return message.replace(/^\w/, (letter) => letter.toUpperCase());
  if (edits.length > 1) return `Fix: ${message}`;
  const { old, text } = edits[0]!;
  if (!old) return `Insert ${quoted(text)}`;
  return text ? `Change ${quoted(old)} to ${quoted(text)}` : `Remove ${quoted(old)}`;
}

function quoted(code: string): string {
  const line = code.replace(/\s+/g, " ").trim();
  return `'${line.length > LONGEST_QUOTE ? `${line.slice(0, LONGEST_QUOTE)}…` : line}'`;
}

/** A diagnostic where the compiler would print it, in whichever file. */
export interface PlacedDiagnostic extends Point, Pick<Diagnostic, "severity" | "message"> {
  option: string | null;
  notes: (Point & { message: string })[];
}

/** Begins the message of an error in a header, which is shown on its `#include`. */
export const IN_HEADER = "In included file: ";
/** Begins that of an error in what a header's includer has read before it. It is shown only to explain others. */
export const BEFORE_HEADER = "Before this header is included: ";
export const MISSING_HEADER = /'.+' file not found(?:$|, did you mean)/;
