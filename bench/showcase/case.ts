/** A tiny project, and what both servers are asked about it. */
export interface Case {
  title: string;
  /** See `parseMarkup`. */
  markup: string;
  /** Files that are opened before those that are asked about. */
  openFirst?: string[];
  /** Shown with the case. */
  note?: string;
  questions: Question[];
}

export type Question = PlacesQuestion | HoverQuestion | ErrorsQuestion;

interface AtCursor {
  /** The number after `$`; 0 unless given. */
  cursor?: number;
}

export interface PlacesQuestion extends AtCursor {
  ask: "definition" | "references";
  /** Names of marks, in the order that the answer must have. The unnamed marks unless given. */
  answer?: string[];
  /** Names of marks that may come after those. */
  mayFollow?: string[];
  /** Names of marks that may stand anywhere in the answer. */
  mayAppear?: string[];
}

export interface HoverQuestion extends AtCursor {
  ask: "hover";
  shows: string[];
  /** Text that belongs to something else. */
  hides?: string[];
  /** Commands that must not show as they are written. */
  renders?: string[];
}

/** About the file that the cursor is in. The right answer is the marks named `error`. */
export interface ErrorsQuestion extends AtCursor {
  ask: "errors";
}

export interface Section {
  title: string;
  cases: Case[];
}
