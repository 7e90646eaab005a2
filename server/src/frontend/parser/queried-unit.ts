import type { Command } from "../../base/command.js";
import type { DraftBasis } from "./drafts.js";
import type { ParsedUnit } from "./parser.js";

/** An open file's translation unit, as of its last parse. */
export interface QueriedUnit extends ParsedUnit {
  path: string;
  command: Command;
  /** The open file is not the main one. */
  isHosted: boolean;
  draftBasis?: DraftBasis;
}
