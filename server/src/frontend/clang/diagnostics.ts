import { clang, lateFunction, takeString, type Pointer, type Words } from "./native.js";
import type { Parse, SourceLocation } from "./parse.js";

export const Severity = { Note: 1, Warning: 2, Error: 3, Fatal: 4 } as const;

/** The end is exclusive. */
export type SourceRange = [start: SourceLocation, end: SourceLocation];

export interface ClangDiagnostic {
  /** Valid as long as its parse. */
  handle: Pointer;
  severity: number;
  location: SourceLocation;
  message: string;
  /** The flag that controls a warning, or empty. */
  option: string;
  notes: ClangDiagnostic[];
}

const getNumRanges = lateFunction<[Pointer], number>("uint getDiagnosticNumRanges(Ptr)");
const getRange = lateFunction<[Pointer, number], Words>("Range getDiagnosticRange(Ptr, uint)");
const getNumFixIts = lateFunction<[Pointer], number>("uint getDiagnosticNumFixIts(Ptr)");
const getFixIt = lateFunction<[Pointer, number, Uint32Array], Words>(
  "String getDiagnosticFixIt(Ptr, uint, void *)",
);
const getCategory = lateFunction<[Pointer], Words>("String getDiagnosticCategoryText(Ptr)");

export function readDiagnostics(parse: Parse): ClangDiagnostic[] {
  return readSet(clang.getDiagnosticSet(parse.unit), parse.isAssembly ? isPreprocessorError : undefined);
}

/** What the lexer has against a number or a character comes of reading assembly as C. */
function isPreprocessorError(diagnostic: Pointer): boolean {
  if (clang.getDiagnosticSeverity(diagnostic) < Severity.Error) return false;
  const category = takeString(getCategory(diagnostic));
  if (category === "User-Defined Issue") return true;
  const message = /Preprocessor|^$/.test(category) ? takeString(clang.getDiagnosticSpelling(diagnostic)) : "";
  return /file not found|^#|conditional directive|preprocessor|macro|byte order mark/.test(message);
}

/** The ranges that the compiler would underline. */
export function rangesOf({ handle }: ClangDiagnostic): SourceRange[] {
  return Array.from({ length: getNumRanges(handle) }, (_, i) => {
    const { words } = getRange(handle, i);
    return [words[4]!, words[5]!];
  });
}

export function fixItsOf({ handle }: ClangDiagnostic): { range: SourceRange; text: string }[] {
  return Array.from({ length: getNumFixIts(handle) }, (_, i) => {
    const words = new Uint32Array(6);
    const text = takeString(getFixIt(handle, i, words));
    return { range: [words[4]!, words[5]!], text };
  });
}

// The unit owns these sets and their members, so nothing here is disposed.
function readSet(set: Pointer, isWanted: (diagnostic: Pointer) => boolean = () => true): ClangDiagnostic[] {
  const all = Array.from({ length: set ? clang.getNumDiagnostics(set) : 0 }, (_, i) =>
    clang.getDiagnostic(set, i),
  );
  return all.filter(isWanted).map((diagnostic) => {
    return {
      handle: diagnostic,
      severity: clang.getDiagnosticSeverity(diagnostic),
      location: clang.getDiagnosticLocation(diagnostic).words[4]!,
      message: takeString(clang.getDiagnosticSpelling(diagnostic)),
      option: takeString(clang.getDiagnosticOption(diagnostic, null)),
      notes: readSet(clang.getChildDiagnostics(diagnostic)),
    };
  });
}
