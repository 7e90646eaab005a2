import type { Location, Range } from "./position.js";

export interface TextEdit {
  range: Range;
  text: string;
}

/** One way to mend what a diagnostic is about, by edits in its own file. */
export interface Fix {
  title: string;
  edits: TextEdit[];
  /** The compiler is sure of it. Those of notes are alternatives. */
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
