import type { Cursor } from "./cursor.js";

/** Lines and columns count from 1, and columns count characters. A path in an answer is absolute. */
export interface Position {
  path: string;
  line: number;
  column: number;
}

/** It ends before `endLine` and `endColumn`. */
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
  /** As it stands between the quotes or angle brackets. */
  name: string;
  /** The header; null if it was not found. */
  path: string | null;
  /** The directive. */
  range: Range;
}

export interface Diagnostic {
  severity: "error" | "warning" | "info";
  message: string;
  /** Null for one about the arguments. */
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
  /** What it documents. */
  declaration: Cursor | null;
}
