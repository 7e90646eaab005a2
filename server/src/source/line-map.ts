import type { Position, Range } from "../model/position.js";
import { decodeBytes } from "./encoding.js";

/** Turns libclang's byte offsets into the positions that an editor shows. */
export class LineMap {
  private readonly lineStarts: number[];
  private readonly isAscii: boolean;

  /** `bytes` is the file read as Latin-1, one character to a byte. */
  constructor(private readonly bytes: string) {
    this.lineStarts = [bytes.startsWith("\xEF\xBB\xBF") ? 3 : 0];
    for (const lineEnd of bytes.matchAll(/\r\n?|\n/g))
      this.lineStarts.push(lineEnd.index + lineEnd[0].length);
    this.isAscii = !/[\x80-\xFF]/.test(bytes);
  }

  position(offset: number): Position {
    let line = 0;
    let last = this.lineStarts.length - 1;
    while (line < last) {
      const middle = (line + last + 1) >>> 1;
      if (this.lineStarts[middle]! <= offset) line = middle;
      else last = middle - 1;
    }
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
}
