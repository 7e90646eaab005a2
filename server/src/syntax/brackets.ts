import { lowerBound } from "../base/collections.js";
import { TokenKind, type Tokens } from "./lexer.js";

export interface Directive {
  /** Such as `include`. */
  name: string;
  /** Its `#` and its `DirectiveEnd`. */
  first: number;
  last: number;
  /** For `#if`, `#else` and the like: all directives of the conditional, which lack `#endif` if it never ends. */
  conditional?: Directive[];
}

interface OpenConditional {
  directives: Directive[];
  /** The innermost open bracket at the `#if`, and at the end of each branch. */
  before: number;
  ends: number[];
  /** The end of the branch that the code after `#endif` continues. */
  after: number;
}

const NONE = -1;
/** Each `<` may be a comparison that nothing closes, so the search for its partner is bounded. */
const MAX_TEMPLATE_TOKENS = 400;

const trees = new WeakMap<Tokens, BracketTree>();

/**
 * How the brackets and directives of a token list nest. It is built in one pass and accepts any text:
 * - A bracket in a directive pairs only within that directive.
 * - Each branch of an `#if` starts from the nesting before it, so several may open or close the same bracket.
 * - A `}` abandons the unclosed `(` and `[` of its block. Any other bracket without a partner is ignored.
 */
export class BracketTree {
  readonly directives: Directive[] = [];
  /** For each token, and for the end of the text, the innermost bracket that is open before it. */
  private readonly parents: Int32Array;
  private readonly partners: Int32Array;

  static of(tokens: Tokens): BracketTree {
    let tree = trees.get(tokens);
    if (!tree) trees.set(tokens, (tree = new BracketTree(tokens)));
    return tree;
  }

  private constructor(private readonly tokens: Tokens) {
    this.parents = new Int32Array(tokens.count + 1);
    this.partners = new Int32Array(tokens.count).fill(NONE);
    const conditionals: OpenConditional[] = [];
    const twins: [number, number][] = [];
    let [open, hash] = [NONE, NONE];
    for (let token = 0; token < tokens.count; token++) {
      this.parents[token] = open;
      const kind = tokens.kind(token);
      if (kind === TokenKind.Punctuation) open = this.afterMark(token, open, hash);
      else if (kind === TokenKind.DirectiveStart) hash = token;
      else if (kind === TokenKind.DirectiveEnd) {
        this.directives.push({ name: tokens.spelling(tokens.next(hash)), first: hash, last: token });
        open = this.afterDirective(this.parents[hash]!, conditionals, twins);
        hash = NONE;
      }
    }
    this.parents[tokens.count] = open;
    for (const [twin, opening] of twins.reverse())
      if (this.partners[twin] === NONE) this.partners[twin] = this.partners[opening]!;
  }

  /** The bracket that closes the one at `token`; the first, if several branches do. */
  closing(token: number): number | undefined {
    return this.partners[token]! > token ? this.partners[token] : undefined;
  }

  /** The bracket that the one at `token` closes. */
  opening(token: number): number | undefined {
    const partner = this.partners[token]!;
    return partner >= 0 && partner < token ? partner : undefined;
  }

  /** The innermost bracket that is open just before `token`, which may be `tokens.count`. */
  enclosing(token: number): number | undefined {
    return this.parents[token]! >= 0 ? this.parents[token] : undefined;
  }

  /** All brackets that are open just before `token`, innermost first. */
  ancestors(token: number): number[] {
    const found: number[] = [];
    for (let open = this.parents[token]!; open >= 0; open = this.parents[open]!) found.push(open);
    return found;
  }

  /** Every pair in order. Of the branches that open one bracket, only the one that the code continues counts. */
  get pairs(): [opening: number, closing: number][] {
    const pairs: [number, number][] = [];
    this.partners.forEach((partner, token) => {
      if (partner > token && this.partners[partner] === token) pairs.push([token, partner]);
    });
    return pairs;
  }

  /** For each `#if` that ends, its directives up to the `#endif`. */
  get conditionals(): Directive[][] {
    return this.directives.flatMap(({ name, conditional }) =>
      name === "endif" && conditional ? [conditional] : [],
    );
  }

  directiveAt(token: number): Directive | undefined {
    const { directives } = this;
    const directive = directives[lowerBound(directives.length, (at) => directives[at]!.last < token)];
    return directive && directive.first <= token ? directive : undefined;
  }

  /**
   * The other end of the template arguments that the `<`, `>` or `>>` at `token` would delimit. The search skips
   * nested brackets, and fails at the enclosing ones, at a `;`, and at any punctuation that `isBarrier`.
   */
  matchingAngle(token: number, isBarrier?: (mark: string, at: number) => boolean): number | undefined {
    const { tokens } = this;
    if (!/^(?:<|>>?)$/.test(tokens.spelling(token))) return undefined;
    const step = tokens.spelling(token) === "<" ? 1 : -1;
    for (let at = token, depth = 0, left = MAX_TEMPLATE_TOKENS; left > 0; at += step, left--) {
      if (tokens.kind(at) === undefined) break;
      if (tokens.kind(at) !== TokenKind.Punctuation) continue;
      const mark = tokens.spelling(at);
      if (mark === ";" || isBarrier?.(mark, at)) break;
      if (mark === "<") depth += step;
      else if (mark === ">" || mark === ">>") depth -= step * mark.length;
      else if ("()[]{}".includes(mark)) {
        const partner = step > 0 ? this.closing(at) : this.opening(at);
        if (partner === undefined) break;
        at = partner;
      }
      if (depth <= 0) return at;
    }
    return undefined;
  }

  private markAt(token: number): string {
    return this.tokens.text[this.tokens.start(token)]!;
  }

  /** Returns the innermost open bracket after `token`. Those up to `floor` are outside its directive. */
  private afterMark(token: number, open: number, floor: number): number {
    const mark = this.markAt(token);
    if (mark === "(" || mark === "[" || mark === "{") return token;
    const wanted = mark === ")" ? "(" : mark === "]" ? "[" : mark === "}" ? "{" : undefined;
    if (!wanted) return open;
    while (wanted === "{" && open > floor && this.markAt(open) !== wanted) open = this.parents[open]!;
    if (open <= floor || this.markAt(open) !== wanted) return open;
    this.partners[token] = open;
    if (this.partners[open] === NONE) this.partners[open] = token;
    return this.parents[open]!;
  }

  /** The same for the last directive. `twins` gets the brackets that stand in for another branch's. */
  private afterDirective(open: number, conditionals: OpenConditional[], twins: [number, number][]): number {
    const { tokens, parents, partners } = this;
    const directive = this.directives.at(-1)!;
    const isIf = /^if(?:n?def)?$/.test(directive.name);
    if (isIf) conditionals.push({ directives: [], before: open, ends: [], after: open });
    const conditional = conditionals.at(-1);
    if (!conditional || !(isIf || /^(?:else|elif(?:n?def)?|endif)$/.test(directive.name))) return open;
    const { directives, before, ends } = conditional;
    const branch = directives.at(-1);
    (directive.conditional = directives).push(directive);
    if (!branch) return open;

    ends.push(open);
    const condition = tokens.previous(branch.last);
    const isDead = tokens.spelling(condition) === "0" && tokens.spelling(tokens.previous(condition)) === "if";
    // What `#if 0` closes is still open.
    if (isDead) for (let at = before; partners[at]! > branch.first; at = parents[at]!) partners[at] = NONE;
    else if (conditional.after === before) conditional.after = open;
    if (directive.name !== "endif") return before;

    const { after } = conditionals.pop()!;
    for (let twin of ends) {
      for (let own = after; twin !== own && Math.min(twin, own) > directives[0]!.first; own = parents[own]!) {
        if (this.markAt(twin) === this.markAt(own)) twins.push([twin, own]);
        twin = parents[twin]!;
      }
    }
    return after;
  }
}
