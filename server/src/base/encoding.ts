import { isUtf8 } from "node:buffer";

/** In text read as Latin-1: a well-formed UTF-8 sequence of two to four bytes. */
export const UTF8_SEQUENCE =
  /[\xC2-\xDF][\x80-\xBF]|(?:\xE0[\xA0-\xBF]|[\xE1-\xEC\xEE\xEF][\x80-\xBF]|\xED[\x80-\x9F])[\x80-\xBF]|(?:\xF0[\x90-\xBF]|[\xF1-\xF3][\x80-\xBF]|\xF4[\x80-\x8F])[\x80-\xBF]{2}/g;
const TO_DECODE = new RegExp(`${UTF8_SEQUENCE.source}|[\\x80-\\x9F]`, "g");
/** What editors show for the bytes 0x80 to 0x9F, where Latin-1 itself has only control codes. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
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
  return bytes.replace(TO_DECODE, (found) =>
    found.length > 1
      ? Buffer.from(found, "latin1").toString("utf8")
      : WINDOWS_1252[found.charCodeAt(0) - 0x80]!,
  );
}

export function utf16Encoding(bytes: Buffer): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  return undefined;
}
