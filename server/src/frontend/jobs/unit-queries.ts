import type { Diagnostic } from "../../base/diagnostic.js";
import type { InlayHint } from "../../base/inlay-hint.js";
import type { Range } from "../../base/position.js";
import { diagnosticsFor } from "../ast/diagnostics.js";
import { inlayHints } from "../ast/inlay-hints.js";
import { UnitFiles } from "../ast/unit-files.js";
import { complete } from "../completion/complete.js";
import { Completer, type Unsaved } from "../completion/completer.js";
import { signatures } from "../completion/signatures.js";
import type { QueriedUnit } from "../parser/queried-unit.js";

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
