import type { EntityId, EntityKind } from "../base/entity.js";
import { isKeyword, TAG_KEYWORDS, TYPE_KEYWORDS } from "./keywords.js";
import { TokenKind } from "./lexer.js";
import type { SourceText } from "./source-text.js";

export interface Local {
  id: EntityId;
  kind: EntityKind;
}

type ScopeKind = "file" | "record" | "enum" | "block" | "parentheses";

interface Scope {
  kind: ScopeKind;
  /** Inside a function, however deep. */
  inCode: boolean;
  /** For parentheses, the token before them. */
  opener: number;
  container: EntityId | undefined;
  names?: Map<string, Local>;
  /** Parameters and loop variables, which last until the statement ends. */
  statementNames?: Map<string, Local>;
  /** What a `{` in this statement opens. */
  upcoming?: ScopeKind;
  upcomingContainer?: EntityId;
  /** The statement has declared something, so a name after a comma is declared too. */
  declaring?: boolean;
  /** The word before the parentheses that closed last. */
  lastCallee?: string;
}

/** With every field, so that all scopes have one shape, which keeps access to them quick. */
function newScope(kind: ScopeKind, inCode: boolean, opener: number, container: EntityId | undefined): Scope {
  return {
    kind,
    inCode,
    opener,
    container,
    names: undefined,
    statementNames: undefined,
    upcoming: undefined,
    upcomingContainer: undefined,
    declaring: undefined,
    lastCallee: undefined,
  };
}

/** What a name declares, judged by the tokens around it. */
export type Declared = "local" | "parameter" | "template-parameter" | "member" | "declaration" | "definition";

const STARTS_DECLARATION =
  /^(?:[;{}:]|static|extern|const|volatile|inline|register|typedef|constexpr|virtual|struct|union|enum|class|::|)$/;

/**
 * Follows the nesting of code that the compiler did not look at, by tokens alone, to tell locals and
 * members from uses of global names. Feed it every word and punctuation mark in order.
 */
export class Scopes {
  private stack: Scope[] = [newScope("file", false, -1, undefined)];
  private readonly branches: Scope[][] = [];
  private templateHeadEnd = -1;

  constructor(
    private readonly source: SourceText,
    private readonly isCpp: boolean,
    /** Set when the tokens are a macro's body. What stands before its `start` is no type. */
    private readonly macro?: { start: number; id: EntityId },
  ) {}

  private get top(): Scope {
    return this.stack[this.stack.length - 1]!;
  }

  /** The function, else the class, or the macro that we are in. */
  get container(): EntityId | undefined {
    return this.macro?.id ?? this.top.container;
  }

  get inCode(): boolean {
    return this.top.inCode;
  }

  /** The token before the innermost parentheses, if we are directly inside some. */
  get callee(): number | undefined {
    return this.top.kind === "parentheses" ? this.top.opener : undefined;
  }

  /** Directly inside the braces of `T name = { … }`, the token of `T`. */
  get initializedType(): number | undefined {
    const { source, top } = this;
    if (top.kind !== "block" || source.word(top.opener) !== "=") return undefined;
    const type = source.tokens.previous(source.tokens.previous(top.opener));
    return source.isIdentifier(type) ? type : undefined;
  }

  /** Each branch of a conditional starts from the nesting before it, since each may open the same brace. */
  conditional(directive: string): void {
    if (directive.startsWith("if")) this.branches.push([...this.stack]);
    else if (directive === "endif") this.branches.pop();
    else if (directive.startsWith("el")) this.stack = [...(this.branches.at(-1) ?? this.stack)];
  }

  keyword(word: string, token: number): void {
    const { top, source } = this;
    if (word === "namespace" || (word === "extern" && source.wordAfter(token).startsWith('"')))
      top.upcoming = "file";
    else if (word === "template" && source.wordAfter(token) === "<")
      this.templateHeadEnd = this.closingAngle(token);
    else if (word === "enum") top.upcoming = "enum";
    else if (TAG_KEYWORDS.has(word) && token > this.templateHeadEnd && source.wordBefore(token) !== "enum")
      top.upcoming = "record";
  }

  punctuation(token: number): void {
    const { top, source } = this;
    const mark = source.word(token);
    if (
      mark === "<" &&
      this.isCpp &&
      source.wordBefore(token) === "]" &&
      /^(?:class|typename|auto|int)$/.test(source.wordAfter(token))
    ) {
      this.templateHeadEnd = this.closingAngle(token - 1);
    } else if (mark === "(") this.open("parentheses", top.inCode, token);
    else if (mark === "{") {
      const followsHead = /^(?:\)|const|noexcept|override|try|=)$/.test(source.wordBefore(token));
      const kind = followsHead ? "block" : (top.upcoming ?? "block");
      this.open(kind, top.inCode || kind === "block", token);
    } else if (mark === ")" && top.kind === "parentheses") {
      this.stack.pop();
      this.top.lastCallee = source.word(top.opener);
      if (!top.names && !top.statementNames) return;
      for (const [name, local] of [...(top.names ?? []), ...(top.statementNames ?? [])]) {
        (this.top.statementNames ??= new Map()).set(name, local);
      }
    } else if (mark === "}") {
      while (this.top.kind === "parentheses") this.stack.pop();
      const closed = this.stack.length > 1 ? this.stack.pop() : undefined;
      if (!/^(?:[,{(;]|else)$/.test(source.wordAfter(token))) this.endStatement();
      this.top.declaring ||= closed?.kind === "record" || closed?.kind === "enum";
    } else if (mark === ";") this.endStatement();
  }

  declare(name: string, local: Local): void {
    if (local.kind === "template-parameter") (this.top.statementNames ??= new Map()).set(name, local);
    else (this.top.names ??= new Map()).set(name, local);
    this.top.declaring = local.kind === "variable";
  }

  /** The next `{` opens the body of this function or class. */
  expectBodyOf(id: EntityId): void {
    this.top.upcomingContainer = id;
  }

  lookUp(name: string, innermostOnly = false): Local | undefined {
    for (let at = this.stack.length - 1; at >= 0; at--) {
      const { names, statementNames } = this.stack[at]!;
      const local = statementNames?.get(name) ?? names?.get(name);
      if (local || innermostOnly) return local;
    }
    return undefined;
  }

  declaredAt(token: number): Declared | undefined {
    const { top, source } = this;
    const [before, after] = [source.wordBefore(token), source.wordAfter(token)];
    if (token < this.templateHeadEnd && top.kind !== "parentheses") {
      const followsType = /^(?:\w+|\.\.\.|[*&])$/.test(before) && before !== "const";
      return followsType && /^[,>=]$/.test(after) ? "template-parameter" : undefined;
    }
    const isEnumerator = top.kind === "enum" && (before === "{" || before === "," || before === "");
    if (isEnumerator) return top.inCode ? "local" : "definition";
    if (TAG_KEYWORDS.has(before)) return after === "{" || after === ":" ? "definition" : undefined;
    const isPointerToFunction = this.isPointerToFunction(token);
    if (!isPointerToFunction && !this.isDeclarator(token)) return undefined;

    const scope = isPointerToFunction ? this.stack.at(-2)! : top;
    if (scope.kind === "parentheses") return scope.inCode ? "local" : "parameter";
    scope.declaring = true;
    if (scope.kind === "record") return "member";
    if (after !== "(") return scope.inCode ? "local" : "definition";
    const closing = source.closing(source.tokens.next(token));
    const hasBody = closing !== undefined && /^(?:\{|const|noexcept)$/.test(source.wordAfter(closing));
    return hasBody ? "definition" : scope.inCode && this.isCpp ? "local" : "declaration";
  }

  private isPointerToFunction(token: number): boolean {
    const { source } = this;
    const opening = token - 2;
    const matches =
      source.word(token - 1) === "*" &&
      source.code(opening, token - 1) === "(*" &&
      source.code(token + 1, token + 2).replace(" ", "") === ")(";
    return matches && this.top.kind === "parentheses" && this.isType(source.tokens.previous(opening), false);
  }

  private isDeclarator(token: number): boolean {
    const { top, source } = this;
    const after = source.wordAfter(token);
    const endsInAttribute =
      source.isIdentifier(source.tokens.next(token)) &&
      /^[;=]$/.test(source.wordAfter(source.tokens.next(token))) &&
      after.startsWith("__");
    if (!/^[;=,([):{]$/.test(after) && !endsInAttribute) return false;
    let type = source.tokens.previous(token);
    let isPointer = false;
    for (; /^(?:\*|&|&&|const)$/.test(source.word(type)); type = source.tokens.previous(type))
      isPointer = true;
    if (source.word(type) === ",")
      return top.declaring === true && top.kind !== "parentheses" && after !== "(";
    if (source.word(type) === ")")
      return /^(?:_*typeof_*|decltype|__attribute__)$/.test(top.lastCallee ?? "");
    return this.isType(type, isPointer);
  }

  /** `a * b` declares `b` only where no expression would stand. */
  private isType(token: number, isPointer: boolean): boolean {
    const { top, source } = this;
    const word = source.word(token);
    if (token < (this.macro?.start ?? 0)) return false;
    if (TYPE_KEYWORDS.has(word)) return true;
    if (word === ">") return this.isCpp && source.tokens.start(token) === source.tokens.end(token - 1);
    if (!source.isIdentifier(token) || isKeyword(word, this.isCpp) || this.lookUp(word)?.kind === "variable")
      return false;
    if (!isPointer) return true;
    const previous = source.tokens.previous(token);
    if (source.tokens.kind(previous) === TokenKind.DirectiveEnd || word.startsWith("__")) return true;
    const before = source.word(previous);
    if (top.kind !== "parentheses" || (before !== "(" && before !== ","))
      return STARTS_DECLARATION.test(before);
    return !top.inCode || /^(?:for|catch|\])$/.test(source.word(top.opener));
  }

  private closingAngle(keyword: number): number {
    const { source } = this;
    let depth = 0;
    for (let token = keyword + 1; token < source.tokens.count; token++) {
      const word = source.word(token);
      if (word === "(") token = source.closing(token) ?? token;
      else if (word === "<") depth++;
      else if (word === ">" || word === ">>") depth -= word.length;
      if (depth <= 0 || word === ";" || word === "{") return token;
    }
    return keyword;
  }

  private open(kind: ScopeKind, inCode: boolean, token: number): void {
    const { top } = this;
    const enclosing = top.inCode
      ? (top.container ?? top.upcomingContainer)
      : (top.upcomingContainer ?? top.container);
    this.stack.push(newScope(kind, inCode, this.source.tokens.previous(token), enclosing));
  }

  private endStatement(): void {
    const { top } = this;
    top.statementNames = top.upcoming = top.upcomingContainer = top.declaring = top.lastCallee = undefined;
  }
}
