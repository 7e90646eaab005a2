import { diagnosticsFor } from "../ast/diagnostics.js";
import { UnitFiles } from "../ast/unit-files.js";
import { libclangVersion } from "../clang/translation-unit.js";
import type { Command } from "../../base/command.js";
import type { Parser } from "../parser/parser.js";
import type { Inspection } from "./protocol.js";

/** What `doctor` wants to know of libclang, and of `path` when it is parsed by `command`. */
export function inspect(parser: Parser, job: { path: string; command: Command } | undefined): Inspection {
  const version = libclangVersion();
  if (!job) return { version, dropped: [], diagnostics: [] };
  const { unit, origin, dropped } = parser.parse(job.command);
  try {
    const files = new UnitFiles(unit.current, origin);
    return {
      version,
      dropped,
      diagnostics: diagnosticsFor(unit.current, files, files.find(job.path) ?? files.main),
    };
  } finally {
    unit.dispose();
  }
}
