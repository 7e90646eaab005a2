import { clang, takeString, type Pointer } from "./native.js";
import type { Parse, SourceLocation } from "./parse.js";

export const Severity = { Ignored: 0, Note: 1, Warning: 2, Error: 3, Fatal: 4 } as const;

export interface ClangDiagnostic {
  severity: number;
  location: SourceLocation;
  message: string;
  /** The flag that controls a warning, or empty. */
  option: string;
  notes: ClangDiagnostic[];
}

export function readDiagnostics(parse: Parse): ClangDiagnostic[] {
  return readSet(clang.getDiagnosticSet(parse.unit));
}

// The unit owns these sets and their members, so nothing here is disposed.
function readSet(set: Pointer): ClangDiagnostic[] {
  return Array.from({ length: set ? clang.getNumDiagnostics(set) : 0 }, (_, i) => {
    const diagnostic = clang.getDiagnostic(set, i);
    return {
      severity: clang.getDiagnosticSeverity(diagnostic),
      location: clang.getDiagnosticLocation(diagnostic).words[4]!,
      message: takeString(clang.getDiagnosticSpelling(diagnostic)),
      option: takeString(clang.getDiagnosticOption(diagnostic, null)),
      notes: readSet(clang.getChildDiagnostics(diagnostic)),
    };
  });
}
