import { sortedBy, uniqueBy } from "../../base/collections.js";
import { isFunction, isType } from "../../base/entity.js";
import type { AstDeclaration, Explanation } from "../../base/explanation.js";
import type { Position } from "../../base/position.js";
import { isKeyword, TYPE_OPERATORS } from "../../syntax/keywords.js";
import { declaredAs, describe } from "../ast/describe.js";
import { kindOf, plainName } from "../ast/entities.js";
import { nameAt } from "../ast/facts-builder.js";
import { spelledAt } from "../ast/spelling.js";
import { isCompilerMade } from "../ast/templates.js";
import type { UnitFile } from "../ast/unit-files.js";
import type { UnitScan } from "../ast/unit-scan.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import { fieldsOf } from "../clang/type-parts.js";
import { explainExpression, explainMacroCall, expressionAround } from "./expressions.js";
import { explainName, instanceFacts, isInstance } from "./instances.js";
import type { Meaning, Site } from "./meaning.js";
import { nodeAt, templateParameterOf } from "./nodes.js";
import { explainOwner } from "./owners.js";
import { explainAuto, explainTypeOf } from "./placeholders.js";
import { bodyBehind, declarationsBehind } from "./types.js";

/** Past this, padding is not worth the time that describing each field takes. */
const MAX_MEMBERS = 2000;
const NAMING: number[] = [CursorKind.DeclRefExpr, CursorKind.MemberRefExpr];

/** Asks the AST what the token at a position means there. Undefined if it has nothing to say. */
export function explain(scan: UnitScan, file: UnitFile, position: Position): Explanation | undefined {
  const { source } = file;
  const site = { scan, file, token: source.tokenAt(position) };
  const offset = source.tokens.start(site.token);
  const isSkipped = scan.files.inactiveSpans(file).some(([start, end]) => start <= offset && offset < end);
  if (isSkipped || source.brackets.directiveAt(site.token)) return undefined;
  // The `typedef` before the definition of a struct is in no node.
  const node =
    nodeAt(site) ??
    (source.word(site.token) === "typedef" ? nodeAt({ ...site, token: site.token + 1 }) : undefined);
  if (!node) return undefined;
  const meaning = meaningOf(site, node);
  const { tokens = [site.token, site.token], shown, note, declaration, type, standsForType, owner } = meaning;
  const behind = type ? (templateParameterOf(site, type) ?? declarationsBehind(scan, type)) : [];
  const types = [behind].flat().flatMap((one) => described(scan, one) ?? []);
  const entity = declaration && described(scan, declaration);
  const body = isType(entity?.kind) ? ((type && bodyBehind(type)) ?? declaration) : undefined;
  const isInstantiated = entity?.kind === "constructor" && isInstance(declaration!);
  return {
    range: source.rangeOf(...tokens),
    shown: isInstantiated ? instanceFacts(site, declaration!) : shown,
    note,
    entity,
    owner: owner === undefined ? undefined : source.rangeOf(owner).start,
    types: uniqueBy(types, ({ id }) => id),
    standsForType,
    needsBodies: meaning.needsBodies,
    members: body && membersOf(site, body),
  };
}

function meaningOf(site: Site, node: Cursor): Meaning {
  const { source } = site.file;
  const word = source.word(site.token);
  if (node.kind === CursorKind.MacroExpansion) return explainMacroCall(site, node);
  if (word === "auto" || word === "__auto_type") return explainAuto(site, node);
  if (TYPE_OPERATORS.has(word)) return explainTypeOf(site, node);
  const isName = source.isIdentifier(site.token) && !isKeyword(word, site.scan.origin.isCpp);
  const isOperator = NAMING.includes(node.kind) && node.spelling.startsWith("operator");
  const mayName = !node.isExpression || NAMING.includes(node.kind) || node.kind === CursorKind.CallExpr;
  if (node.kind === CursorKind.NamespaceRef || word === "::") return explainOwner(site, node);
  // A word that the compiler could not resolve, or an attribute, has only the node around it.
  const isOtherName =
    isName && node.isDeclaration && plainName(node.spelling, kindOf(node)).replace("~", "") !== word;
  if (node.isDeclaration && node.isInvalid) return {};
  if (isOtherName) return node.hasAttributes ? explainOwner(site, node) : {};
  if (isOperator || (isName && mayName)) return explainName(site, node);
  const isMisplaced =
    node.kind === CursorKind.Constructor || (node.kind === CursorKind.IntegerLiteral && /^[<>]/.test(word));
  const expression = isMisplaced ? expressionAround(site) : node.isExpression ? node : undefined;
  if (!expression || NAMING.includes(expression.kind)) return explainOwner(site, expression ?? node);
  const meaning = explainExpression(site, expression);
  return (meaning.shown ?? meaning.declaration) ? meaning : explainOwner(site, expression);
}

/** At its definition, if the unit has that. What the compiler has made is described by its class. */
function described(scan: UnitScan, cursor: Cursor, isAsIs = false): AstDeclaration | undefined {
  const entity = declaredAs(scan, cursor);
  if (!entity) return undefined;
  if (isCompilerMade(entity)) return cursor.parent && described(scan, cursor.parent);
  const definition = isFunction(entity.kind) ? undefined : entity.cursor.definition;
  const shown = isAsIs ? cursor : (definition ?? entity.cursor);
  const place = scan.files.placeOf(shown.location);
  if (!place) return undefined;
  const { file, offset } = place;
  const name = spelledAt(place, entity.name) ?? nameAt(file, file.source.tokens.indexFrom(offset));
  const declaration = describe(scan, entity, shown, name, shown.isDefinition);
  return { ...declaration, path: file.path, isLibrary: file.isSystem };
}

function membersOf(site: Site, body: Cursor): AstDeclaration[] {
  const isInstantiated = isInstance(body);
  // libclang visits no children of an instantiation, but it lists the fields of any type.
  const inside = (record: Cursor): Cursor[] =>
    isInstantiated && record.type && record.kind !== CursorKind.Enum
      ? fieldsOf(record.type).flatMap((field) => {
          const anonymous = field.type?.declaration;
          return anonymous?.isAnonymousRecord ? inside(anonymous) : field;
        })
      : (record.definition ?? record).children.flatMap((one) => (one.isAnonymousRecord ? inside(one) : one));
  const members = inside(body).filter((member) => {
    const kind = kindOf(member);
    const isListed = kind === "field" || kind === "enumerator" || isFunction(kind);
    return member.spelling && (isListed || member.kind === CursorKind.Variable);
  });
  // A precompiled header gives the members in the order in which they were loaded.
  const offsetOf = ({ location }: Cursor): number => site.scan.files.placeOf(location)?.offset ?? 0;
  const fileOf = ({ location }: Cursor): unknown => site.scan.files.placeOf(location)?.file;
  const isInOneFile = members.every((member) => fileOf(member) === fileOf(members[0]!));
  const sorted = isInOneFile ? sortedBy(members, (member) => [offsetOf(member)]) : members;
  return sorted.slice(0, MAX_MEMBERS).flatMap((member) => {
    const declaration = described(site.scan, member, true);
    return declaration ? { ...declaration, ...(isInstantiated && instanceFacts(site, member)) } : [];
  });
}
