import { digest } from "../base/hash.js";
import type { Position } from "../base/position.js";
import { TokenKind } from "./lexer.js";
import { SourceText } from "./source-text.js";

const OPENERS: Record<string, string | undefined> = { ")": "(", "]": "[", "}": "{" };

export interface Directive {
  /** Such as `include`. */
  name: string;
  /** Its `#` and its `DirectiveEnd`. */
  first: number;
  last: number;
}

/** The brackets that are open, innermost first. */
interface Open {
  token: number;
  outer: Open | undefined;
}

interface Conditional {
  branches: Directive[];
  before: Open | undefined;
  /** What the first branch that can be taken leaves open. */
  after?: { open: Open | undefined };
}

const layouts = new WeakMap<SourceText, Layout>();

/** How the brackets and directives of a text nest. Any text has a layout, however broken. */
export class Layout {
  /** From each opening bracket to the one that closes it. */
  readonly closers = new Map<number, number>();
  readonly directives: Directive[] = [];
  /** For each `#if` that ends, its directives up to the `#endif`. */
  readonly conditionals: Directive[][] = [];
  private readonly unfinished: Conditional[] = [];

  /** `text` is as an editor shows it. */
  static of(text: string): Layout {
    const source = SourceText.of(digest(text), Buffer.from(text));
    let layout = layouts.get(source);
    if (!layout) layouts.set(source, (layout = new Layout(source)));
    return layout;
  }

  private constructor(readonly source: SourceText) {
    const { tokens } = source;
    let open: Open | undefined;
    for (let token = 0; token < tokens.count; token++) {
      if (tokens.kind(token) !== TokenKind.DirectiveStart) {
        open = this.afterToken(open, token);
        continue;
      }
      const directive = { name: source.wordAfter(token), first: token, last: source.directiveEnd(token) };
      this.directives.push(directive);
      let inDirective: Open | undefined;
      while (token < directive.last) inDirective = this.afterToken(inDirective, ++token);
      open = this.afterDirective(open, directive);
    }
  }

  firstLineOf(token: number): number {
    return this.source.lines.position(this.source.tokens.start(token)).line;
  }

  lastLineOf(token: number): number {
    return this.source.lines.position(this.source.tokens.end(token)).line;
  }

  endOfLine(line: number): Position {
    const { lines } = this.source;
    return lines.position(lines.offset({ line, character: Infinity }));
  }

  private afterToken(open: Open | undefined, token: number): Open | undefined {
    const { tokens, bytes } = this.source;
    if (tokens.kind(token) !== TokenKind.Punctuation) return open;
    const mark = bytes[tokens.start(token)]!;
    if ("([{".includes(mark)) return { token, outer: open };
    const wanted = OPENERS[mark];
    if (!wanted) return open;
    const markOf = (bracket: Open): string | undefined => bytes[tokens.start(bracket.token)];
    // A brace ends whatever half-typed call is inside it.
    while (mark === "}" && open && markOf(open) !== wanted) open = open.outer;
    if (!open || markOf(open) !== wanted) return open;
    if (!this.closers.has(open.token)) this.closers.set(open.token, token);
    return open.outer;
  }

  /** Each branch starts with the brackets that were open at the `#if`, since all may open or close the same. */
  private afterDirective(open: Open | undefined, directive: Directive): Open | undefined {
    if (/^if(?:n?def)?$/.test(directive.name)) {
      this.unfinished.push({ branches: [directive], before: open });
      return open;
    }
    const conditional = this.unfinished.at(-1);
    if (!conditional || !/^(?:else|elif(?:n?def)?|endif)$/.test(directive.name)) return open;
    const { first, last } = conditional.branches.at(-1)!;
    if (!/^# ?if 0$/.test(this.source.code(first, last - 1))) conditional.after ??= { open };
    conditional.branches.push(directive);
    if (directive.name !== "endif") return conditional.before;
    this.conditionals.push(this.unfinished.pop()!.branches);
    return conditional.after ? conditional.after.open : conditional.before;
  }
}
