import { isFunction } from "../base/entity.js";
import { nameId, Role } from "../base/facts.js";
import { touches } from "../base/position.js";
import { isSource } from "../build/flags/language.js";
import { mayBeHalf } from "../features/changed-signature.js";
import { nameInComment } from "../features/comment-names.js";
import { declarationSitesOf } from "../features/definition.js";
import { confirmedTargets, targetsOf, type Subject, type Target } from "../features/targets.js";
import { mayWrapFunction } from "../features/wrappers.js";
import type { Snapshot } from "../index/snapshot.js";
import { isAboutUses, type Need } from "./indexing/needs.js";
import type { Depth, LiveFile } from "./open-files/live-file.js";

// An open file's AST lacks its headers' facts and function bodies. This file decides when a query needs them.

/** Undefined if the facts in the snapshot will do. */
export function depthFor(
  snapshot: Snapshot,
  file: LiveFile,
  subject: Subject,
  needs: Need,
): Depth | undefined {
  if (!("position" in subject) || needs === "file") return undefined;
  const here = snapshot
    .occurrencesOnLine(subject.path, subject.position.line)
    .filter(({ range }) => touches(range, subject.position));
  const asksForFactory =
    needs === "definitions" && here.some(({ range }) => file.mayLackConstructor(range.start));
  if (asksForFactory || (needs === "callees" && file.mayLackConstructor())) return "bodies";
  // A name in a comment is looked up among all that the file and its headers declare.
  if (here.length === 0)
    return needs !== "documentation" && nameInComment(snapshot, subject) ? "headers" : undefined;
  const targets = confirmedTargets(snapshot, subject);
  // `@copydoc` names another declaration only as text, which the AST cannot resolve.
  const isSelfContained = ({ id }: Target): boolean => {
    const declarations = [...snapshot.declarationsOf(id)];
    return declarations.length > 0 && !declarations.some(({ comment = "" }) => /[@\\]copy/.test(comment));
  };
  if (!file.has("headers") && !targets?.every(isSelfContained)) return "headers";
  if (dependsOnBodies(snapshot, subject, needs)) return "bodies";
  // What an edit has made of a header's entity, closed files know by another id. All the header's facts tell which.
  const isNew = ({ id }: Target): boolean => !snapshot.describe(id)?.local && !snapshot.isStored(id);
  if (file.isEditedHeader && !file.has("file") && (targets?.some(isNew) ?? true)) return "file";
  // The AST leads neither to all blocks of a namespace, nor to a library's template that is defined apart from its declaration.
  const isDefinedApart = (target: Target): boolean => {
    const declaration = isFunction(target.kind) ? snapshot.describe(target.id) : undefined;
    const isTemplate = declaration?.row.declarationsOnly && declaration.usr?.includes(">");
    return isTemplate === true && declarationSitesOf(snapshot, target).definitions.length === 0;
  };
  const isSpread = (target: Target): boolean => target.kind === "namespace" || isDefinedApart(target);
  if (needs !== "documentation" && targets?.some(isSpread) && !file.has("headers")) return "headers";
  // The other half of a function whose parameters were changed is found by its name.
  const isHalf = (target: Target): boolean => mayBeHalf(snapshot, target);
  if (needs !== "documentation" && targets?.some(isHalf) && !file.has("headers")) return "headers";
  // A pure virtual method leads to its overrides, and a macro to the function that its expansion calls.
  const leadsOn = (target: Target): boolean =>
    (target.kind === "method" && (target.at!.roles & Role.Declaration) !== 0) ||
    mayWrapFunction(snapshot, target);
  return needs === "definitions" && !file.has("file") && targets?.some(leadsOn) ? "file" : undefined;
}

/** Whether instantiating the templates of headers can add to what is known of the subject. */
export function dependsOnBodies(snapshot: Snapshot, subject: Subject, needs: Need): boolean {
  if (!isAboutUses(needs) && needs !== "project") {
    // A dependent name in a header gets its meaning from the files that instantiate the template.
    if (!("position" in subject) || isSource(subject.path) || confirmedTargets(snapshot, subject))
      return false;
    return snapshot
      .occurrencesOnLine(subject.path, subject.position.line)
      .some(({ range, roles }) => touches(range, subject.position) && !(roles & NOT_DEPENDENT));
  }
  const targets = targetsOf(snapshot, subject);
  return (
    (targets.length === 0 && dependsOnBodies(snapshot, subject, "definitions")) ||
    targets.some(({ id, kind }) => {
      const { name = "", local } = snapshot.describe(id) ?? {};
      if (local || kind === "macro") return false;
      if (kind === "constructor" || kind === "destructor" || /^(?:operator\b|begin$|end$)/.test(name))
        return true;
      const dependent = [
        ...snapshot.occurrencesOf(nameId(name)),
        ...snapshot.occurrencesOf(id, Role.Candidate),
      ];
      return dependent.some(
        ({ path, roles }) => !(roles & (Role.Inactive | Role.Directive)) && !isSource(path),
      );
    })
  );
}

const NOT_DEPENDENT = Role.Inactive | Role.Directive | Role.Declaration;
