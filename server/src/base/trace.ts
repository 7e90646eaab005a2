/** A byte offset in a file's text as it is before a rename. */
export interface TracePlace {
  path: string;
  offset: number;
}

export interface ByteEdit {
  start: number;
  end: number;
  text: string;
}

/** `texts` after `edits`, which are in order. */
export function editedTexts(texts: Map<string, string>, edits: Map<string, ByteEdit[]>): Map<string, string> {
  const edited = new Map(texts);
  for (const [path, inFile] of edits) {
    const bytes = Buffer.from(texts.get(path)!);
    const pieces = inFile.map(
      ({ start, text }, at) => bytes.toString("utf8", inFile[at - 1]?.end, start) + text,
    );
    edited.set(path, pieces.join("") + bytes.toString("utf8", inFile.at(-1)?.end));
  }
  return edited;
}

/** A declaration, or for a string or a condition its value. */
export interface Referent {
  /** The same before and after a rename that leaves its type and value alone. */
  id: number;
  /** As in `the method area`. */
  title: string;
  place?: TracePlace;
}

export type Relation =
  | "uses"
  /** It is one of the overloads that a dependent call may pick. */
  | "may-use"
  | "declares"
  | "overrides"
  /** A concept, a `requires` expression or an `#if`. */
  | "tests"
  | "quotes"
  /** `__func__` and its like. */
  | "names-function";

export interface Binding extends TracePlace {
  /** Tells apart the instantiations of one place, and the tokens of one macro call. */
  site: number;
  relation: Relation;
  referent: Referent;
}

export interface TraceError {
  message: string;
  isFatal: boolean;
  place?: TracePlace;
  /** The first note, which for a clash is at the other declaration. */
  note?: TracePlace;
}

/** What the code of one unit means, in a form that a harmless rename leaves as it is. */
export interface Trace {
  errors: TraceError[];
  bindings: Binding[];
}
