export const TokenKind = {
  Identifier: 0,
  /** A number, a string or a character. */
  Literal: 1,
  Punctuation: 2,
  Comment: 3,
  /** The `"a.h"` or `<a.h>` of an include. */
  HeaderName: 4,
  /** The `#` that opens a directive. */
  DirectiveStart: 5,
  /** Empty, at the end of a directive's last line. */
  DirectiveEnd: 6,
} as const;
export type TokenKind = (typeof TokenKind)[keyof typeof TokenKind];

const SPLICE = /\\[ \t]*(?:\r\n?|\n)/y;
const SPLICES = new RegExp(SPLICE.source, "g");
// These three match a bounded piece at a time, since each repetition takes room on the regex stack.
const LINE_COMMENT = /(?:[^\\\r\n]+|\\[ \t]*(?:\r\n?|\n)|\\){1,256}/y;
const NUMBER = /(?:[eEpP][+-]|'\w|[\w.]){1,256}/y;
const STRING_CONTENT = /(?:[^"\\\r\n]+|\\[ \t]*(?:\r\n?|\n)|\\[^]?){1,256}/y;
const CHARACTER = /'(?:[^'\\\r\n]|\\(?:\r\n|[^])){1,16}'/y;
const HEADER_NAME = /<[^>\r\n]{0,1024}>|"[^"\r\n]{0,1024}"/y;
const RAW_STRING_OPENING = /"([^\s()\\]{0,16})\(/y;
const LONG_PUNCTUATION = /->\*?|\.\.\.|::|##|<=>|<<=?|>>=?|\+\+|--|&&|\|\||\.\*|[-+*/%&|^=!<>]=/y;
const STANDS_ALONE = Uint8Array.from({ length: 128 }, (_, code) =>
  Number("()[]{},;".includes(String.fromCharCode(code))),
);
const LITERAL_PREFIX = /^(?:u8|[uUL])?R?$/;
const INCLUDE_DIRECTIVES = new Set(["include", "include_next", "import", "embed"]);

/**
 * The preprocessing tokens of C or C++ text, comments included. Any text has tokens, however broken.
 * Offsets index `text`, so they are byte offsets when it was read as Latin-1.
 */
export class Tokens {
  count = 0;
  private fields: Uint32Array;
  /** Whether a line continuation lies inside any word. */
  private hasSplices = false;

  constructor(readonly text: string) {
    this.fields = new Uint32Array(3 * (64 + (text.length >> 3)));
    this.scan();
  }

  /** Undefined outside the tokens, so that neighbours can be tested without bounds checks. */
  kind(index: number): TokenKind | undefined {
    return index < this.count ? (this.fields[3 * index] as TokenKind | undefined) : undefined;
  }

  start(index: number): number {
    return this.fields[3 * index + 1] ?? 0;
  }

  end(index: number): number {
    return this.fields[3 * index + 2] ?? 0;
  }

  /** Without line continuations; empty outside the tokens. */
  spelling(index: number): string {
    if (index < 0 || index >= this.count) return "";
    const { fields } = this;
    const written = this.text.slice(fields[3 * index + 1], fields[3 * index + 2]);
    const mayBeSpliced =
      this.hasSplices || this.kind(index) === TokenKind.Literal || this.kind(index) === TokenKind.Comment;
    return mayBeSpliced && written.includes("\\") ? written.replace(SPLICES, "") : written;
  }

  /** The first token that ends after `offset`, or `count`. */
  indexFrom(offset: number): number {
    let low = 0;
    let high = this.count;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.end(middle) > offset) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  /** The next token that is no comment. */
  next(index: number): number {
    do index++;
    while (this.kind(index) === TokenKind.Comment);
    return index;
  }

  previous(index: number): number {
    do index--;
    while (this.kind(index) === TokenKind.Comment);
    return index;
  }

  private add(kind: TokenKind, start: number, end: number): number {
    if (3 * this.count === this.fields.length) {
      const larger = new Uint32Array(2 * this.fields.length);
      larger.set(this.fields);
      this.fields = larger;
    }
    const at = 3 * this.count++;
    this.fields[at] = kind;
    this.fields[at + 1] = start;
    this.fields[at + 2] = end;
    return end;
  }

  private scan(): void {
    const { text } = this;
    let at = text.startsWith("\xEF\xBB\xBF") ? 3 : text.startsWith("\uFEFF") ? 1 : 0;
    let atLineStart = true;
    let directive = -1;
    while (at < text.length) {
      const code = text.charCodeAt(at);
      if (code === 10 || code === 13) {
        if (directive >= 0) this.add(TokenKind.DirectiveEnd, at, at);
        directive = -1;
        atLineStart = true;
        at++;
      } else if (code <= 32) {
        at++;
      } else if (code === 92 && this.match(SPLICE, at) > at) {
        at = SPLICE.lastIndex;
      } else if (code === 47 && text[at + 1] === "/") {
        at = this.add(TokenKind.Comment, at, this.matchRepeatedly(LINE_COMMENT, at));
      } else if (code === 47 && text[at + 1] === "*") {
        at = this.add(TokenKind.Comment, at, this.endOf("*/", at + 2));
      } else {
        if (code === 35 && atLineStart) directive = this.count;
        at =
          directive === this.count
            ? this.add(TokenKind.DirectiveStart, at, at + 1)
            : this.scanToken(at, directive);
        atLineStart = false;
      }
    }
    if (directive >= 0) this.add(TokenKind.DirectiveEnd, text.length, text.length);
  }

  private scanToken(at: number, directive: number): number {
    const code = this.text.charCodeAt(at);
    if (isDigit(code) || (code === 46 && isDigit(this.text.charCodeAt(at + 1)))) {
      return this.add(TokenKind.Literal, at, this.matchRepeatedly(NUMBER, at));
    }
    if (isWordCharacter(code)) return this.scanWord(at);
    if ((code === 34 || code === 60) && directive >= 0 && this.expectsHeaderName(directive)) {
      const end = this.match(HEADER_NAME, at);
      if (end > at) return this.add(TokenKind.HeaderName, at, end);
    }
    if (STANDS_ALONE[code]) return this.add(TokenKind.Punctuation, at, at + 1);
    const end = this.endOfQuoted(at);
    if (end > at) return this.add(TokenKind.Literal, at, end);
    return this.add(TokenKind.Punctuation, at, Math.max(at + 1, this.match(LONG_PUNCTUATION, at)));
  }

  private scanWord(start: number): number {
    const { text } = this;
    let end = start;
    for (;;) {
      while (isWordCharacter(text.charCodeAt(end))) end++;
      if (text.charCodeAt(end) !== 92) break;
      const continued = this.match(SPLICE, end);
      if (!isWordCharacter(text.charCodeAt(continued))) break;
      end = continued;
      this.hasSplices = true;
    }
    if ((text[end] === '"' || text[end] === "'") && LITERAL_PREFIX.test(text.slice(start, end))) {
      const literalEnd = text[end - 1] === "R" ? this.endOfRawString(end) : this.endOfQuoted(end);
      if (literalEnd > end) return this.add(TokenKind.Literal, start, literalEnd);
    }
    return this.add(TokenKind.Identifier, start, end);
  }

  private expectsHeaderName(directive: number): boolean {
    const last = this.previous(this.count);
    if (INCLUDE_DIRECTIVES.has(this.spelling(last))) return this.previous(last) === directive;
    return this.spelling(last) === "(" && this.spelling(this.previous(last)).startsWith("__has_include");
  }

  private endOfQuoted(at: number): number {
    if (this.text[at] === '"') {
      const end = this.matchRepeatedly(STRING_CONTENT, at + 1);
      return this.text[end] === '"' ? end + 1 : end;
    }
    return this.text[at] === "'" ? this.match(CHARACTER, at) : at;
  }

  private endOfRawString(quote: number): number {
    RAW_STRING_OPENING.lastIndex = quote;
    const opening = RAW_STRING_OPENING.exec(this.text);
    return opening ? this.endOf(`)${opening[1]}"`, RAW_STRING_OPENING.lastIndex) : quote;
  }

  private endOf(terminator: string, from: number): number {
    const found = this.text.indexOf(terminator, from);
    return found < 0 ? this.text.length : found + terminator.length;
  }

  private matchRepeatedly(pattern: RegExp, at: number): number {
    for (let end = this.match(pattern, at); end > at; end = this.match(pattern, at)) at = end;
    return at;
  }

  /** Where the sticky `pattern` ends, or `at` if it does not match there. */
  private match(pattern: RegExp, at: number): number {
    pattern.lastIndex = at;
    return pattern.test(this.text) ? pattern.lastIndex : at;
  }
}

function isDigit(code: number): boolean {
  return code >= 48 && code <= 57;
}

function isWordCharacter(code: number): boolean {
  return (
    (code >= 97 && code <= 122) ||
    code === 95 ||
    (code >= 65 && code <= 90) ||
    isDigit(code) ||
    code === 36 ||
    code > 127
  );
}
