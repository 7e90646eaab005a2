// The clashes that no single parse shows. All others are left to the compiler.
import { isRecord, type Declaration } from "../../base/entity.js";
import { nameId } from "../../base/facts.js";
import type { Found, Snapshot } from "../../index/snapshot.js";
import type { RenameContext, Surroundings } from "./context.js";
import { MacroCalls } from "./macro-calls.js";
import { placeIn, Refusal } from "./refusal.js";
import { isMacroParameter, isPlaceholder, spellingOf, type Word, type Words } from "./words.js";

/** A macro of the new name would replace it without an error, and so would a parameter in a macro's body. */
export function refuseMacroName(
  snapshot: Snapshot,
  surroundings: Surroundings,
  text: Words,
  edited: Word[],
  name: string,
): void {
  const calls = new MacroCalls(snapshot, text);
  const sites = [...edited, ...calls.usesBehind(edited.filter(({ macro }) => macro))];
  const files = [...new Set(sites.map(({ path }) => path))];
  const macro = calls
    .definitionsOf(name)
    .find(({ path }) => files.some((file) => snapshot.viewpoint.meet(path, file)));
  if (macro && !macro.predefined)
    throw new Refusal(`"${name}" clashes with the macro ${name} (${placeIn(surroundings.root, macro)}).`);
  if (macro ?? surroundings.isPredefined(name, files))
    throw new Refusal(`"${name}" clashes with a macro that the compiler or its command line defines.`);
  const holder = edited.find((word) => word.macro && text.inMacro(word, name).some(isMacroParameter))?.macro;
  if (holder)
    throw new Refusal(
      `"${name}" clashes with a parameter of the macro ${spellingOf(holder)} (${placeIn(surroundings.root, holder)}).`,
    );
}

/** A macro knows no scopes, so it would replace the name in any file that is read with it, and in any branch. */
export function refuseReplacedName(context: RenameContext, name: string): void {
  const { snapshot, text, declarations, surroundings } = context;
  for (const path of context.family.hasMacro ? surroundings.files() : []) {
    if (!snapshot.textOf(path)?.includes(name)) continue;
    if (!declarations.some((own) => snapshot.viewpoint.meet(own.path, path))) continue;
    const taken = text.in(path, name).find((word) => !isPlaceholder(word));
    if (taken)
      throw new Refusal(
        `"${name}" clashes with a name at ${context.place(taken)}, which the macro would replace.`,
      );
  }
}

/** Two units that each compile may still define one symbol, or one class, in two ways. */
export function refuseLinkedName(context: RenameContext, name: string): void {
  const { snapshot, declarations } = context;
  const ours = new Set(declarations.flatMap((own) => linkKeyOf(snapshot, own) ?? []));
  for (const { id } of ours.size > 0 ? snapshot.entitiesNamed(nameId(name)) : []) {
    for (const rival of snapshot.declarationsOf(id)) {
      const key = linkKeyOf(snapshot, rival);
      if (key !== undefined && ours.has(key) && !snapshot.viewpoint.isOtherProgram(rival.row))
        throw new Refusal(`"${name}" clashes with ${context.title(id)}.`);
    }
  }
}

/** Whether the linker knows it by its bare name, as it knows the symbols of the C library. */
export function isUnmangled(snapshot: Snapshot, declaration: Found<Declaration>): boolean {
  return linkKeyOf(snapshot, declaration) === "";
}

/** What the linker's name for a declaration holds besides the name itself. Undefined if it has none of its own. */
function linkKeyOf(snapshot: Snapshot, declaration: Found<Declaration>): string | undefined {
  const { kind, local, internal, usr = "", name, scope, path } = declaration;
  if (local ?? internal) return undefined;
  if (kind === "variable") return scope;
  if (kind === "function") {
    const at = usr.indexOf(`${name}#`);
    return at < 0 ? "" : scope + usr.slice(at + name.length);
  }
  return (isRecord(kind) || kind === "enum") && snapshot.viewpoint.isCpp(path) ? `type ${scope}` : undefined;
}
