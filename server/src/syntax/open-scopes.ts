import { BracketTree } from "./brackets.js";
import { joined, qualifierStart } from "./completion-site.js";
import { TokenKind, type Tokens } from "./lexer.js";

/** What makes the members of namespaces visible at the end of a text. */
export interface OpenScopes {
  /** Code that opens the same namespaces, with the same using-directives and aliases. */
  code: string;
  /** Those that stand around the place, innermost first, as in `::a::b::`. */
  enclosing: string[];
  /** Those around `owner`, and those that `using namespace` brings in, as written, as in `b::`. */
  named: string[];
  /** The namespace or class in the name of the function that is being defined, as in `a::B::`. */
  owner?: string;
  /** The end is in the head of a declaration outside any class or function. */
  isDeclaring: boolean;
}

interface Block {
  /** A namespace, named or not, or an `extern "C"`. */
  isOpen?: boolean;
  namespace?: string;
  owner?: string;
  code: string;
  named: string[];
}

export function openScopes(tokens: Tokens): OpenScopes {
  const blocks: Block[] = [{ isOpen: true, code: "", named: [] }];
  const brackets = BracketTree.of(tokens);
  const open = new Set(brackets.ancestors(tokens.count));
  let head = tokens.next(-1);
  for (let token = head; token < tokens.count; token = tokens.next(token)) {
    const mark = tokens.spelling(token);
    if (tokens.kind(token) === TokenKind.DirectiveStart) {
      const isAtHead = head === token;
      token = brackets.directiveAt(token)!.last;
      if (!isAtHead) continue;
    } else if (mark === ";") addStatement(blocks.at(-1)!, tokens, token);
    else if (mark !== "{" && mark !== "}") continue;
    else if (!open.has(token)) token = brackets.closing(token) ?? token;
    // In a body, `a::f(…) {` is a macro or a condition, and defines nothing.
    else blocks.push(blocks.at(-1)!.isOpen ? blockAfter(tokens, head, token) : { code: "", named: [] });
    head = tokens.next(token);
  }
  const parts = blocks.flatMap(({ namespace }) => namespace?.split("::") ?? []);
  return {
    code: blocks.map(({ code }) => code).join(""),
    enclosing: prefixesOf(parts).map((prefix) => `::${prefix}`),
    named: [...new Set(blocks.flatMap(({ named }) => named).reverse())],
    owner: blocks.find(({ owner }) => owner)?.owner,
    isDeclaring:
      blocks.every(({ isOpen }) => isOpen) && endOfHead(tokens, head, tokens.count) >= tokens.count,
  };
}

/** Those whose members need no qualifier, as in `a::b`. A name in `named` may be relative to any that encloses it. */
export function visibleNamespaces({ enclosing, named }: OpenScopes): string[] {
  const relative = named.flatMap((name) => [name, ...enclosing.map((outer) => outer + name)]);
  return [...enclosing, ...relative].map((scope) => scope.replace(/^::|::$/g, ""));
}

/** The first token of the qualified name that ends with `last`. */
function nameStart(tokens: Tokens, last: number): number {
  return qualifierStart(tokens, tokens.previous(last));
}

/** Where the parameters or the initialiser start, or else `limit`. */
function endOfHead(tokens: Tokens, head: number, limit: number): number {
  while (head < limit && !/^[(=]$/.test(tokens.spelling(head))) head = tokens.next(head);
  return head;
}

function blockAfter(tokens: Tokens, head: number, brace: number): Block {
  const last = tokens.previous(brace);
  const first = nameStart(tokens, last);
  if (tokens.spelling(tokens.previous(first)) === "namespace") {
    const namespace = joined(tokens, first, last);
    return { isOpen: true, namespace, code: `namespace ${namespace} { `, named: [] };
  }
  if (tokens.spelling(last) === "namespace" || tokens.spelling(tokens.previous(last)) === "extern")
    return { isOpen: true, code: "", named: [] };
  const token = endOfHead(tokens, head, brace);
  if (tokens.spelling(token) !== "(") return { code: "", named: [] };
  const name = tokens.previous(token);
  const end = tokens.spelling(tokens.previous(name)) === "~" ? tokens.previous(name) : name;
  const parts = joined(tokens, nameStart(tokens, end), tokens.previous(end)).split("::");
  const [owner, ...named] = prefixesOf(parts.filter(Boolean));
  return { code: "", owner, named };
}

function addStatement(block: Block, tokens: Tokens, semicolon: number): void {
  const last = tokens.previous(semicolon);
  if (tokens.kind(last) !== TokenKind.Identifier) return;
  const first = nameStart(tokens, last);
  const before = tokens.previous(first);
  const alias = tokens.previous(before);
  if (tokens.spelling(before) === "namespace") {
    block.code += `using namespace ${joined(tokens, first, last)}; `;
    block.named.push(`${joined(tokens, first, last)}::`);
  } else if (tokens.spelling(before) === "=" && tokens.spelling(tokens.previous(alias)) === "namespace")
    block.code += `namespace ${tokens.spelling(alias)} = ${joined(tokens, first, last)}; `;
}

/** `a::b::` and `a::`. */
function prefixesOf(parts: string[]): string[] {
  return parts.map((_, at) => `${parts.slice(0, at + 1).join("::")}::`).reverse();
}
