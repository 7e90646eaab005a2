import type { Refactoring } from "../../base/action.js";
import type { Command } from "../../base/command.js";
import type { Completions, Signature } from "../../base/completion.js";
import type { Diagnostic, PlacedDiagnostic } from "../../base/diagnostic.js";
import type { EntityKind } from "../../base/entity.js";
import type { AstQuestion, Explanation } from "../../base/explanation.js";
import type { Input, Variant } from "../../base/facts.js";
import type { Stamped } from "../../base/files/disk.js";
import type { InlayHint } from "../../base/inlay-hint.js";
import type { FoundNode, NodeQuery } from "../../base/node-query.js";
import type { NodeSummary, Point, PointRange } from "../../base/node-summary.js";
import type { Position, Range } from "../../base/position.js";
import type { ByteEdit, Trace } from "../../base/trace.js";
import type { PackedFacts } from "../../index/packing.js";
import type { Focus } from "../../index/unfinished.js";
import type { Unit } from "../../index/units.js";
import type { ActionQuestion } from "../actions/selection.js";
import type { CompletionQuestion } from "../completion/complete.js";
import type { SignatureQuestion } from "../completion/signatures.js";
import type { UnusedQuestion } from "../includes/confirm.js";
import type { Refusal } from "../pch/check.js";
import type { Recipe } from "../preamble/recipe.js";
import type { EntityRef } from "../tree/occurrences.js";

export interface IndexJob {
  indexFile: string;
  key: string;
  command: Command;
  /** Keys of the units that this one makes obsolete. */
  replaces: string[];
  /** The precompiled header to try, and a number that grows whenever files may have changed. */
  shared?: { file: string; epoch: number };
  /** Lets the unit be stored unfinished. */
  focus?: Focus;
}

export interface ShareJob {
  indexFile: string;
  /** They differ only in their macros and search folders. */
  units: Unit[];
  /** Headers that have been in the way. */
  avoided: string[];
}

export interface ShareResult {
  /** The keys of the units that start most alike. The others need another header. */
  members: string[];
  /** Undefined if they have nothing to share, or it does not compile. */
  file?: string;
}

export interface IndexResult {
  /** Why the unit was parsed plainly although it was offered a precompiled header. */
  refusal?: Refusal;
  /** Flags that libclang would not take. */
  dropped: string[];
}

/** A file as it is now, and how to parse it. */
export interface FileJob {
  /** For the file as the main file. */
  command: Command;
  /** A unit that includes the file. */
  host: Command | undefined;
  text: string;
  contentHash: string;
  /** Those of the other files. */
  unsaved: Map<string, string>;
}

export interface AstJob extends FileJob {
  /** Something besides the file's own text has changed since its last job. */
  isInvalid: boolean;
  /** The text is what is on disk, so its preamble is worth keeping. */
  isSaved: boolean;
}

export interface AstResult {
  diagnostics: Diagnostic[];
  /** Absent if the unit was only reparsed. */
  built?: {
    recipe: Recipe;
    /** The files that were read, besides the open one. */
    headers: Input[];
    otherInputs: Input[];
    stamps?: Map<string, Stamped>;
    isPreambleNew: boolean;
    dropped: string[];
  };
}

export interface FactsJob {
  path: string;
  /** Only what an answer about this position needs is wanted. */
  position?: Position;
  /** The index lacks the file's headers, so what the file uses of them is described too. */
  withHeaders: boolean;
}

export interface AstFacts extends VariantFacts {
  /** The one position that they are good for, unless they are of the whole file. */
  position?: Position;
  /** The starts of the calls that may construct something, which only a parse with all bodies tells. */
  factoryCalls: Position[];
}

export interface FullParseJob extends FileJob {
  indexFile: string;
  /** Fingerprints that need no facts, besides those in the index. */
  known: string[];
}

export interface VariantFacts {
  variant: Variant;
  facts: PackedFacts[];
}

export interface FullParseResult {
  own: VariantFacts;
  /** The other files of the unit, and the facts of those that were not known. */
  others: Variant[];
  extracted: VariantFacts[];
  otherInputs: Input[];
  diagnostics: Diagnostic[];
}

export interface CompletionJob<Question> {
  recipe: Recipe;
  /** Those of other files that the preamble does not hold. */
  unsaved: Map<string, string>;
  /** For a header, the source that includes it. */
  host?: Command;
  question: Question;
}

export interface TraceJob {
  recipe: Recipe;
  /** Of the unsaved files and of those that a rename edits, as they are before it. */
  texts: Map<string, string>;
  edits: Map<string, ByteEdit[]>;
  /** The old name and the new one. */
  names: string[];
  withOverrides: boolean;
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
  /** Precompiles what many of the units include, and stores its facts. */
  share(job: ShareJob): ShareResult;
  /** The predefined macros. The search folders go to standard error, before a `SEARCH_LIST_END`. */
  builtIns(command: Command): string | undefined;
  emptyLog(indexFile: string): void;
  /** Parses an open file behind its preamble, and keeps the unit. */
  parseAst(job: AstJob): AstResult;
  /** This and the next four are undefined if the worker no longer holds the file's unit. */
  facts(job: FactsJob): AstFacts | undefined;
  /** Null if the AST has nothing to say. */
  explain(job: AstQuestion & { path: string }): Explanation | null | undefined;
  inlayHints(job: { path: string; range: Range }): InlayHint[] | undefined;
  refactorings(job: ActionQuestion): Refactoring[] | undefined;
  seeminglyUnused(path: string): string[] | undefined;
  confirmUnused(job: UnusedQuestion): string[];
  /** Parses a file with the bodies of its headers, as the indexer does. */
  parseFully(job: FullParseJob): FullParseResult;
  complete(job: CompletionJob<CompletionQuestion>): Completions;
  signatures(job: CompletionJob<SignatureQuestion>): Signature[];
  /** Does the slow part of the first completion in a text. */
  prepareCompletion(job: CompletionJob<string>): void;
  /** What a unit means once the edits are made. */
  trace(job: TraceJob): Trace;
  libraryHeaderOf(job: { command: Command; name: string }): string | undefined;
  /** Starts the process and loads libclang. */
  warmUp(job: null): void;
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
  /** The nodes of a unit that pass the query, without those that this worker has reported in the same search. */
  findNodes(job: { command: Command; query: NodeQuery; searchId: number; walked?: string[] }): {
    nodes: FoundNode[];
    errors: number;
  };
  /** The diagnostics of a unit, or with `path` those in that file. */
  listDiagnostics(job: { command: Command; path?: string }): PlacedDiagnostic[];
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
