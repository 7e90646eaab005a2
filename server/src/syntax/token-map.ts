import type { Position, Range } from "../base/position.js";
import { TokenKind, type Tokens } from "./lexer.js";
import type { SourceText } from "./source-text.js";

/** What a compiler reads otherwise than `Tokens`: control codes, as in UTF-16, `??/`, and a spliced comment marker. */
// eslint-disable-next-line no-control-regex
const UNCERTAIN = /[\0-\x08\x0E-\x1F]|\?\?\/|\/\\\s*[\r\n][*/]|\*\\\s*[\r\n]\//;
/** The characters on either side of a gap that a compiler may join, as in `"a"_x`, `\u00e9`, `<<<` and digraphs. */
const JOINS = /^(?:[\w$"'\x80-\xFF]{2}|.?[\\@].?|<[:%<]|[:%>]>|%:|:%|\?\?)$/;
const IGNORES_SPACES = /^(?:define|if|elif|pragma)$/;

/** A token, or a place inside one, that the other text does not have. */
export class UnmappedError extends Error {}

/** Maps places between two texts that differ only in comments and white space. Tokens are those of `before`. */
export class TokenMap {
  /** The tokens that touched the one before them and no longer do, or the reverse. */
  readonly respaced: number[] = [];
  /** The first token that is on another line. */
  firstShifted: number | undefined;
  private readonly partners: Int32Array;

  private constructor(
    readonly before: SourceText,
    readonly after: SourceText,
  ) {
    this.partners = new Int32Array(before.tokens.count);
  }

  /** Undefined unless a preprocessor gets the same tokens and directives from both. */
  static between(before: SourceText, after: SourceText): TokenMap | undefined {
    const map = new TokenMap(before, after);
    return map.pair() && [before, after].every(isCertain) ? map : undefined;
  }

  /** Where two tokens touch, `side` tells whether the offset is the end of one or the start of the other. */
  offset(offset: number, side: "start" | "end" = "start"): number {
    const { tokens, bytes } = this.before;
    const next = tokens.indexFrom(offset);
    const candidates = side === "start" ? [next, next - 1, next - 2] : [next - 2, next - 1, next];
    for (const token of candidates) {
      if (!isCode(tokens, token) || offset < tokens.start(token) || offset > tokens.end(token)) continue;
      return this.after.tokens.start(this.partners[token]!) + offset - tokens.start(token);
    }
    if (offset === bytes.length) return this.after.bytes.length;
    throw new UnmappedError();
  }

  position(position: Position, side?: "start" | "end"): Position {
    return this.after.lines.position(this.offset(this.before.lines.offset(position), side));
  }

  range({ start, end }: Range): Range {
    const isEmpty = start.line === end.line && start.character === end.character;
    return { start: this.position(start), end: this.position(end, isEmpty ? "start" : "end") };
  }

  /** The one line to which all code of a line has gone. */
  line(line: number): number {
    const { before, after } = this;
    const first = before.tokens.next(before.tokenAt({ line, character: 0 }) - 1);
    const lines = new Set<number>();
    for (let at = first; at < before.tokens.count && before.firstLineOf(at) === line; at++) {
      if (isCode(before.tokens, at)) lines.add(after.firstLineOf(this.partners[at]!));
    }
    if (lines.size !== 1) throw new UnmappedError();
    return [...lines][0]!;
  }

  private pair(): boolean {
    const { before, after } = this;
    const [old, now] = [before.tokens, after.tokens];
    let [at, to] = [old.next(-1), now.next(-1)];
    for (; at < old.count; at = old.next(at), to = now.next(to)) {
      if (old.kind(at) !== now.kind(to) || written(old, at) !== written(now, to)) return false;
      this.partners[at] = to;
      if (old.kind(at) === TokenKind.DirectiveEnd) continue;
      if (this.firstShifted === undefined && before.firstLineOf(at) !== after.firstLineOf(to))
        this.firstShifted = at;
      if (isApart(old, at) !== isApart(now, to)) this.respaced.push(at);
    }
    return to >= now.count && this.respaced.every((token) => !this.dependsOnSpace(token));
  }

  /** Whether a space before the token changes what the preprocessor reads. */
  private dependsOnSpace(token: number): boolean {
    const { tokens, bytes, brackets } = this.before;
    const previous = tokens.previous(token);
    const directive = brackets.directiveAt(token);
    const keyword = directive && tokens.next(directive.first);
    if (directive && (token <= keyword! || previous === keyword)) return false;
    if (directive && !IGNORES_SPACES.test(directive.name)) return true;
    if (directive?.name === "define") {
      const name = tokens.next(keyword!);
      if (previous === name) return tokens.spelling(token) === "(";
      // It may be the name of a header.
      if (tokens.spelling(tokens.next(name)) === "<") return true;
    }
    return JOINS.test(bytes.charAt(tokens.end(previous) - 1) + bytes.charAt(tokens.start(token)));
  }
}

function isCertain({ bytes, tokens }: SourceText): boolean {
  const last = tokens.count - (tokens.kind(tokens.count - 1) === TokenKind.DirectiveEnd ? 2 : 1);
  const comment = tokens.kind(last) === TokenKind.Comment ? written(tokens, last) : "";
  const isUnterminated = comment.startsWith("/*") && !comment.slice(2).endsWith("*/");
  return !isUnterminated && !UNCERTAIN.test(bytes);
}

function isCode(tokens: Tokens, token: number): boolean {
  return (tokens.kind(token) ?? TokenKind.Comment) !== TokenKind.Comment;
}

function written(tokens: Tokens, token: number): string {
  return tokens.text.slice(tokens.start(token), tokens.end(token));
}

/** A line continuation alone does not part two tokens. */
function isApart(tokens: Tokens, token: number): boolean {
  const previous = tokens.previous(token);
  if (previous < 0) return true;
  const gap = tokens.text.slice(tokens.end(previous), tokens.start(token));
  return gap !== "" && !/^(?:\\[ \t]*(?:\r\n?|\n))+$/.test(gap);
}
