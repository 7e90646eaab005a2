import type { ParsedUnit } from "./parser.js";

/** An open file's translation unit, as of its last parse. */
export interface QueriedUnit extends ParsedUnit {
  path: string;
  /** The open file is not the main one. */
  isHosted: boolean;
}

/** Questions that need the syntax tree itself. Arguments and results cross between processes. */
export const UNIT_QUERIES = {} satisfies Record<string, (unit: QueriedUnit, question: never) => unknown>;

export type UnitQueries = typeof UNIT_QUERIES;
