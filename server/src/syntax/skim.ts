/** What one quick pass over a file's bytes tells. */
export interface Skim {
  words: WordFilter;
  /** What follows each directive's `#`, on one line and without comments. */
  directives: string[];
  /** The start and the end of each directive in turn. */
  offsets: number[];
}

const [NEWLINE, RETURN, SPACE, QUOTE, HASH, APOSTROPHE] = [10, 13, 32, 34, 35, 39];
const [STAR, SLASH, LESS, GREATER, BACKSLASH] = [42, 47, 60, 62, 92];
const IS_WORD = Uint8Array.from({ length: 256 }, (_, code) =>
  Number(/[\w$\x80-\xFF]/.test(String.fromCharCode(code))),
);
const FNV_START = 0x811c9dc5 | 0;
const FNV_PRIME = 0x01000193;
const MIN_BITS = 1024;

/** A Bloom filter of words: `mayHold` can be wrong only by saying yes. */
export class WordFilter {
  /** A line continuation lies inside some word. */
  hasSplices = false;
  private readonly bits: Int32Array;
  private readonly shift: number;

  constructor(textLength: number) {
    this.shift = Math.clz32(Math.max(MIN_BITS, textLength) - 1);
    this.bits = new Int32Array(2 ** (27 - this.shift));
  }

  /** `word` has one character to a byte. */
  static hash(word: string): number {
    let hash = FNV_START;
    for (let at = 0; at < word.length; at++) hash = Math.imul(hash ^ word.charCodeAt(at), FNV_PRIME);
    return hash;
  }

  add(hash: number): void {
    this.bits[(Math.imul(hash, 0x9e3779b1) >>> this.shift) >>> 5]! |= maskOf(hash);
  }

  mayHold(hash: number): boolean {
    const mask = maskOf(hash);
    return (this.bits[(Math.imul(hash, 0x9e3779b1) >>> this.shift) >>> 5]! & mask) === mask;
  }
}

function maskOf(hash: number): number {
  const mixed = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
  return (1 << (mixed >>> 27)) | (1 << (mixed >>> 22)) | (1 << (mixed >>> 17)) | (1 << (mixed >>> 12));
}

let scratch = Buffer.allocUnsafeSlow(1 << 16);

/**
 * Finds the directives and the words of a file, several times as fast as `Tokens`, with which it agrees. A string that
 * holds just one word counts as that word, since attributes and pragmas name things so.
 */
export function skim(bytes: Buffer): Skim {
  const { length } = bytes;
  const words = new WordFilter(length);
  const offsets: number[] = [];
  const lines = length < scratch.length ? scratch : Buffer.allocUnsafeSlow(length + 1);
  if (lines.length < 1 << 20) scratch = lines;
  let at = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0;
  let [written, lineStart] = [0, 0];
  let [isAtLineStart, isInDirective] = [true, false];
  while (at < length) {
    const start = at;
    const code = bytes[at++]!;
    if (IS_WORD[code]) {
      let hash = Math.imul(FNV_START ^ code, FNV_PRIME);
      for (;;) {
        while (at < length && IS_WORD[bytes[at]!]) hash = Math.imul(hash ^ bytes[at++]!, FNV_PRIME);
        if (at === length) break;
        const mark = bytes[at];
        const next =
          mark === BACKSLASH ? afterSplice(bytes, at) : mark === APOSTROPHE && code < 58 ? at + 1 : at;
        if (next === at || !IS_WORD[bytes[next] ?? 0]) break;
        words.hasSplices ||= mark === BACKSLASH;
        at = next;
      }
      words.add(hash);
      if (at < length && bytes[at] === QUOTE && bytes[at - 1] === 82) at = afterRawString(bytes, start, at);
    } else if (code === NEWLINE || code === RETURN) {
      if (isInDirective) {
        offsets.push(start);
        lines[written++] = NEWLINE;
      }
      isAtLineStart = true;
      isInDirective = false;
      continue;
    } else if (code <= SPACE) {
      if (isInDirective && written > lineStart && lines[written - 1] !== SPACE) lines[written++] = SPACE;
      continue;
    } else if (code === SLASH && (bytes[at] === STAR || bytes[at] === SLASH)) {
      at = afterComment(bytes, start);
      if (isInDirective && written > lineStart && lines[written - 1] !== SPACE) lines[written++] = SPACE;
      continue;
    } else if (code === BACKSLASH && afterSplice(bytes, start) > start) {
      at = afterSplice(bytes, start);
      continue;
    } else if (code === HASH && isAtLineStart) {
      offsets.push(start);
      [isAtLineStart, isInDirective, lineStart] = [false, true, written];
      continue;
    } else if (code === QUOTE || code === APOSTROPHE) {
      at = afterQuoted(bytes, start, words);
    } else if (code === LESS && isInDirective && lines[lineStart] === 105 && lines[lineStart + 1] !== 102) {
      // A header's name, after a directive that starts with "i" and is no "if", may hold what looks like a comment.
      let end = at;
      while (end < length && bytes[end] !== GREATER && bytes[end] !== NEWLINE && bytes[end] !== RETURN) end++;
      if (bytes[end] === GREATER) at = end;
    }
    isAtLineStart = false;
    for (let from = start; isInDirective && from < at; from++) {
      const byte = bytes[from]!;
      if (byte === BACKSLASH && afterSplice(bytes, from) > from) from = afterSplice(bytes, from) - 1;
      else lines[written++] = byte === NEWLINE ? SPACE : byte;
    }
  }
  if (isInDirective) offsets.push(length);
  return { words, offsets, directives: lines.toString("latin1", 0, written).split("\n", offsets.length / 2) };
}

/** `at` itself if the backslash there does not continue its line. */
function afterSplice(bytes: Buffer, at: number): number {
  let end = at + 1;
  while (bytes[end] === SPACE || bytes[end] === 9) end++;
  if (bytes[end] === RETURN) return bytes[end + 1] === NEWLINE ? end + 2 : end + 1;
  return bytes[end] === NEWLINE ? end + 1 : at;
}

function afterComment(bytes: Buffer, start: number): number {
  const { length } = bytes;
  let at = start + 2;
  if (bytes[start + 1] === STAR) {
    for (at++; at < length; at++) if (bytes[at] === SLASH && bytes[at - 1] === STAR) return at + 1;
    return length;
  }
  while (at < length && bytes[at] !== NEWLINE && bytes[at] !== RETURN)
    at = bytes[at] === BACKSLASH ? Math.max(at + 1, afterSplice(bytes, at)) : at + 1;
  return at;
}

/** A string that is not closed ends with its line, and such an apostrophe stands alone. */
function afterQuoted(bytes: Buffer, start: number, words: WordFilter): number {
  const quote = bytes[start];
  const limit = quote === QUOTE ? bytes.length : Math.min(bytes.length, start + 18);
  let [at, hash, isWord] = [start + 1, FNV_START, 1];
  while (at < limit && bytes[at] !== NEWLINE && bytes[at] !== RETURN) {
    const byte = bytes[at]!;
    if (byte === quote) {
      if (isWord) words.add(hash);
      return at + 1;
    }
    isWord &= IS_WORD[byte]!;
    hash = Math.imul(hash ^ byte, FNV_PRIME);
    at = byte === BACKSLASH ? Math.max(at + 2, afterSplice(bytes, at)) : at + 1;
  }
  return quote === QUOTE ? Math.min(at, limit) : start + 1;
}

/** `quote` itself if the word before it opens no raw string. */
function afterRawString(bytes: Buffer, word: number, quote: number): number {
  const delimiter = /^(?:u8|[uUL])?R"([^\s()\\]{0,16})\(/.exec(
    bytes.toString("latin1", word, quote + 18),
  )?.[1];
  if (delimiter === undefined) return quote;
  const end = bytes.indexOf(`)${delimiter}"`, quote + delimiter.length + 2, "latin1");
  return end < 0 ? bytes.length : end + delimiter.length + 2;
}
