import { isUtf8 } from "node:buffer";

/** In text read as Latin-1: a well-formed UTF-8 sequence of two to four bytes. */
const UTF8_SEQUENCE =
  /[\xC2-\xDF][\x80-\xBF]|(?:\xE0[\xA0-\xBF]|[\xE1-\xEC\xEE\xEF][\x80-\xBF]|\xED[\x80-\x9F])[\x80-\xBF]|(?:\xF0[\x90-\xBF]|[\xF1-\xF3][\x80-\xBF]|\xF4[\x80-\x8F])[\x80-\xBF]{2}/g;
const NON_ASCII = /[\x80-\xFF]/;

/** A file's text as an editor shows it: no byte-order mark, and bytes that are not UTF-8 read as Latin-1. */
export function decodeText(bytes: Buffer): string {
  const encoding = utf16Encoding(bytes);
  if (encoding) return new TextDecoder(encoding).decode(bytes);
  const text = isUtf8(bytes) ? bytes.toString("utf8") : decodeBytes(bytes.toString("latin1"));
  return text.startsWith("\uFEFF") ? text.slice(1) : text;
}

/** Decodes a piece of a file that was read as Latin-1, one character to a byte. */
export function decodeBytes(bytes: string): string {
  if (!NON_ASCII.test(bytes)) return bytes;
  return bytes.replace(UTF8_SEQUENCE, (sequence) => Buffer.from(sequence, "latin1").toString("utf8"));
}

export function utf16Encoding(bytes: Buffer): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  return undefined;
}
