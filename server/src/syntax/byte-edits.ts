import { sortedBy } from "../base/collections.js";
import type { TextEdit } from "../base/diagnostic.js";
import { utf16Encoding } from "../base/encoding.js";
import { splitLines } from "../base/position.js";
import { LineMap } from "./line-map.js";

/** Applies edits that do not overlap to a file's bytes. Every other byte stays, whatever the encoding and line ends. */
export function editBytes(bytes: Buffer, edits: TextEdit[]): Buffer {
  const encoding = utf16Encoding(bytes);
  const offsetOf = encoding ? utf16Offsets(bytes, encoding) : byteOffsets(bytes);
  const encode = (text: string): Buffer => {
    const encoded = Buffer.from(text, encoding ? "utf16le" : "utf8");
    return encoding === "utf-16be" ? encoded.swap16() : encoded;
  };
  const parts: Buffer[] = [];
  let done = 0;
  for (const { range, text } of sortedBy(edits, ({ range: { start } }) => [start.line, start.character])) {
    parts.push(bytes.subarray(done, offsetOf(range.start)), encode(text));
    done = offsetOf(range.end);
  }
  return Buffer.concat([...parts, bytes.subarray(done)]);
}

function byteOffsets(bytes: Buffer): LineMap["offset"] {
  const lines = new LineMap(bytes.toString("latin1"));
  return (position) => lines.offset(position);
}

function utf16Offsets(bytes: Buffer, encoding: string): LineMap["offset"] {
  // The decoder drops the byte-order mark, and gives one unit for each other.
  const text = new TextDecoder(encoding).decode(bytes);
  const starts = [0, ...Array.from(text.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length)];
  const lines = splitLines(text);
  return ({ line, character }) =>
    2 * (1 + (line < lines.length ? starts[line]! + Math.min(character, lines[line]!.length) : text.length));
}
