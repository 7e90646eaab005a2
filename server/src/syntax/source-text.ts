import { LRUCache } from "lru-cache";
import { append } from "../base/collections.js";
import type { Range } from "../base/position.js";
import { decodeBytes } from "../base/encoding.js";
import { TokenKind, Tokens } from "./lexer.js";
import { LineMap } from "./line-map.js";

const CLOSERS: Record<string, string | undefined> = { "(": ")", "[": "]", "{": "}" };

// Every unit meets the same headers again.
const recent = new LRUCache<string, SourceText>({
  maxSize: 8 << 20,
  sizeCalculation: (source) => source.bytes.length + 1,
});

/** A file's content, with what is derived from it on demand. Offsets count bytes. */
export class SourceText {
  private readonly isAscii: boolean;
  private lexed: Tokens | undefined;
  private lineMap: LineMap | undefined;
  private defines: Map<string, number[]> | undefined;
  private undefs: Map<string, number[]> | undefined;

  /** `bytes` is the file read as Latin-1, one character to a byte. */
  constructor(readonly bytes: string) {
    this.isAscii = !/[\x80-\xFF]/.test(bytes);
  }

  static of(contentHash: string, contents: Buffer): SourceText {
    let source = recent.get(contentHash);
    if (!source) recent.set(contentHash, (source = new SourceText(contents.toString("latin1"))));
    return source;
  }

  get tokens(): Tokens {
    return (this.lexed ??= new Tokens(this.bytes));
  }

  get lines(): LineMap {
    return (this.lineMap ??= new LineMap(this.bytes));
  }

  /** A token's spelling, decoded. */
  word(token: number): string {
    const spelling = this.tokens.spelling(token);
    return this.isAscii ? spelling : decodeBytes(spelling);
  }

  wordAfter(token: number): string {
    return this.word(this.tokens.next(token));
  }

  wordBefore(token: number): string {
    return this.word(this.tokens.previous(token));
  }

  isIdentifier(token: number): boolean {
    return this.tokens.kind(token) === TokenKind.Identifier;
  }

  rangeOf(first: number, last = first): Range {
    return this.lines.range(this.tokens.start(first), this.tokens.end(last));
  }

  /** Tokens as one line of code, without comments. */
  code(first: number, last: number): string {
    const { tokens } = this;
    let code = "";
    for (let token = first; token <= last; token++) {
      if (tokens.kind(token) === TokenKind.Comment) continue;
      const isApart =
        tokens.start(token) > tokens.end(token - 1) || tokens.kind(token - 1) === TokenKind.Comment;
      code += (code && isApart ? " " : "") + this.word(token);
    }
    return code;
  }

  /** The bracket that closes the one at `opening`, if that is one and it closes. */
  closing(opening: number): number | undefined {
    const { tokens } = this;
    const open = tokens.spelling(opening);
    const close = CLOSERS[open];
    if (!close) return undefined;
    for (let token = opening, depth = 0; token < tokens.count; token++) {
      if (tokens.kind(token) !== TokenKind.Punctuation) continue;
      const mark = this.bytes[tokens.start(token)];
      if (mark === open) depth++;
      else if (mark === close && --depth === 0) return token;
    }
    return undefined;
  }

  /** The `DirectiveEnd` of the directive that holds `token`. */
  directiveEnd(token: number): number {
    while (token < this.tokens.count && this.tokens.kind(token) !== TokenKind.DirectiveEnd) token++;
    return token;
  }

  /** The name tokens of every `#define` of `name`, active or not. */
  definesOf(name: string): number[] {
    if (!this.defines) {
      this.defines = new Map();
      for (let token = 0; token < this.tokens.count; token++) {
        if (this.tokens.kind(token) !== TokenKind.DirectiveStart || this.wordAfter(token) !== "define")
          continue;
        const named = this.tokens.next(this.tokens.next(token));
        append(this.defines, this.word(named), named);
      }
    }
    return this.defines.get(name) ?? [];
  }

  /** How often `#undef name` stands before `offset`. */
  undefsBefore(name: string, offset: number): number {
    if (!this.undefs) {
      this.undefs = new Map();
      for (const { 1: macro, index } of this.bytes.matchAll(/#[ \t]*undef[ \t]+(\w+)/g)) {
        append(this.undefs, macro!, index);
      }
    }
    return this.undefs.get(name)?.filter((at) => at < offset).length ?? 0;
  }
}
