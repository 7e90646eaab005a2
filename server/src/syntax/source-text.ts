import { LRUCache } from "lru-cache";
import { append, groupBy, lowerBound } from "../base/collections.js";
import { decodeBytes } from "../base/encoding.js";
import { digest } from "../base/hash.js";
import type { Position, Range } from "../base/position.js";
import { BracketTree } from "./brackets.js";
import { TokenKind, Tokens } from "./lexer.js";
import { LineMap } from "./line-map.js";

const MAX_SEARCHES = 8;
const CACHE_BYTES = 8 << 20;
const CACHE = {
  maxSize: CACHE_BYTES,
  // An entry larger than the cache would be dropped at once, though it is the dearest to make again.
  sizeCalculation: ({ bytes }: SourceText) => Math.min(bytes.length + 1, CACHE_BYTES),
};
// Every unit reads the same headers, and every request the same document.
const byHash = new LRUCache<string, SourceText>(CACHE);
const byText = new LRUCache<string, SourceText>({ ...CACHE, max: 4 });

/** A file's content, with what is derived from it on demand. Offsets count bytes. */
export class SourceText {
  private readonly isAscii: boolean;
  private lexed: Tokens | undefined;
  private tree: BracketTree | undefined;
  private lineMap: LineMap | undefined;
  private defines: Map<string, number[]> | undefined;
  private searches = 0;
  private words: Map<string, number[]> | undefined;
  private undefs: Map<string, number[]> | undefined;

  /** `bytes` is the file read as Latin-1, one character to a byte. */
  constructor(readonly bytes: string) {
    this.isAscii = !/[\x80-\xFF]/.test(bytes);
  }

  static of(contentHash: string, contents: Buffer): SourceText {
    let source = byHash.get(contentHash);
    if (!source) byHash.set(contentHash, (source = new SourceText(contents.toString("latin1"))));
    return source;
  }

  /** `text` is as an editor shows it. */
  static fromText(text: string): SourceText {
    let source = byText.get(text);
    if (!source) {
      const contents = Buffer.from(text);
      byText.set(text, (source = SourceText.of(digest(contents), contents)));
    }
    return source;
  }

  get tokens(): Tokens {
    return (this.lexed ??= new Tokens(this.bytes));
  }

  get brackets(): BracketTree {
    return (this.tree ??= BracketTree.of(this.tokens));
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

  /** The token at a position, or else the next one. */
  tokenAt(position: Position): number {
    return this.tokens.indexFrom(this.lines.offset(position));
  }

  firstLineOf(token: number): number {
    return this.lines.lineOf(this.tokens.start(token));
  }

  lastLineOf(token: number): number {
    return this.lines.lineOf(this.tokens.end(token));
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
    return this.brackets.closing(opening);
  }

  /** The `)` of `name(…)`. */
  callEnd(name: number): number | undefined {
    return this.wordAfter(name) === "(" ? this.closing(this.tokens.next(name)) : undefined;
  }

  /** The `DirectiveEnd` of the directive that holds `token`, or else the end of the tokens. */
  directiveEnd(token: number): number {
    return this.brackets.directiveAt(token)?.last ?? this.tokens.count;
  }

  /** The identifiers that spell `name`, and the string literals that hold just it, in order. */
  tokensSpelling(name: string): number[] {
    const { tokens } = this;
    const wanted = Buffer.from(name).toString("latin1");
    // Most files are searched for one or two names, for which a table is not worth building.
    const isIndexing = ++this.searches > MAX_SEARCHES;
    if (this.words) return this.words.get(wanted) ?? [];
    const words = new Map<string, number[]>();
    for (let token = 0; token < tokens.count; token++) {
      const isString = this.bytes[tokens.start(token)] === '"' && tokens.kind(token) === TokenKind.Literal;
      if (!isString && !this.isIdentifier(token)) continue;
      const word = isString ? tokens.spelling(token).slice(1, -1) : tokens.spelling(token);
      if (isIndexing || word === wanted) append(words, word, token);
    }
    if (isIndexing) this.words = words;
    return words.get(wanted) ?? [];
  }

  /** The name tokens of every `#define` of `name`, active or not. */
  definesOf(name: string): number[] {
    this.defines ??= groupBy(
      this.brackets.directives.flatMap(({ name, first }) =>
        name === "define" ? this.tokens.next(this.tokens.next(first)) : [],
      ),
      (token) => this.word(token),
    );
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
    const offsets = this.undefs.get(name) ?? [];
    return lowerBound(offsets.length, (at) => offsets[at]! < offset);
  }
}
