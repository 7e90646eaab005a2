import type { Shown } from "../../base/explanation.js";
import { valueOf } from "../ast/describe.js";
import { isDependent, readable } from "../ast/type-text.js";
import { Visit, type Cursor } from "../clang/cursor.js";
import { CursorKind, TypeKind } from "../clang/kinds.js";
import { sizeOf } from "../clang/type-parts.js";
import type { Type } from "../clang/type.js";
import type { Meaning, Site } from "./meaning.js";
import { expressionUpTo, spanOf, visitAround, withoutConversions } from "./nodes.js";
import { typeFacts, typeOfDeclaration } from "./types.js";

const MAX_CODE_TOKENS = 60;
/** libclang gives a value in 64 bits. */
const MAX_INTEGER_BYTES = 8;
const MEASURES = /^(?:sizeof|_*[aA]lignof_*)$/;

export function explainExpression(site: Site, node: Cursor): Meaning {
  const { source } = site.file;
  const word = source.word(site.token);
  const { type } = node;
  // The message of a `static_assert` has no type.
  if (!type) return node.kind === CursorKind.StringLiteral ? { shown: { signature: word } } : {};
  if (node.kind === CursorKind.ThisExpr)
    return { shown: { signature: `${readable(type.spelling)}this` }, type, standsForType: true };
  const constructor = /^(?:[(){}]|new)$/.test(word) ? constructorRunBy(node) : undefined;
  if (constructor) return { declaration: constructor, type };
  if (node.kind === CursorKind.DeleteExpr) return explainDelete(site, node);
  // A list in a template has the type `void`.
  if (node.kind === CursorKind.InitListExpr && type.spelling !== "void")
    return { shown: { signature: "{…}", ...typeFacts(type), size: sizeOf(type) }, type };

  const facts = constantFacts(node);
  const isMeasure = MEASURES.test(word);
  const isTyped =
    node.kind === CursorKind.StringLiteral || node.kind === CursorKind.NullPointer || word === "new";
  if (facts?.value === undefined && !isTyped && !isMeasure) return { type };
  const tokens = tokensOf(site, node);
  const shown = { signature: codeOf(site, tokens), ...(facts ?? typeFacts(type)) };
  if (!isMeasure) return { tokens, shown, type };
  return { tokens, shown, type: node.children.at(-1)?.type, standsForType: true };
}

/** Where it runs no destructor and no operator of the project's, the index has no name for it. */
function explainDelete(site: Site, node: Cursor): Meaning {
  const tokens = tokensOf(site, node);
  const { type } = node.children[0] ?? {};
  const object = type?.element ?? type?.canonical.element;
  const isArray = /^(?::: ?)?delete ?\[/.test(codeOf(site, tokens));
  const what = object && `${isArray ? "an array of" : "one"} ${typeFacts(object).deducedType}`;
  const note = what && `Destroys ${what} and frees its memory.`;
  return { tokens, shown: { signature: codeOf(site, tokens) }, note, type };
}

/** What the call of a macro amounts to, if that is one expression. */
export function explainMacroCall(site: Site, node: Cursor): Meaning {
  const [, last] = tokensOf(site, node);
  const converted = expressionUpTo(site, last);
  if (!converted) return { type: typeOfDeclarationAround(site) };
  const expression = withoutConversions(converted);
  // `NULL` has a named type only as it is converted.
  const type = (expression.type?.innermost.declaration ? expression : converted).type;
  return { shown: constantFacts(expression), type };
}

/** For a macro that is a specifier, or declares something. */
function typeOfDeclarationAround(site: Site): Type | undefined {
  const offset = site.file.source.tokens.start(site.token);
  let innermost: Cursor | undefined;
  visitAround(site, site.token, (node) => {
    const span = spanOf(site, node);
    const isAround = span !== undefined && span[0] <= offset && offset < span[1];
    if (isAround && (node.isDeclaration || node.kind === CursorKind.CompoundStmt)) innermost = node;
    return Visit.Descend;
  });
  return innermost?.isDeclaration ? typeOfDeclaration(innermost) : undefined;
}

/** The type and value of a constant, or the size of a string. */
export function constantFacts(node: Cursor): Shown | undefined {
  const { type } = node;
  if (!type || isDependent(type)) return undefined;
  if (node.kind === CursorKind.StringLiteral) return { ...typeFacts(type), size: sizeOf(type) };
  const value = constantOf(node);
  return value === undefined ? undefined : { ...typeFacts(type), value };
}

export function constantOf(node: Cursor): string | undefined {
  const type = node.type?.canonical;
  if (!type || type.kind < TypeKind.Bool) return undefined;
  const value = valueOf(node, type);
  if (value === undefined || (type.kind < TypeKind.Float && type.size! > MAX_INTEGER_BYTES)) return undefined;
  const enumerators = type.kind === TypeKind.Enum ? (type.declaration?.children ?? []) : [];
  const named = enumerators.find(
    (one) => one.kind === CursorKind.EnumConstant && String(one.enumValue) === value,
  );
  return named && named.spelling !== node.spelling ? `${named.spelling} (${value})` : value;
}

/** For the bracket of a member's initialiser and for a rewritten comparison, libclang finds another node than the right one. */
export function expressionAround(site: Site): Cursor | undefined {
  const offset = site.file.source.tokens.start(site.token);
  let found: Cursor | undefined;
  visitAround(site, site.token, (node) => {
    const span = node.isExpression ? spanOf(site, node) : undefined;
    const isAround = span !== undefined && span[0] <= offset && offset < span[1];
    if (isAround && (node.kind !== CursorKind.IntegerLiteral || !found)) found = node;
    return Visit.Descend;
  });
  return found && withoutConversions(found);
}

function constructorRunBy(node: Cursor): Cursor | undefined {
  const isWrapped = node.kind === CursorKind.NewExpr || node.kind === CursorKind.FunctionalCastExpr;
  const call = isWrapped ? node.children.at(-1) : node;
  const callee = call?.kind === CursorKind.CallExpr ? call.referenced : undefined;
  return callee?.kind === CursorKind.Constructor ? callee : undefined;
}

function codeOf({ file: { source } }: Site, [first, last]: [number, number]): string {
  const end = Math.min(last, first + MAX_CODE_TOKENS);
  return source.code(first, end) + (end < last ? " …" : "");
}

function tokensOf(site: Site, node: Cursor): [number, number] {
  const { tokens } = site.file.source;
  const [start, end] = spanOf(site, node) ?? [];
  if (start === undefined || end === undefined) return [site.token, site.token];
  return [Math.min(site.token, tokens.indexFrom(start)), Math.max(site.token, tokens.indexFrom(end - 1))];
}
