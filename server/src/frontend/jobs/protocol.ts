import type { Command } from "../../base/command.js";
import type { Diagnostic } from "../../base/diagnostic.js";
import type { EntityKind } from "../../base/entity.js";
import type { Input, Variant } from "../../base/facts.js";
import type { NodeSummary, Point, PointRange } from "../../base/node-summary.js";
import type { Position, Range } from "../../base/position.js";
import type { PackedFacts } from "../../index/packing.js";
import type { EntityRef } from "../tree/occurrences.js";

export interface IndexJob {
  indexFile: string;
  key: string;
  command: Command;
  /** Keys of the units that this one makes obsolete. */
  replaces: string[];
  /** Where the precompiled header of the unit's group is, as `ShareJob` made it. */
  shared?: string;
}

export interface ShareJob {
  indexFile: string;
  /** Holds the headers' facts in the index until the group is done. */
  key: string;
  /** The files are this with a suffix. */
  path: string;
  /** What the units have in common. */
  command: Command;
  sources: string[];
  systemOnly: boolean;
}

/** Ends a reason in `unshared` that was found without a parse. */
export const DEFINED_EARLY = "is defined before the headers";

export interface IndexResult {
  /** Why the unit was parsed plainly although it was offered a precompiled header. */
  unshared?: string;
  /** Flags that libclang would not take. */
  dropped: string[];
}

export interface LiveJob {
  indexFile: string;
  path: string;
  /** For `path` by itself, unless it makes sense only inside `host`. */
  command: Command | undefined;
  /** A unit that includes `path`. */
  host: Command | undefined;
  /** The branches that `host` skips in this very text, if known. */
  inactiveInHost: Range[] | undefined;
  text: string;
  unsaved: Map<string, string>;
  /** Something besides `path` has changed since the last job for it. */
  isStale: boolean;
  /** Fingerprints that need no facts, besides those in the index. */
  known: string[];
}

export interface LeanJob {
  path: string;
  unsaved: Map<string, string>;
}

export interface DraftJob extends LeanJob {
  text: string;
  position: Position;
}

export interface VariantFacts {
  variant: Variant;
  facts: PackedFacts[];
}

export interface LiveResult {
  own: VariantFacts;
  /** The other files of the unit. Absent when they are as in the last result. */
  others?: { variants: Variant[]; inputs: Input[]; extracted: VariantFacts[] };
  diagnostics: Diagnostic[];
  dropped: string[];
}

export interface Inspection {
  version: string;
  dropped: string[];
  diagnostics: Diagnostic[];
}

export type Listing = "definitions" | "declarations" | "references";

export interface PointAnswer {
  location: NodeSummary | null;
  /** The doc comment of what the location declares or names. */
  comment: string | null;
  /** What the location declares or names. */
  subjects: EntityRef[];
  found: NodeSummary[];
}

export interface ListedComment extends PointRange {
  kind: "doc" | "plain";
  text: string;
  declaration: (Point & { name: string; kind: EntityKind }) | null;
}

export interface Jobs {
  index(job: IndexJob): IndexResult;
  /** Undefined if there is nothing to share, or it does not compile. */
  share(job: ShareJob): { hasProjectHeaders: boolean } | undefined;
  /** The predefined macros. The search folders go to standard error, before a `SEARCH_LIST_END`. */
  builtIns(command: Command): string | undefined;
  emptyLog(indexFile: string): void;
  live(job: LiveJob): LiveResult;
  /** The facts of an edited file that bear on one position. Undefined if only a whole parse can tell them. */
  draft(job: DraftJob): VariantFacts | undefined;
  /** Makes the later drafts of a C++ file quicker, at the cost of one more parse of its headers. False if nothing was done. */
  lean(job: LeanJob): boolean;
  /** Runs one of `UNIT_QUERIES`. Undefined if the worker no longer holds the file's unit. */
  query(job: { path: string; name: string; question: unknown }): { answer: unknown } | undefined;
  close(path: string): void;
  inspect(job: { path: string; command: Command } | undefined): Inspection;
  saveAst(job: { name: string; command: Command; output: { name: string; path: string } }): {
    errors: number;
    firstError?: string;
    dropped: string[];
  };
  comments(job: { name: string; path: string; command: Command }): ListedComment[];
  /** Lists the occurrences in one AST file of what is at `point`, or of `subjects` from another. */
  pointAt(job: {
    file: string;
    point?: Point;
    subjects: EntityRef[];
    listings: Listing[];
    wantsComment: boolean;
  }): PointAnswer;
  /** Reads all of an AST file, to see whether libclang survives it. */
  probeAst(file: string): void;
}

export interface Request<Name extends keyof Jobs = keyof Jobs> {
  name: Name;
  job: Parameters<Jobs[Name]>[0];
}

export type Reply = { result?: unknown; error?: { name: string; message: string; stack?: string } };

/** Starts the lines on a worker's standard error that give its resident memory in MB. */
export const MEMORY_REPORT = "clindex-memory ";
export const SEARCH_LIST_END = "clindex-searched\n";
export const PROBABLY_DAMAGED = "it is probably damaged: libclang failed while reading it";
