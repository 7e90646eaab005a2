import type { Position, Range } from "../base/position.js";
import { decodeBytes } from "../base/encoding.js";

/** Turns libclang's byte offsets into the positions that an editor shows. */
export class LineMap {
  private readonly lineStarts: number[];
  private readonly isAscii: boolean;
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
    this.isAscii = !/[\x80-\xFF]/.test(bytes);
  }

  position(offset: number): Position {
    const line = (this.recentLine = this.lineOf(offset));
    const start = this.lineStarts[line]!;
    const character = this.isAscii ? offset - start : decodeBytes(this.bytes.slice(start, offset)).length;
    return { line, character };
  }

  range(start: number, end: number): Range {
    return { start: this.position(start), end: this.position(end) };
  }

  /** The inverse of `position`. A position past the end of its line, or of the file, stops there. */
  offset({ line, character }: Position): number {
    const start = this.lineStarts[line];
    if (start === undefined) return this.bytes.length;
    const lineBytes = this.bytes.slice(start, this.lineStarts[line + 1]).replace(/[\r\n]+$/, "");
    let offset = 0;
    for (const shown of decodeBytes(lineBytes)) {
      character -= shown.length;
      if (character < 0) break;
      const encoded = Buffer.from(shown).toString("latin1");
      offset += lineBytes.startsWith(encoded, offset) ? encoded.length : 1;
    }
    return start + offset;
  }

  private lineOf(offset: number): number {
    const { lineStarts, recentLine } = this;
    if (offset >= lineStarts[recentLine]! && offset < (lineStarts[recentLine + 1] ?? 0)) return recentLine;
    let line = 0;
    for (let last = lineStarts.length - 1; line < last;) {
      const middle = (line + last + 1) >>> 1;
      if (lineStarts[middle]! <= offset) line = middle;
      else last = middle - 1;
    }
    return line;
  }
}
