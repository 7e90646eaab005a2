/** A line break in `text` is one that the reader should see. */
export interface Inline {
  kind: "text" | "code" | "emphasis" | "strong";
  text: string;
}

export type Block =
  | { kind: "paragraph"; content: Inline[] }
  /** Without a language it is in that of the declaration. */
  | { kind: "code"; text: string; language?: string }
  /** Numbered if it has a `start`. */
  | { kind: "list"; items: Block[][]; start?: number };

/** A parameter, a return value or an exception, with its text. */
export interface Entry {
  name: string;
  direction?: string;
  body: Block[];
}

export interface Note {
  label: string;
  body: Block[];
}

/** A request for another entity's documentation, from `@copydoc` and its kin. */
export interface Copy {
  part: "all" | "brief" | "details";
  /** As written, with any parameter list. */
  target: string;
  /** How many blocks of the description come before it. */
  position: number;
}

/** What a comment says, whichever dialect it is written in. */
export interface Doc {
  /** Its first block is the brief. */
  description: Block[];
  templateParameters: Entry[];
  /** For kernel-doc on a struct or an enum, its members. */
  parameters: Entry[];
  returns: Block[];
  returnValues: Entry[];
  exceptions: Entry[];
  notes: Note[];
  deprecated?: Block[];
  copies: Copy[];
}

export function emptyDoc(): Doc {
  return {
    description: [],
    templateParameters: [],
    parameters: [],
    returns: [],
    returnValues: [],
    exceptions: [],
    notes: [],
    copies: [],
  };
}

export function isEmptyDoc(doc: Doc): boolean {
  return !doc.deprecated && Object.values(doc).every((part: unknown[] | undefined) => !part?.length);
}

export function paragraph(...content: (Inline | string)[]): Block {
  return {
    kind: "paragraph",
    content: content.map((part) => (typeof part === "string" ? { kind: "text", text: part } : part)),
  };
}

export function code(text: string): Inline {
  return { kind: "code", text };
}

export function strong(text: string): Inline {
  return { kind: "strong", text };
}
