import { uniqueBy } from "../base/collections.js";
import { isFunction, type MacroDefinition } from "../base/entity.js";
import { nameId, Role } from "../base/facts.js";
import type { Snapshot } from "../index/snapshot.js";
import { withoutParentheses } from "../syntax/signature.js";
import { macroDefinitions, macroNamed } from "./macros.js";
import type { Target } from "./targets.js";

const MAX_NESTING = 8;
/** What may stand around the call: `do { … } while (0)`, brackets and a cast. */
const WRAPPING = /^(?:do \{ ?|\( ?\{ ?|\(\s*\w+(?: \w+)*(?: ?\*+)?\s*\) ?(?=[\w(])|\( ?)*/;

/** The function that a macro only passes its arguments to, or that its `_Generic` picks. */
export function wrappedFunctions(snapshot: Snapshot, { id, kind, at }: Target): Target[] {
  if (kind !== "macro" || !at || at.roles & (Role.Declaration | Role.Directive)) return [];
  const expanded = snapshot
    .occurrencesAt(at.path, at.range.start)
    .filter(
      ({ kind, roles }) =>
        isFunction(kind) &&
        roles & Role.Expanded &&
        !(roles & (Role.Candidate | Role.Implicit | Role.Declaration)),
    );
  let macro = macroDefinitions(snapshot, [id], at)[0]?.macro;
  for (let depth = 0; macro && depth < MAX_NESTING; depth++) {
    const callee = calleeOf(macro);
    if (!callee) break;
    const { body, parameters } = macro;
    const called = expanded.filter(({ entity }) => {
      const { name = "", predefined } = snapshot.describe(entity) ?? {};
      return !predefined && (callee === "_Generic" ? body.split(/\W+/).includes(name) : name === callee);
    });
    if (called.length > 0)
      return uniqueBy(called, ({ entity }) => entity).map(({ entity, kind }) => ({ id: entity, kind }));
    if (parameters?.includes(callee)) break;
    macro = macroNamed(snapshot, callee, at);
    if (!macro) return globalFunction(snapshot, callee);
  }
  return [];
}

/** Whether the macro comes down to one call of something that is no macro. */
export function mayWrapFunction(snapshot: Snapshot, { id, kind, at }: Target): boolean {
  let macro = kind === "macro" ? macroDefinitions(snapshot, [id], at)[0]?.macro : undefined;
  for (let depth = 0; at && macro && depth < MAX_NESTING; depth++) {
    const callee = calleeOf(macro);
    if (!callee || macro.parameters?.includes(callee)) break;
    macro = macroNamed(snapshot, callee, at);
    if (!macro) return true;
  }
  return false;
}

/** For when no expansion tells: in inactive code, or of a function that the compiler knows, such as `printf`. */
function globalFunction(snapshot: Snapshot, name: string): Target[] {
  const functions = snapshot
    .entitiesNamed(nameId(name))
    .filter(
      ({ id, kind, scope }) =>
        kind === "function" &&
        !scope &&
        snapshot.rowsOf(id, Role.Declaration).some((row) => snapshot.viewpoint.owns(row)),
    );
  return functions.length === 1 && !snapshot.describe(functions[0]!.id)?.predefined ? functions : [];
}

/** The name that the body calls, if that call is all that it does. */
function calleeOf({ body }: MacroDefinition): string | undefined {
  const code = body.replace(/"(?:[^"\\]|\\.)*"/g, '""').replace(WRAPPING, "");
  const [head = "", name] = /^(?:(?:\w*::)*)(\w+) ?/.exec(code) ?? [];
  const rest = withoutParentheses(code.slice(head.length));
  return /^[\s;})]*(?:while\s*;?)?$/.test(rest) ? name : undefined;
}
