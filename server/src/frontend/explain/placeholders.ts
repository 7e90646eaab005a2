// Words that stand for a type without naming it: `auto`, `decltype`, `typeof`, and a template with its arguments.
import { uniqueBy } from "../../base/collections.js";
import { isDependent } from "../ast/type-text.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind, TypeKind } from "../clang/kinds.js";
import { resultOf, sizeOf } from "../clang/type-parts.js";
import type { Type } from "../clang/type.js";
import { deductionsAt } from "./deductions.js";
import type { Meaning, Site } from "./meaning.js";
import { expressionUpTo, nodeAt, withoutConversions } from "./nodes.js";
import { partsOf, typeFacts, typeOfDeclaration } from "./types.js";

const MAX_DEDUCTIONS = 5;
const NOT_DEDUCED = "The type depends on a template's arguments.";

export function explainAuto(site: Site, node: Cursor): Meaning {
  const { source } = site.file;
  if (node.kind === CursorKind.TypeRef) return explainParameterType(site, node);
  let type = node.isDeclaration ? typeOfDeclaration(node) : node.type;
  // In `auto (*call)() = &open`, it stands for the result.
  const isInBrackets = /^[*& ]*\( ?[*&]/.test(source.code(site.token + 1, site.token + 4));
  if (type && isInBrackets && node.isDeclaration) type = resultOf(type.innermost) ?? type;
  return standingFor(type, "auto");
}

/** `decltype(…)` and `typeof(…)`. */
export function explainTypeOf(site: Site, node: Cursor): Meaning {
  const { source } = site.file;
  const last = source.callEnd(site.token);
  if (last === undefined) return {};
  const tokens: [number, number] = [site.token, last];
  const operand = { ...site, token: source.tokens.next(source.tokens.next(site.token)) };
  if (source.word(operand.token) === "auto") return { ...explainAuto(operand, node), tokens };
  const written = source.code(site.token, last);
  const found = writtenType(node, written);
  if (found) return { ...standingFor(found, written), tokens };
  const converted = expressionUpTo(operand, source.tokens.previous(last));
  const expression = converted && withoutConversions(converted);
  // An expression's type has lost the reference that a function returns.
  const result = expression?.kind === CursorKind.CallExpr ? expression.referenced?.resultType : undefined;
  const isReference = result?.canonical.kind === TypeKind.LValueReference && written.startsWith("decltype");
  const named = source.isIdentifier(operand.token) ? nodeAt(operand)?.type : undefined;
  return { ...standingFor(isReference ? result : (expression?.type ?? named), written), tokens };
}

/** The type that a template's name stands for, with the arguments that follow it or that were deduced. */
export function specialisationAt(site: Site, template: Cursor): Type | undefined {
  const { source } = site.file;
  const next = source.tokens.next(site.token);
  const owner = nodeAt({ ...site, token: next });
  if (source.word(next) !== "<") {
    const { type } = owner ?? {};
    return type?.canonical.innermost.declaration?.spelling === template.spelling ? type : undefined;
  }
  const last = source.brackets.matchingAngle(next);
  // The `>>` of nested arguments closes more than this template's.
  const written = last === undefined ? undefined : source.code(site.token, last);
  return owner && written !== undefined ? writtenType(owner, written) : undefined;
}

/** The part of a declaration's or expression's type that is written as `code`. */
function writtenType(owner: Cursor, code: string): Type | undefined {
  const squeezed = (text: string): string =>
    text
      .replace(/\b(?:const|volatile|struct|class|typename|this->)|\b\w+::|\s|>+$/g, "")
      .replace(/^_*typeof_*/, "typeof");
  const isWritten = ({ spelling }: Type): boolean => squeezed(spelling) === squeezed(code);
  const found = partsOf(owner.type, owner.isDeclaration ? owner.aliasedType : undefined).filter(isWritten);
  return uniqueBy(found, ({ canonical }) => canonical.spelling).length === 1 ? found[0] : undefined;
}

function standingFor(type: Type | undefined, written: string): Meaning {
  if (!type) return {};
  if (isDependent(type)) return { shown: { signature: written }, note: NOT_DEDUCED };
  const { deducedType, underlyingType } = typeFacts(type);
  const size = type.canonical.kind === TypeKind.Record ? sizeOf(type) : undefined;
  return { shown: { signature: deducedType, underlyingType, size }, type, standsForType: true };
}

function explainParameterType(site: Site, node: Cursor): Meaning {
  const { types, needsBodies } = deductionsAt(site);
  if (types.length === 1) return standingFor(types[0], node.spelling);
  const listed = types.slice(0, MAX_DEDUCTIONS).map((type) => typeFacts(type).deducedType);
  return {
    shown: { signature: listed.join("\n") || "auto" },
    note: "Each call deduces the type of this parameter.",
    needsBodies,
  };
}
