import type { Diagnostic } from "../../base/diagnostic.js";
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
    const moved = text === this.late.text ? undefined : matchLines(this.late.text, text);
    const late = this.late.diagnostics.flatMap((one) => {
      if (!moved) return one;
      const { start, end } = one.range;
      const line = moved.get(start.line);
      if (line === undefined) return [];
      return {
        ...one,
        fixes: undefined,
        range: { start: { ...start, line }, end: { ...end, line: line + end.line - start.line } },
      };
    });
    const shown = new Set(sure.map(keyOf));
    return [...sure, ...late.filter((one) => !shown.has(keyOf(one)))];
  }
}

function isInDoubt({ option }: Diagnostic): boolean {
  return NEEDS_BODIES.test(option ?? "");
}

function keyOf({ range, message }: Diagnostic): string {
  return `${range.start.line} ${message}`;
}
