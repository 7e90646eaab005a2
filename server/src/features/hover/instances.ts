import { isFunction, isType, isValue, type Declaration } from "../../base/entity.js";
import { Role, type Occurrence } from "../../base/facts.js";
import type { Found, Snapshot } from "../../index/snapshot.js";
import { accessBefore } from "../../syntax/access.js";
import { hasOnlyPlainTypes, isTemplate, isTemplated, wordAt } from "../explained.js";
import { hasOnlyConstants } from "./constants.js";

const UNSETTLED = Role.Inactive | Role.MacroBody | Role.Unconfirmed | Role.Instantiated | Role.Candidate;

/** Whether the AST knows more of a name where it stands than its declaration says. */
export function dependsOnUse(
  snapshot: Snapshot,
  at: Found<Occurrence>,
  declaration: Found<Declaration>,
): boolean {
  const { kind, signature, typeEntity } = declaration;
  if (at.roles & UNSETTLED || !snapshot.viewpoint.isCpp(at.path)) return false;
  const type = kind === "variable" && typeEntity !== undefined ? snapshot.describe(typeEntity) : undefined;
  // `Cup tea(2.5)` has arguments that are written nowhere.
  if (type && isTemplate(type) && !declaration.deducedType && !/^[^=({]*</.test(signature)) return true;
  if (at.roles & Role.Declaration) return false;
  if (isFunction(kind) && isConstantCall(snapshot, at, declaration)) return true;

  const hasArguments = (): boolean => wordAt(snapshot, at.path, at.range.end) === "<";
  if (kind === "variable" && !declaration.local && /\bconst/.test(signature) && hasArguments()) return true;
  if (kind === "concept" || (kind === "typedef" && hasArguments())) return hasArguments();
  if (!isTemplated(snapshot, declaration) || isInOwnTemplate(snapshot, at, declaration)) return false;
  // A library's class with its arguments says all that its private members would, unlike a `pair`.
  if (isType(kind) && kind !== "typedef")
    return !hasArguments() ? isTemplate(declaration) : kind !== "class" || !declaration.row.declarationsOnly;
  return isValue(kind) || !hasOnlyPlainTypes(declaration);
}

/** There, the template's parameters are what the member's declaration says. */
function isInOwnTemplate(snapshot: Snapshot, at: Found<Occurrence>, { parent }: Declaration): boolean {
  if (at.container === undefined || snapshot.describe(at.container)?.parent !== parent) return false;
  const source = snapshot.sourceOf(at.path);
  const isMember = parent !== undefined && isTemplated(snapshot, snapshot.describe(parent));
  return isMember && !accessBefore(source, source.tokenAt(at.range.start));
}

function isConstantCall(
  snapshot: Snapshot,
  at: Found<Occurrence>,
  { kind, signature }: Declaration,
): boolean {
  if (!/\bconst(?:expr|eval)\b/.test(signature) || (kind !== "function" && !/\bstatic\b/.test(signature)))
    return false;
  return wordAt(snapshot, at.path, at.range.end) === "(" && hasOnlyConstants(snapshot, at);
}
