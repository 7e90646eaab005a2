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

export interface Diagnostic {
  range: Range;
  severity: "error" | "warning" | "info";
  message: string;
  /** The flag that controls a warning. */
  option?: string;
  notes: { location: Location; message: string }[];
  fixes?: Fix[];
}
