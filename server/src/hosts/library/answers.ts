// What the members of `Project` give, beyond places and references.
import type { Position, Range } from "./data.js";
import type { Place } from "./project-data.js";

/** The range is that of its name. */
export interface CodeSymbol extends Range {
  name: string;
  qualifiedName: string;
  /** Such as `function`, `method` or `struct`. */
  kind: string;
  signature: string;
  isDefinition: boolean;
}

/** The range is that of `text`. */
export interface Source extends CodeSymbol {
  /** As written: that of its declaration, then its own. */
  comment: string | null;
  text: string;
}

/** It starts at its name, and ends where its code does. */
export interface OutlineItem extends Range {
  name: string;
  qualifiedName: string;
  kind: string;
  /** Its type, or a macro's parameters and body. */
  detail: string | null;
  /** It is inside the nearest item before it with a depth of one less. */
  depth: number;
}

export interface Relative extends CodeSymbol {
  relation: "self" | "base" | "derived";
  /** It is a direct relative of the nearest item before it with a depth of one less. */
  depth: number;
  /** It has been listed before, and is not followed again. */
  isRepeated: boolean;
}

/** A function, field or variable in a tree or path of calls, at its definition. docs/code-base.md lists the marks. */
export interface CalledFunction extends Position {
  name: string;
  kind: string;
  /** The calls that join it to the one before. */
  sites: Position[];
  /** Such as `virtual` or `indirect`. */
  marks: string[];
  /** For an indirect call, the fields and variables that are called. */
  through?: string[];
}

export interface CallTree extends CalledFunction {
  children: CallTree[];
}

export interface CallOptions {
  /** The most calls in a row. */
  depth?: number;
  /** The most calls in all trees, or the most paths. */
  limit?: number;
  /** False leaves out the calls through pointers, callbacks and signals. */
  indirect?: boolean;
  /** False leaves out what system headers declare. */
  library?: boolean;
}

/** The range is that of the header's name in the directive. */
export interface IncludeLine extends Place {
  header: string;
  /** The steps from the file that was asked about, from 1. */
  depth: number;
}

export interface IncludeOptions {
  transitive?: boolean;
  /** The most steps. */
  depth?: number;
}

export interface ProjectDiagnostic extends Position {
  severity: "error" | "warning" | "info";
  message: string;
  /** The flag that controls a warning. */
  option: string | null;
  notes: (Position & { message: string })[];
}

export interface Rename {
  oldName: string;
  newName: string;
  /** With the notes file, if a note follows the symbol. */
  files: string[];
  edits: (Range & { newText: string })[];
  /** A unified diff, with paths from the project's folder. */
  diff: string;
  /** What is left as it is, and why. */
  warnings: string[];
  isWritten: boolean;
}

/** A node must pass all that is given. docs/nodes.md has the details. */
export interface NodeFilter {
  /** libclang's names, such as `GotoStmt`, or patterns such as `*CastExpr`. */
  kind?: string | string[];
  /** What the node declares, names or calls. */
  name?: string;
  type?: string;
  /** Files, folders or globs. */
  file?: string | string[];
  /** The name of a function, class or namespace around the node. */
  in?: string;
}

export interface SyntaxNode extends Range {
  kind: string;
  name: string;
  type: string | null;
  /** A constant number, as a `bigint` if it is whole, or a string literal with its quotes. */
  value: bigint | number | string | null;
  /** Its code on one line, up to 200 characters. */
  text: string;
  /** The innermost function, type, namespace, field or global variable around it. */
  declaration: { name: string; kind: string } | null;
}

/** For the members that parse many units. */
export interface ParseListeners {
  onProgress?: (progress: { done: number; total: number }) => void;
  /** Gets each reason why the answer may lack something. The default is `process.emitWarning`. */
  onWarning?: (message: string) => void;
}

export interface Note {
  id: string;
  /** The qualified name. */
  symbol: string;
  kind: string;
  /** The symbol no longer exists. Then the path is where it was, and there is no line or column. */
  isGone: boolean;
  path: string | null;
  line: number | null;
  column: number | null;
  author: string;
  /** As 2026-03-01. */
  date: string;
  tags: string[];
  text: string;
}
