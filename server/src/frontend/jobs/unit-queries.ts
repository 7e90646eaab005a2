import { diagnosticsFor } from "../ast/diagnostics.js";
import { inlayHints } from "../ast/inlay-hints.js";
import { UnitFiles } from "../ast/unit-files.js";
import { complete } from "../completion/complete.js";
import { Completer, type Unsaved } from "../completion/completer.js";
import { signatures } from "../completion/signatures.js";
import type { Command } from "../../base/command.js";
import type { Diagnostic } from "../../base/diagnostic.js";
import type { InlayHint } from "../../base/inlay-hint.js";
import type { Range } from "../../base/position.js";
import type { DraftBasis } from "../parser/drafts.js";
import type { ParsedUnit } from "../parser/parser.js";

/** An open file's translation unit, as of its last parse. */
export interface QueriedUnit extends ParsedUnit {
  path: string;
  command: Command;
  /** The open file is not the main one. */
  isHosted: boolean;
  draftBasis?: DraftBasis;
}

/** Questions that need the syntax tree itself. Arguments and results cross between processes. */
export const UNIT_QUERIES = {
  complete,
  signatures,
  prepareCompletion: (unit, unsaved: Unsaved): void => Completer.of(unit).prepare(unsaved),
  diagnostics: ({ unit, origin, path }): Diagnostic[] => {
    const files = new UnitFiles(unit.current, origin);
    const file = files.find(path);
    return file ? diagnosticsFor(unit.current, files, file) : [];
  },
  inlayHints: ({ unit, origin, path }, range: Range): InlayHint[] => {
    const files = new UnitFiles(unit.current, origin);
    const file = files.find(path);
    return file ? inlayHints(files, file, range) : [];
  },
} satisfies Record<string, (unit: QueriedUnit, question: never) => unknown>;

export type UnitQueries = typeof UNIT_QUERIES;
