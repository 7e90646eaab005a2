import type { Cursor } from "./cursor.js";

/** Lines and columns count from 1, and columns count characters. A path in an answer is absolute. */
export interface Position {
  path: string;
  line: number;
  column: number;
}

/** The end is exclusive. */
export interface Range extends Position {
  endLine: number;
  endColumn: number;
}

export interface Token {
  kind: "keyword" | "identifier" | "literal" | "punctuation" | "comment";
  text: string;
  range: Range;
}

export interface Include {
  /** The text between the quotes or angle brackets. */
  name: string;
  /** The header; null if it was not found. */
  path: string | null;
  /** The directive. */
  range: Range;
}

export interface Diagnostic {
  severity: "error" | "warning" | "info";
  message: string;
  /** Null for a diagnostic about the command line. */
  position: Position | null;
  /** The flag that controls a warning. */
  option: string | null;
  notes: { message: string; position: Position | null }[];
}

export interface Comment {
  /** A doc comment opens with `///`, `//!`, `/**` or `/*!`. */
  kind: "doc" | "plain";
  /** As written, markers included. Adjacent lines of one style are one comment. */
  text: string;
  range: Range;
  /** The declaration that it documents. */
  declaration: Cursor | null;
}
