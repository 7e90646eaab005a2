import { TAG_KEYWORDS } from "./keywords.js";
import { isBracketed, piecesOf, type Piece } from "./phrases.js";
import type { SourceText } from "./source-text.js";

/** A function's body, a loop or a `switch`. */
interface Construct {
  kind: "function" | "loop" | "switch";
  /** Both `do` and its `while`. For a loop that a macro makes, the macro's name. */
  keywords: number[];
  outer: Construct | undefined;
}

/** A jump, or the label of a `case`. */
interface Mark {
  token: number;
  word: string;
  within: Construct;
}

export interface FlowContext {
  /** Whether the token is in a branch that does not count. */
  isSkipped(token: number): boolean;
  /** For `name(…) {`, whether the macro at `token` opens a loop. */
  isLoopMacro(token: number): boolean;
}

const KEYWORD = /^(?:(?:co_)?return|co_yield|throw|break|continue|case|default|switch|for|while|do)$/;
const LEAVES_FUNCTION = /^(?:(?:co_)?return|co_yield|throw)$/;
const STARTS_BODY = /^(?:\{|if|for|while|switch)$/;
const MAX_DEPTH = 200;

export function isFlowKeyword(word: string): boolean {
  return KEYWORD.test(word);
}

/** The keywords that belong with the one at `token`, in order, going by the tokens alone. */
export function relatedKeywords(source: SourceText, token: number, context: FlowContext): number[] {
  const { constructs, marks } = new FlowReader(source, token, context);
  const own = marks.find((mark) => mark.token === token);
  const construct = own ? targetOf(own) : constructs.find(({ keywords }) => keywords.includes(token));
  if (!construct) return [];
  const inside = marks.filter((mark) => {
    const target = targetOf(mark);
    // A jump to something outside the construct leaves it too.
    return isWithin(mark.within, construct) && target !== undefined && isWithin(construct, target);
  });
  const isCase = (mark: Mark): boolean => mark.word === "case" || mark.word === "default";
  const related =
    construct.kind !== "switch"
      ? inside.filter((mark) => !isCase(mark))
      : own
        ? sectionAround(source, own, inside, isCase)
        : inside.filter((mark) => targetOf(mark) === construct);
  return [...construct.keywords, ...related.map((mark) => mark.token)].sort((a, b) => a - b);
}

/** The labels that lead to the same statements as `own`, and the ways out of those. */
function sectionAround(
  source: SourceText,
  own: Mark,
  marks: Mark[],
  isCase: (mark: Mark) => boolean,
): Mark[] {
  const starts = marks.filter(
    (mark, at) =>
      isCase(mark) && !(at > 0 && isCase(marks[at - 1]!) && source.wordBefore(mark.token) === ":"),
  );
  const from = starts.findLast(({ token }) => token <= own.token)?.token ?? 0;
  const to = starts.find(({ token }) => token > own.token)?.token ?? Infinity;
  return marks.filter(({ token }) => from <= token && token < to);
}

function targetOf({ word, within }: Mark): Construct | undefined {
  let target: Construct | undefined = within;
  const fits = ({ kind }: Construct): boolean =>
    LEAVES_FUNCTION.test(word)
      ? kind === "function"
      : word === "break"
        ? kind !== "function"
        : kind === (word === "continue" ? "loop" : "switch");
  while (target && !fits(target)) target = target.outer;
  return target;
}

function isWithin(inner: Construct | undefined, outer: Construct): boolean {
  while (inner && inner !== outer) inner = inner.outer;
  return inner === outer;
}

/** Reads the statements of the functions around one token. */
class FlowReader {
  readonly constructs: Construct[] = [];
  readonly marks: Mark[] = [];
  private depth = 0;

  constructor(
    private readonly source: SourceText,
    private readonly asked: number,
    private readonly context: FlowContext,
  ) {
    const directive = source.brackets.directiveAt(asked);
    const [first, last] = directive
      ? [directive.first + 3, directive.last - 1]
      : [0, source.tokens.count - 1];
    this.scope(this.pieces(first, last), directive !== undefined);
  }

  private pieces(first: number, last: number): Piece[] {
    return piecesOf(this.source, first, last).filter((piece) => !this.context.isSkipped(piece.first));
  }

  private inside({ first, last }: Piece): Piece[] {
    return ++this.depth > MAX_DEPTH ? [] : this.pieces(first + 1, last - 1);
  }

  /** No jump leaves a function, a lambda or a class. Only a function has statements. */
  private scope(pieces: Piece[], isCode: boolean): void {
    const body: Construct = { kind: "function", keywords: [], outer: undefined };
    if (isCode) this.block(pieces, body);
    else this.expression(pieces, undefined);
  }

  private block(pieces: Piece[], within: Construct): void {
    for (let at = 0; at < pieces.length;) at = this.statement(pieces, at, within);
  }

  /** Returns the index of the piece after the statement. */
  private statement(pieces: Piece[], at: number, within: Construct): number {
    const wordAt = (index: number): string => pieces[index]?.word ?? "";
    // A chain of `else if`, or of labels, is read without recursion.
    while (at < pieces.length) {
      const piece = pieces[at]!;
      const { word, first } = piece;
      if (word === "{" && isBracketed(piece)) {
        this.block(this.inside(piece), within);
        this.depth--;
        return at + 1;
      }
      if (word === "case" || (this.source.isIdentifier(first) && wordAt(at + 1) === ":")) {
        if (word === "case" || word === "default") this.marks.push({ token: first, word, within });
        while (at < pieces.length && wordAt(at++) !== ":");
      } else if (word === "[" || /^(?:else|(?:__)?try|__finally)$/.test(word)) {
        if (word === "[" && this.source.word(first + 1) !== "[") break;
        at++;
      } else if (/^(?:if|catch|__except)$/.test(word)) {
        at = this.nested(pieces, this.head(pieces, at, within), within);
        if (word !== "if" || wordAt(at) !== "else") return at;
      } else if (word === "do") {
        const loop = this.open("loop", first, within);
        at = this.nested(pieces, at + 1, loop);
        if (wordAt(at) !== "while") return at;
        loop.keywords.push(pieces[at++]!.first);
        break;
      } else if (/^(?:for|while|switch)$/.test(word)) {
        const construct = this.open(word === "switch" ? word : "loop", first, within);
        return this.nested(pieces, this.head(pieces, at, within), construct);
      } else if (this.isMacroHead(pieces, at)) {
        const construct = this.context.isLoopMacro(first) ? this.open("loop", first, within) : within;
        return this.nested(pieces, at + 2, construct);
      } else break;
    }
    let end = at;
    while (end < pieces.length && wordAt(end) !== ";" && (end === at || !startsStatement(wordAt(end)))) end++;
    this.expression(pieces.slice(at, end), within);
    return wordAt(end) === ";" ? end + 1 : end;
  }

  private nested(pieces: Piece[], at: number, within: Construct): number {
    const end = ++this.depth > MAX_DEPTH ? pieces.length : this.statement(pieces, at, within);
    this.depth--;
    return end;
  }

  /** Reads up to the end of a condition. `if consteval` has none. */
  private head(pieces: Piece[], at: number, within: Construct): number {
    while (at < pieces.length && !isBracketed(pieces[at]!)) at++;
    if (pieces[at]?.word !== "(") return at;
    this.expression([pieces[at]!], within);
    return at + 1;
  }

  private isMacroHead(pieces: Piece[], at: number): boolean {
    const [name, call, body] = pieces.slice(at, at + 3) as [Piece, Piece?, Piece?];
    const isName = this.source.isIdentifier(name.first) && !KEYWORD.test(name.word);
    return isName && call?.word === "(" && STARTS_BODY.test(body?.word ?? "");
  }

  /** Also reads declarations. Braces in either are a scope of their own, unless they make a statement expression. */
  private expression(pieces: Piece[], within: Construct | undefined): void {
    let isCode = false;
    for (const [at, piece] of pieces.entries()) {
      const { word, first, last } = piece;
      const isJump = LEAVES_FUNCTION.test(word) || word === "break" || word === "continue";
      if (within && isJump) this.marks.push({ token: first, word, within });
      if (word === ";" || word === "namespace" || TAG_KEYWORDS.has(word)) isCode = false;
      else if (word === "(" || word === "[" || /^[-+]$/.test(word)) isCode = true;
      if (!isBracketed(piece)) continue;
      const holdsToken = first < this.asked && this.asked < last;
      if (!holdsToken && (!within || (word === "{" && at > 0))) continue;
      const inside = this.inside(piece);
      if (word !== "{") this.expression(inside, within);
      else if (within && at === 0) this.block(inside, within);
      else this.scope(inside, isCode);
      this.depth--;
    }
  }

  private open(kind: Construct["kind"], keyword: number, outer: Construct): Construct {
    this.constructs.push({ kind, keywords: [keyword], outer });
    return this.constructs.at(-1)!;
  }
}

/** A macro call may lack its semicolon, and so may a line that is being typed. */
function startsStatement(word: string): boolean {
  return /^(?:if|else|for|while|do|switch|case|default|break|continue|return)$/.test(word);
}
