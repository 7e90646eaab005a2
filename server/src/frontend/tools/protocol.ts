import type { Command } from "../../base/command.js";
import type { EntityKind } from "../../base/entity.js";
import type { NodeSummary, Point, PointRange } from "../../base/node-summary.js";
import type { Libclang } from "../../build/llvm/locate.js";

export type Listing = "definitions" | "declarations" | "references";

export interface PointAnswer {
  location: NodeSummary | null;
  /** The doc comment of what the location declares or names. */
  comment: string | null;
  /** The location declares or names something. */
  hasSubject: boolean;
  found: NodeSummary[];
}

export interface ListedComment extends PointRange {
  kind: "doc" | "plain";
  text: string;
  declaration: (Point & { name: string; kind: EntityKind }) | null;
}

/** `name` is the file as the user wrote it. */
export interface Source {
  name: string;
  path: string;
  command: Command;
}

/** Work on whole units, each done by a process of its own. */
export interface Tools {
  save(job: { source: Source; output: Omit<Source, "command"> }): {
    errors: number;
    firstError?: string;
    dropped: string[];
  };
  comments(job: { sources: Source[] }): ListedComment[];
  pointAt(job: { files: string[]; point: Point; listings: Listing[] }): PointAnswer;
  /** Reads all of an AST file, to see whether libclang survives it. */
  rehearse(job: { file: string }): null;
}

export interface ToolRequest {
  libclang: Libclang;
  memoryMB: number;
  name: keyof Tools;
  job: unknown;
}

/** One to a line of standard output. `risk` is what to say, before "because", if the process is lost from now on. */
export type ToolMessage =
  { risk: string } | { result: unknown } | { error: { isUsers: boolean; message: string; stack?: string } };

export const PROBABLY_DAMAGED = "it is probably damaged: libclang failed while reading it";
