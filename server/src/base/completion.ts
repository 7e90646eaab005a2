import type { TextEdit } from "./diagnostic.js";
import type { Position } from "./position.js";

/** The document's text, split at the completion point. */
export interface Cut {
  before: string;
  after: string;
}

/** The kind of completion point, judged from the text before it. */
export type Site =
  | { kind: "member"; /** Where its `.` or `->` starts. */ operatorStart: number }
  | {
      kind: "name";
      /** The qualifier or tag before it, such as `std::` or `struct `; else empty. */
      lead: string;
      /** A function is named here without being called. */
      isBare: boolean;
    }
  | { kind: "macro"; /** In an `#if` or `#elif`. */ isCondition: boolean }
  | { kind: "macro-body" | "directive" | "label" }
  | { kind: "include"; /** The quote or bracket, and the folders after it. */ opening: string };

export type CompletionKind =
  | "namespace"
  | "class"
  | "struct"
  | "enum"
  | "enumerator"
  | "typedef"
  | "function"
  | "method"
  | "constructor"
  | "field"
  | "variable"
  | "template-parameter"
  | "concept"
  | "macro"
  | "label"
  | "keyword"
  | "pattern"
  | "file"
  | "folder";

/** Identifies a completion item's symbol in the index. */
export interface SymbolHint {
  name: string;
  kind: CompletionKind;
  /** As the compiler names it, so with inline namespaces. Undefined if it is not known. */
  scope?: string;
  /** Those of one overload. */
  parameters?: string[];
  /** For a local, which the index does not list by name: where it was last written. */
  writtenAt?: Position;
}

export type SnippetPiece = string | { placeholder: string };

export interface Rankable {
  /** What the typed word is matched against. */
  name: string;
  /** How likely it is to be wanted, whatever is typed. */
  weight: number;
}

export interface Completion extends Rankable {
  kind: CompletionKind;
  /** The text to insert without a snippet. */
  text: string;
  /** What follows `text`, such as arguments, to insert and to show. */
  snippet: SnippetPiece[];
  suffix: string;
  /** Its type, or that of its result. */
  detail?: string;
  isDeprecated: boolean;
  /** The `.` or `->` that must take the place of the one that is written. */
  operator?: string;
  symbol?: SymbolHint;
  /** Adds the `#include` that it needs. */
  include?: TextEdit;
}

export interface Completions {
  items: Completion[];
  /** More match than were listed. */
  isIncomplete: boolean;
  /** Set where a name from a header that is not included could stand too. */
  opening?: NameContext;
}

export interface NameContext {
  /** The namespaces whose members need no qualifier, as in `a::b`. */
  namespaces: string[];
  /** Otherwise only a type fits. */
  takesValues: boolean;
}

export interface Signature {
  label: string;
  /** Offsets in `label`. */
  parameters: [start: number, end: number][];
  /** Past the last one if there are too many arguments. */
  activeParameter: number;
  symbol: SymbolHint;
}
