import { lowerBound } from "../base/collections.js";
import { UTF8_SEQUENCE } from "../base/encoding.js";
import type { Position, Range } from "../base/position.js";

/** Turns libclang's byte offsets into the positions that an editor shows. */
export class LineMap {
  private readonly lineStarts: number[];
  /** For each character of several bytes: its offset, its end, and how many UTF-16 units precede that end. */
  private readonly wide: { start: number; end: number; units: number }[] = [];
  private recentLine = 0;

  /** `bytes` is the file read as Latin-1, one character to a byte. */
  constructor(private readonly bytes: string) {
    this.lineStarts = [bytes.startsWith("\xEF\xBB\xBF") ? 3 : 0];
    if (bytes.includes("\r")) {
      for (const lineEnd of bytes.matchAll(/\r\n?|\n/g))
        this.lineStarts.push(lineEnd.index + lineEnd[0].length);
    } else {
      for (let at = bytes.indexOf("\n"); at >= 0; at = bytes.indexOf("\n", at + 1))
        this.lineStarts.push(at + 1);
    }
    for (const { 0: sequence, index } of bytes.matchAll(UTF8_SEQUENCE)) {
      const last = this.wide.at(-1);
      const units = index - (last ? last.end - last.units : 0) + (sequence.length === 4 ? 2 : 1);
      this.wide.push({ start: index, end: index + sequence.length, units });
    }
  }

  position(offset: number): Position {
    const line = this.lineOf(offset);
    return { line, character: this.unitsBefore(offset) - this.unitsBefore(this.lineStarts[line]!) };
  }

  range(start: number, end: number): Range {
    return { start: this.position(start), end: this.position(end) };
  }

  /** The inverse of `position`. A position past the end of its line, or of the file, stops there. */
  offset({ line, character }: Position): number {
    const start = this.lineStarts[line];
    if (start === undefined) return this.bytes.length;
    const { wide } = this;
    const units = this.unitsBefore(start) + character;
    const next = lowerBound(wide.length, (at) => wide[at]!.units <= units);
    const last = wide[next - 1];
    const offset = Math.min(units + (last ? last.end - last.units : 0), wide[next]?.start ?? Infinity);
    return Math.max(start, Math.min(offset, this.endOffsetOf(line)));
  }

  endOfLine(line: number): Position {
    return this.position(this.offset({ line, character: Infinity }));
  }

  lineOf(offset: number): number {
    const { lineStarts, recentLine } = this;
    if (offset >= lineStarts[recentLine]! && offset < (lineStarts[recentLine + 1] ?? 0)) return recentLine;
    return (this.recentLine = lowerBound(lineStarts.length - 1, (at) => lineStarts[at + 1]! <= offset));
  }

  private endOffsetOf(line: number): number {
    const next = this.lineStarts[line + 1];
    if (next === undefined) return this.bytes.length;
    return next - (this.bytes.startsWith("\r\n", next - 2) ? 2 : 1);
  }

  /** An offset inside a character counts as its start. */
  private unitsBefore(offset: number): number {
    const { wide } = this;
    if (wide.length === 0) return offset;
    const next = lowerBound(wide.length, (at) => wide[at]!.end <= offset);
    const last = wide[next - 1];
    return Math.min(offset, wide[next]?.start ?? Infinity) - (last ? last.end - last.units : 0);
  }
}
