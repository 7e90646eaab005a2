import type { Diagnostic, Fix } from "../../base/diagnostic.js";
import type { Range } from "../../base/position.js";
import { matchLines } from "./documents.js";

/** Without the bodies of its headers' templates, the compiler misses their uses of these. */
const NEEDS_BODIES = /^-W(?:unused-(?:function|member-function|template)|unneeded-)/;

/** Joins the diagnostics of a file's AST with those that only a parse with all function bodies gives. */
export class LateDiagnostics {
  private late: { text: string; diagnostics: Diagnostic[] } = { text: "", diagnostics: [] };

  /** Whether only a full parse can tell if one of these is right. */
  static anyInDoubt(diagnostics: Diagnostic[]): boolean {
    return diagnostics.some(isInDoubt);
  }

  get isEmpty(): boolean {
    return this.late.diagnostics.length === 0;
  }

  /** `own` and `full` are both of `text`. */
  set(text: string, own: Diagnostic[], full: Diagnostic[]): void {
    const shown = new Set(own.filter((one) => !isInDoubt(one)).map(keyOf));
    this.late = { text, diagnostics: full.filter((one) => !shown.has(keyOf(one))) };
  }

  /** The late ones stay with their lines until the next full parse, or until those are edited. */
  joinedWith(text: string, own: Diagnostic[]): Diagnostic[] {
    const sure = own.filter((one) => !isInDoubt(one));
    if (this.isEmpty) return sure;
    const late = movedDiagnostics(this.late.diagnostics, this.late.text, text);
    const shown = new Set(sure.map(keyOf));
    return [...sure, ...late.filter((one) => !shown.has(keyOf(one)))];
  }
}

/** Takes diagnostics along with their lines from one text to another. Those and the fixes whose lines have changed are dropped. */
export function movedDiagnostics(diagnostics: Diagnostic[], before: string, after: string): Diagnostic[] {
  if (before === after) return diagnostics;
  const moved = matchLines(before, after);
  const shifted = ({ start, end }: Range): Range => {
    const line = moved.get(start.line)!;
    return { start: { ...start, line }, end: { ...end, line: line + end.line - start.line } };
  };
  const isIntact = ({ edits }: Fix): boolean => {
    const lines = edits.flatMap(({ range }) => [range.start.line, range.end.line]);
    const [first, last] = [Math.min(...lines), Math.max(...lines)];
    for (let line = first; line <= last; line++)
      if (moved.get(line) !== moved.get(first)! + line - first) return false;
    return true;
  };
  return diagnostics
    .filter(({ range }) => moved.has(range.start.line))
    .map((one) => ({
      ...one,
      range: shifted(one.range),
      fixes: one.fixes?.filter(isIntact).map((fix) => ({
        ...fix,
        edits: fix.edits.map((edit) => ({ ...edit, range: shifted(edit.range) })),
      })),
    }));
}

function isInDoubt({ option }: Diagnostic): boolean {
  return NEEDS_BODIES.test(option ?? "");
}

function keyOf({ range, message }: Diagnostic): string {
  return `${range.start.line} ${message}`;
}
