import { isFunction, isValue } from "../../base/entity.js";
import type { Shown } from "../../base/explanation.js";
import { literalPattern } from "../../base/patterns.js";
import { RESERVED_NAME } from "../../syntax/keywords.js";
import { splitSignature } from "../../syntax/signature.js";
import { offsetOf } from "../ast/describe.js";
import { kindOf } from "../ast/entities.js";
import { patternOf } from "../ast/templates.js";
import { isDependent, readable } from "../ast/type-text.js";
import { argumentsOf } from "../clang/calls.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind, TypeKind } from "../clang/kinds.js";
import { sizeOf } from "../clang/type-parts.js";
import type { Type } from "../clang/type.js";
import { deductionsOf } from "./deductions.js";
import { constantOf } from "./expressions.js";
import type { Meaning, Site } from "./meaning.js";
import { nodeAt } from "./nodes.js";
import { specialisationAt } from "./placeholders.js";
import { isComputed, typeFacts, typeOfDeclaration } from "./types.js";

/** A name as it is used: with its template's arguments in place, and with its value. */
export function explainName(site: Site, node: Cursor): Meaning {
  const declaration = node.isDeclaration ? node : node.referenced;
  if (!declaration?.isDeclaration) return { type: node.type };
  const kind = kindOf(declaration);
  const isTemplate = node.kind === CursorKind.TemplateRef;
  // Without arguments, the name of a class before a bracket is only the start of the constructor's call.
  if (node.kind === CursorKind.CallExpr && kind === "constructor" && declaration.parent?.template)
    return explainSpecialisation(declaration.parent, node.type);
  if (isTemplate && kind === "concept") return { declaration, shown: { value: valueAfter(site, "<") } };
  if (isTemplate) return explainSpecialisation(declaration, specialisationAt(site, declaration));
  const { types, needsBodies } = deductionsOf(site, declaration) ?? {};
  if (types?.length === 1 || needsBodies) return { declaration, type: types![0], needsBodies };

  const type =
    node.kind === CursorKind.TypeRef && kind !== "typedef" ? node.type : typeOfDeclaration(declaration);
  const shown = isInstance(declaration) ? instanceFacts(site, declaration) : {};
  const value = isFunction(kind) ? valueAfter(site, "(") : isValue(kind) ? constantOf(node) : undefined;
  if (value !== undefined) shown.value = value;
  if (kind === "variable" && type && !isDependent(type)) {
    const { deducedType, underlyingType } = typeFacts(type);
    const code = declaration.print({ initializers: false, attributes: false });
    if (!code.includes(readable(type.spelling)) && deducedType.includes("<"))
      Object.assign(shown, { deducedType, underlyingType });
  }
  return { declaration, shown, type };
}

/** `patternOf` alone misses a member that is defined outside its class, where the preamble has skipped the body. */
export function isInstance(declaration: Cursor): boolean {
  return (
    (isFunction(kindOf(declaration)) && declaration.template !== undefined) ||
    patternOf(declaration) !== declaration
  );
}

/** What differs between a declaration that was instantiated and its template. */
export function instanceFacts({ scan }: Site, declaration: Cursor): Shown {
  const kind = kindOf(declaration);
  const type = typeOfDeclaration(declaration);
  const shown: Shown = { signature: instanceSignature(declaration, type) };
  const owner = declaration.parent?.kind === CursorKind.Enum ? declaration.parent.parent : declaration.parent;
  if (owner?.type?.kind === TypeKind.Record) shown.scope = readable(owner.type.spelling);
  if (!type || isDependent(type) || kind === "enumerator" || kind === "constructor" || kind === "destructor")
    return shown;
  const resolved = readable(type.canonical.spelling);
  const isHidden =
    (kind === "typedef" || isComputed(type)) && !shown.signature!.includes(resolved.replace(/ ?[*&]+$/, ""));
  if (isHidden) shown[isFunction(kind) ? "deducedType" : "underlyingType"] = resolved;
  if (kind === "field") Object.assign(shown, { size: type.storageSize, offset: offsetOf(scan, declaration) });
  return shown;
}

function explainSpecialisation(declaration: Cursor, type: Type | undefined): Meaning {
  if (!type || isDependent(type)) return { declaration };
  const resolved = readable(type.canonical.spelling);
  const size = type.canonical.kind === TypeKind.Record ? sizeOf(type) : undefined;
  const kind = kindOf(declaration);
  const shown =
    kind === "typedef"
      ? { underlyingType: resolved }
      : { signature: `${kind} ${resolved.replace(/^const /, "")}`, scope: "" };
  return { declaration, shown: { ...shown, size }, type };
}

function instanceSignature(declaration: Cursor, type: Type | undefined): string {
  if (declaration.kind === CursorKind.EnumConstant) return declaration.spelling;
  // A function's are its default arguments.
  const printed = declaration.print({ initializers: isFunction(kindOf(declaration)), attributes: false });
  let code = withoutPackBrackets(printed.replace(/^template ?<> /, "").replace(/ \{\s*\}$/, ""));
  const name = declaration.spelling.replace(/(?<!operator.*)<.*/s, "");
  code = withoutQualifier(code, name);
  let done = 0;
  for (const part of [type, ...argumentsOf(declaration).map((parameter) => parameter.type)]) {
    const at = part ? code.indexOf(part.spelling, done) : -1;
    if (!part || at < 0) continue;
    const resolved = part.canonical.spelling;
    // `iterator` reads better than what it stands for, and a pointer to a function is written around its name.
    const isBetter =
      (isComputed(part) || RESERVED_NAME.test(part.spelling)) &&
      !isDependent(part) &&
      !RESERVED_NAME.test(resolved);
    const text = isBetter && !/[([]/.test(resolved) ? resolved : part.spelling;
    const rest = code.slice(at + part.spelling.length);
    code = code.slice(0, at) + text + (/[*&]$/.test(text) ? rest.replace(/^ (?=\w)/, "") : rest);
    done = at + text.length;
  }
  return readable(isFunction(kindOf(declaration)) ? withDefaults(code, name, patternOf(declaration)) : code);
}

/** An instantiation has only the default arguments that a call has used. The others are taken from its template. */
function withDefaults(code: string, name: string, pattern: Cursor): string {
  const own = splitSignature(code, name);
  const written = splitSignature(pattern.print({ initializers: true, attributes: false }), name)?.parameters;
  if (!own || own.parameters.length !== written?.length) return code;
  const parameters = own.parameters.map((parameter, at) =>
    parameter.includes(" = ") ? parameter : parameter + (/ = .*/s.exec(written[at]!)?.[0] ?? ""),
  );
  return own.head + parameters.join(", ") + own.tail;
}

/** A member that is defined outside its class is printed with that class and all its arguments. */
function withoutQualifier(code: string, name: string): string {
  const end = code.search(new RegExp(`(?<=>)::${literalPattern(name)}(?:[(<[]|$)`));
  let start = end;
  for (let depth = 0; start > 0 && (depth > 0 || !/[ *&(]/.test(code[start - 1]!)); start--)
    depth += Number(code[start - 1] === ">") - Number(code[start - 1] === "<");
  return end < 0 ? code : code.slice(0, start) + code.slice(end + "::".length);
}

/** Clang prints the arguments of `make<Cart, int, char>` as `<Cart, <int, char>>`. */
function withoutPackBrackets(printed: string): string {
  const code = printed.replaceAll(", <>", "");
  const isPack: boolean[] = [];
  return code.replace(/operator\W+|->|[<>]/g, (mark, at: number) => {
    if (mark === "<") isPack.push(/(?<!operator)<$|, $/.test(code.slice(0, at)));
    const isDropped = mark === "<" ? isPack.at(-1) : mark === ">" && isPack.pop();
    return isDropped ? "" : mark;
  });
}

/** The value of the call, or of the concept with its arguments, that the name starts. */
function valueAfter(site: Site, bracket: "(" | "<"): string | undefined {
  const { source } = site.file;
  let next = source.tokens.next(site.token);
  if (bracket === "(" && source.word(next) === "<")
    next = source.tokens.next(source.brackets.matchingAngle(next) ?? next);
  const node = source.word(next) === bracket ? nodeAt({ ...site, token: next }) : undefined;
  return node?.isExpression ? constantOf(node) : undefined;
}
