import { memoize } from "../../base/collections.js";
import { Role } from "../../base/facts.js";
import { Visit, type Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import type { SourceLocation } from "../clang/parse.js";
import type { AstEntity } from "./entities.js";
import type { Name } from "./facts-builder.js";
import type { UnitFile } from "./unit-files.js";
import type { Use } from "./unit-scan.js";

/** libclang reports every branch of a `_Generic` alike. This finds the one that is taken. */
export class GenericChoices {
  private readonly hasGeneric = memoize((file: UnitFile) => file.contains("_Generic"));
  private readonly choicesIn = memoize((holder: AstEntity) => findChoices(holder.cursor.definition));

  /** `Call` for the function that is chosen, `Candidate` for the others, and none outside a `_Generic`. */
  rolesOf({ entity, holder }: Use, { file, first }: Name, location: SourceLocation): number {
    const isBranch =
      entity.kind === "function" && file.source.wordBefore(first) === ":" && this.hasGeneric(file);
    return isBranch && holder.function ? (this.choicesIn(holder.function).get(location) ?? 0) : 0;
  }
}

function findChoices(definition: Cursor | undefined): Map<SourceLocation, number> {
  const choices = new Map<SourceLocation, number>();
  let call: Cursor | undefined;
  definition?.visit((node) => {
    if (node.kind === CursorKind.CallExpr) call = node;
    if (node.kind !== CursorKind.GenericSelectionExpr) return Visit.Descend;
    const branches = node.children.slice(1);
    const callee = call?.referenced?.address;
    // A selection has the type of the branch that it takes, and a call of one knows its function.
    const type = node.type?.spelling;
    const called = branches.filter(
      (branch) => branch.kind !== CursorKind.CallExpr && callee && branch.referenced?.address === callee,
    );
    const taken = called.length > 0 ? called : branches.filter((branch) => branch.type?.spelling === type);
    for (const branch of branches)
      choices.set(branch.extent[0], taken.includes(branch) ? Role.Call : Role.Candidate);
    return Visit.Descend;
  });
  return choices;
}
