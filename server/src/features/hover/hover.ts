import { preferring, uniqueBy } from "../../base/collections.js";
import { isFunction, isRecord, type Declaration } from "../../base/entity.js";
import type { Explain, Explanation } from "../../base/explanation.js";
import { Role, type Occurrence } from "../../base/facts.js";
import { locationKey, type Range } from "../../base/position.js";
import { searchFolders } from "../../build/flags/search-folders.js";
import type { Found, Snapshot } from "../../index/snapshot.js";
import { RESERVED_NAME } from "../../syntax/keywords.js";
import { expandMacroCall } from "../../syntax/macro-expansion.js";
import { candidatesAt, isCandidate } from "../candidates.js";
import {
  explainOverName,
  explainToken,
  isAtBracketAfter,
  isTemplate,
  isTemplated,
  wordAt,
} from "../explained.js";
import { headerFor } from "../header.js";
import { expansionAt, macroNamed } from "../macros.js";
import { direct, includesAt, targetsOf, withoutTemplates, type Subject, type Target } from "../targets.js";
import { macroValue } from "./constants.js";
import { aliasedType, declarationsOf, documentationSource, unparsedDeclarations } from "./declarations.js";
import { findDocumentation } from "./documentation.js";
import { dependsOnUse } from "./instances.js";
import { bodyOf, hasMembers, storedMembers } from "./members.js";
import { renderHover, renderIncludeHover, type HoverContent, type HoverFormat } from "./render.js";

const MAX_TARGETS = 20;
/** They are part of no declaration or call, or name a type that needs no explaining. */
const SAYS_NOTHING =
  /^(?:if|else|for|while|do|switch|case|break|continue|return|goto|try|catch|void|bool|char|short|int|long|float|double|(?:un)?signed)$/;
const NO_AST: Explain = () => undefined;
const UNCONFIRMED = "Unconfirmed: no instantiation of this template shows which member is meant.";

export interface Hover {
  text: string;
  /** The name that it is about, if the subject was a place. */
  range: Range | undefined;
  isDocumented: boolean;
}

/** With `mayFollow`, a token such as `static` or `)` gets the hover of the declaration or call that it is part of. */
export function hover(
  snapshot: Snapshot,
  subject: Subject,
  format: HoverFormat,
  explain: Explain = NO_AST,
  mayFollow = true,
): Hover | undefined {
  const meant = targetsOf(snapshot, subject);
  const constructors = meant.filter(
    ({ at, isIndirect }) =>
      isIndirect && !(at!.roles & Role.Forwarded) && isAtBracketAfter(snapshot, subject, at!),
  );
  const named = withoutTemplates(constructors.length > 0 ? constructors : direct(meant));
  const all = named.length > 0 ? named : candidatesAt(snapshot, subject);
  const targets = preferring(all, ({ at }) => at && snapshot.viewpoint.owns(at.row)).slice(0, MAX_TARGETS);
  const over = explainOverName(snapshot, subject, targets, explain);
  // What the AST says of a place is about one entity.
  const explainOne: Explain = targets.length === 1 ? explain : NO_AST;
  const contents = uniqueBy(
    over ? [] : targets.flatMap((target) => contentOf(snapshot, target, explainOne) ?? []),
    ({ declaration }) => `${declaration.scope} ${declaration.signature}`,
  );
  if (contents.length > 0) {
    return {
      text: renderHover(contents, format),
      range: targets[0]!.at?.range,
      isDocumented: contents.some(({ documentation }) => documentation),
    };
  }
  const [include] = includesAt(snapshot, subject);
  if (include)
    return { text: renderIncludeHover(include.path, format), range: include.range, isDocumented: true };
  const isUseful = ({ entity, shown, owner }: Explanation): unknown =>
    entity ?? shown ?? (mayFollow && owner);
  const found =
    over ?? explainToken(snapshot, subject, explain, (word) => !SAYS_NOTHING.test(word), isUseful);
  if (!found) return undefined;
  const { range, owner: position } = found;
  if (!position)
    return { text: renderHover([unnamedContent(snapshot, found)], format), range, isDocumented: true };
  const ofOwner =
    mayFollow && hover(snapshot, { path: snapshot.viewpoint.path!, position }, format, explain, false);
  return ofOwner ? { ...ofOwner, range, isDocumented: true } : undefined;
}

function contentOf(snapshot: Snapshot, target: Target, explain: Explain): HoverContent | undefined {
  const { viewpoint } = snapshot;
  const { at, kind } = target;
  const declarations = kind ? declarationsOf(snapshot, target) : unparsedDeclarations(snapshot, target);
  if (declarations.length === 0 && at && isRecord(kind)) {
    const name = wordAt(snapshot, at.path, at.range.start);
    declarations.push({
      ...at,
      ...standIn(at.range),
      id: target.id,
      kind: kind!,
      signature: `${kind} ${name}`,
    });
  }
  const isHere = (found: Found<Declaration>): boolean =>
    at !== undefined && locationKey(found) === locationKey(at);
  // A function's declaration has the default arguments; anything else says most where it is defined.
  const shown =
    declarations.find((found) => isHere(found) && (isFunction(kind) || found.isDefinition)) ??
    preferring(declarations, ({ isDefinition }) => isFunction(kind) || isDefinition)[0];
  if (!shown) return undefined;
  // The name in `Cup(2.5)` is that of the class, and the bracket stands for the constructor.
  const ask = (): Explanation | undefined =>
    at && explain({ position: at.range[target.isIndirect ? "end" : "start"] });
  if (at && at.roles & Role.TypeOf) return deducedContent(snapshot, shown, ask);
  const unit = viewpoint.unit ?? viewpoint.unitsOf(shown.row.variant.fingerprint)[0];
  const content: HoverContent = {
    declaration: shown,
    language: languageOf(snapshot, shown.path),
    documentation: findDocumentation(
      kind === "macro" ? [shown, ...declarations.filter(({ row }) => row === shown.row)] : declarations,
      documentationSource(snapshot),
    ),
    header: headerFor(snapshot, declarations, unit ? searchFolders(unit.command) : []),
    note: isCandidate(snapshot, target) ? UNCONFIRMED : undefined,
  };
  if (kind === "macro") return { ...content, ...macroContent(snapshot, at, shown, explain) };

  const asked = at && dependsOnUse(snapshot, at, shown) ? ask() : undefined;
  const used = asked?.entity?.name === shown.name ? asked : undefined;
  const aliased = aliasedType(snapshot, shown);
  content.declaration = { ...shown, size: shown.size ?? aliased?.size, ...used?.shown };
  if (used?.shown?.signature && isTemplate(shown)) content.template = shown;
  const type = aliased ?? shown;
  // A library's alias, such as `FILE`, is there to hide the members.
  const isHidden =
    aliased && aliased.signature !== aliased.kind && (shown.row.declarationsOnly || isTemplate(aliased));
  if (!type.isDefinition || !(isRecord(type.kind) || type.kind === "enum") || isHidden) return content;
  // A prebuilt index may come without the text, which tells how the members nest and who may use them.
  if (snapshot.textOf(type.path) === undefined) return content;
  const isLibrary = type.row.declarationsOnly;
  const members =
    (aliased ? undefined : used?.shown && used.members) ??
    storedMembers(snapshot, type) ??
    (hasMembers(snapshot, type) && !(isLibrary && isTemplate(type)) ? ask()?.members : undefined);
  const body = bodyOf(snapshot, { ...type, size: content.declaration.size }, members ?? [], isLibrary);
  return { ...content, body: { ...body, owner: aliased } };
}

function macroContent(
  snapshot: Snapshot,
  at: Found<Occurrence> | undefined,
  macro: Found<Declaration>,
  explain: Explain,
): Partial<HoverContent> {
  const isCall = at !== undefined && !(at.roles & (Role.Declaration | Role.Directive));
  const expansion = isCall
    ? expansionAt(snapshot, at, macro)
    : expandMacroCall(macro.name, (name) =>
        name === macro.name ? macro.macro : macroNamed(snapshot, name, at ?? macro),
      );
  const value = expansion && macroValue(snapshot, at, expansion, explain);
  return { declaration: { ...macro, ...value }, expansion: isCall ? expansion : undefined };
}

/** For an expression, a keyword or a bracket, and for a name that the index lacks. */
function unnamedContent(snapshot: Snapshot, found: Explanation): HoverContent {
  const { entity, shown, note, range, standsForType, types } = found;
  const described = entity ?? (standsForType ? types[0] : undefined);
  const known = described ? declarationsOf(snapshot, { id: described.id, kind: described.kind }) : [];
  const declaration = { ...(entity ?? standIn(range)), ...shown };
  const documented = known.length > 0 ? known : [described ?? []].flat();
  return {
    declaration: declaration.signature
      ? declaration
      : { ...declaration, signature: wordAt(snapshot, snapshot.viewpoint.path!, range.start) },
    language: languageOf(snapshot, snapshot.viewpoint.path!),
    documentation: findDocumentation(documented, documentationSource(snapshot)),
    note,
  };
}

/** What is shown like a declaration, and is none. */
function standIn(range: Range): Declaration {
  return {
    id: 0,
    name: "",
    kind: "typedef",
    scope: "",
    range,
    extent: range,
    isDefinition: false,
    signature: "",
  };
}

function languageOf({ viewpoint }: Snapshot, path: string): HoverContent["language"] {
  if (viewpoint.unit?.command.language.startsWith("objective")) return "objective-c";
  return viewpoint.isCpp(viewpoint.path ?? path) ? "cpp" : "c";
}

/** Undefined if the index does not have the type, or the AST has more than a template's own name for it. */
function deducedContent(
  snapshot: Snapshot,
  variable: Found<Declaration>,
  ask: () => Explanation | undefined,
): HoverContent | undefined {
  const { deducedType, underlyingType, typeEntity, range, path } = variable;
  const type = typeEntity === undefined ? undefined : snapshot.describe(typeEntity);
  if (!deducedType || (type?.kind === "typedef" && isTemplated(snapshot, type) && ask())) return undefined;
  const isPlainer = underlyingType && RESERVED_NAME.test(deducedType) && !RESERVED_NAME.test(underlyingType);
  const shown = isPlainer ? { signature: underlyingType } : { signature: deducedType, underlyingType };
  const source = documentationSource(snapshot);
  return {
    declaration: { ...standIn(range), ...shown },
    language: languageOf(snapshot, path),
    documentation: type && findDocumentation(source.declarationsOf(type.id), source),
  };
}
