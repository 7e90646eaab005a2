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
  outer: Scope | undefined;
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
function newScope(kind: ScopeKind, outer: Scope | undefined, opener: number): Scope {
  const { inCode = false, container, upcomingContainer } = outer ?? {};
  return {
    kind,
    outer,
    inCode: inCode || kind === "block",
    opener,
    container: inCode ? (container ?? upcomingContainer) : (upcomingContainer ?? container),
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
  private readonly root = newScope("file", undefined, -1);
  private top = this.root;
  /** By closing bracket, which is the same for all branches of an `#if` that open the scope. */
  private readonly byBracket = new Map<number, Scope>();
  private templateHeadEnd = -1;
  private hasLocalFunctions = false;

  constructor(
    private readonly source: SourceText,
    private readonly isCpp: boolean,
    /** Set when the tokens are a macro's body. What stands before its `start` is no type. */
    private readonly macro?: { start: number; id: EntityId },
  ) {}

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

  /** Returns to the scope of `token`, which after `#else` or `#endif` may not be that of the code above. */
  moveTo(token: number): void {
    const opening = this.source.brackets.enclosing(token) ?? -1;
    this.top = this.byBracket.get(this.source.closing(opening) ?? opening) ?? this.root;
  }

  keyword(word: string, token: number): void {
    const { top, source } = this;
    if (word === "namespace" || (word === "extern" && source.wordAfter(token).startsWith('"')))
      top.upcoming = "file";
    else if (word === "template" && source.wordAfter(token) === "<")
      this.templateHeadEnd = this.endOfTemplateHead(source.tokens.next(token));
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
      this.templateHeadEnd = this.endOfTemplateHead(token);
    } else if (mark === "(") this.open("parentheses", token);
    else if (mark === "[") this.byBracket.set(source.closing(token) ?? token, top);
    else if (mark === "{") {
      const followsHead = /^(?:\)|const|noexcept|override|try|=)$/.test(source.wordBefore(token));
      this.open(followsHead ? "block" : (top.upcoming ?? "block"), token);
    } else if (mark === ")" && top.kind === "parentheses") {
      this.moveTo(token + 1);
      if (this.top === top) return;
      this.top.lastCallee = source.word(top.opener);
      if (!top.names && !top.statementNames) return;
      for (const [name, local] of [...(top.names ?? []), ...(top.statementNames ?? [])]) {
        (this.top.statementNames ??= new Map()).set(name, local);
      }
    } else if (mark === "}") {
      this.moveTo(token + 1);
      if (!/^(?:[,{(;]|else)$/.test(source.wordAfter(token))) this.endStatement();
      this.top.declaring ||= top.kind === "record" || top.kind === "enum";
    } else if (mark === ";") this.endStatement();
  }

  declare(name: string, local: Local): void {
    if (local.kind === "template-parameter") (this.top.statementNames ??= new Map()).set(name, local);
    else (this.top.names ??= new Map()).set(name, local);
    this.top.declaring = local.kind === "variable";
    this.hasLocalFunctions ||= local.kind === "function";
  }

  /** The next `{` opens the body of this function or class. */
  expectBodyOf(id: EntityId): void {
    this.top.upcomingContainer = id;
  }

  lookUp(name: string, innermostOnly = false): Local | undefined {
    for (let scope: Scope | undefined = this.top; scope; scope = scope.outer) {
      const local = scope.statementNames?.get(name) ?? scope.names?.get(name);
      if (local || innermostOnly) return local;
    }
    return undefined;
  }

  /** Whether a name means a function that is defined inside another. */
  isLocalFunction(name: string): boolean {
    return this.hasLocalFunctions && this.lookUp(name)?.kind === "function";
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

    const scope = isPointerToFunction ? top.outer! : top;
    if (scope.kind === "parentheses") return scope.inCode ? "local" : "parameter";
    scope.declaring = true;
    if (scope.kind === "record") return "member";
    if (after !== "(") return scope.inCode ? "local" : "definition";
    const closing = source.callEnd(token);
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

  /** A head with a comparison in it has no matching `>`, and is taken to last until the body. */
  private endOfTemplateHead(token: number): number {
    const { source } = this;
    const end = source.brackets.matchingAngle(token) ?? source.tokens.count;
    while (token < end && !/^[;{]$/.test(source.word(token))) token++;
    return token;
  }

  private open(kind: ScopeKind, token: number): void {
    this.top = newScope(kind, this.top, this.source.tokens.previous(token));
    this.byBracket.set(this.source.closing(token) ?? token, this.top);
  }

  private endStatement(): void {
    const { top } = this;
    top.statementNames = top.upcoming = top.upcomingContainer = top.declaring = top.lastCallee = undefined;
  }
}
