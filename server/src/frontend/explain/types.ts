import { isRecord, isType } from "../../base/entity.js";
import type { Shown } from "../../base/explanation.js";
import { RESERVED_NAME } from "../../syntax/keywords.js";
import { kindOf } from "../ast/entities.js";
import { patternOf } from "../ast/templates.js";
import { isDependent, readable } from "../ast/type-text.js";
import type { UnitScan } from "../ast/unit-scan.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import { elementOf, parametersOf, resultOf, templateArgumentsOf } from "../clang/type-parts.js";
import type { Type } from "../clang/type.js";

const MAX_PARTS = 200;

/** Whether the type is named by an alias that says little without its template's arguments, as `value_type` does. */
export function isComputed(type: Type): boolean {
  const alias = type.innermost.declaration;
  if (/\b(?:typename|decltype|_*typeof\w*)\b/.test(type.spelling)) return true;
  if (!alias || kindOf(alias) !== "typedef") return false;
  return alias.kind === CursorKind.TypeAliasTemplate || patternOf(alias) !== alias;
}

/** The type as it is best read, and what it is behind its aliases. */
export function typeFacts(type: Type): Required<Pick<Shown, "deducedType">> & Shown {
  const [written, resolved] = [readable(type.spelling), readable(type.canonical.spelling)];
  if (isDependent(type)) return { deducedType: written };
  const isPlainer = (isComputed(type) || RESERVED_NAME.test(written)) && !RESERVED_NAME.test(resolved);
  if (isPlainer) return { deducedType: resolved };
  const bare = (text: string): string => text.replace(/\b(?:struct|union|enum|class) |\b\w+::/g, "");
  return { deducedType: written, underlyingType: bare(written) === bare(resolved) ? undefined : resolved };
}

/** The declarations that a request for the definition of a type leads to. */
export function declarationsBehind(scan: UnitScan, type: Type): Cursor[] {
  const written = namedIn(type);
  const resolved = namedIn(type.canonical);
  const isSkipped = written && isComputed(written) && resolved && !isDependent(type);
  const named = isSkipped ? resolved : (written ?? resolved);
  if (!named) return [];
  const isLibrarys = (one: Cursor): boolean => scan.files.placeOf(one.location)?.file.isSystem !== false;
  const declaration = named.declaration!;
  const isWrapper = isLibrarys(declaration) || /ptr$|pointer$/i.test(declaration.spelling);
  if (!isWrapper) return [declaration];
  const own = [...partsOf(named), ...partsOf(named.canonical)].flatMap((part) => {
    const found = isComputed(part) ? undefined : part.declaration;
    const isSpelled = found && isType(kindOf(found)) && named.canonical.spelling.includes(found.spelling);
    return isSpelled && !isLibrarys(found) ? found : [];
  });
  return [declaration, ...own];
}

/** The type behind pointers, arrays and a function's result, if it has a declaration. */
function namedIn(type: Type): Type | undefined {
  const { innermost } = type;
  if (innermost.declaration) return innermost;
  const result = resultOf(innermost);
  return result && namedIn(result);
}

/** The type and all that it is made of, outermost first. */
export function partsOf(...types: (Type | undefined)[]): Type[] {
  const parts = types.flatMap((type) => type ?? []);
  for (let at = 0; at < parts.length && at < MAX_PARTS; at++) {
    const type = parts[at]!;
    const inner = [elementOf(type), resultOf(type), ...parametersOf(type), ...templateArgumentsOf(type)];
    parts.push(...inner.flatMap((part) => part ?? []));
  }
  return parts;
}

/** The record or enum that a type is, behind any aliases. */
export function bodyBehind({ canonical }: Type): Cursor | undefined {
  const { declaration } = canonical;
  const kind = declaration && kindOf(declaration);
  return isRecord(kind) || kind === "enum" ? declaration : undefined;
}

/** For a function what it returns, and for an alias what it names. */
export function typeOfDeclaration(declaration: Cursor): Type | undefined {
  const kind = kindOf(declaration);
  if (kind === "constructor" || kind === "destructor") return declaration.parent?.type;
  if (kind === "typedef") return declaration.aliasedType;
  return kind === "function" || kind === "method" ? declaration.resultType : declaration.type;
}
