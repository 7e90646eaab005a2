import { isFunction, isValue, type Declaration, type EntityId } from "../../base/entity.js";
import type { Explain, Shown } from "../../base/explanation.js";
import { nameId, Role, type Occurrence } from "../../base/facts.js";
import { encloses } from "../../base/position.js";
import type { Found, Snapshot } from "../../index/snapshot.js";
import { evaluateInteger } from "../../syntax/conditions.js";
import { isKeyword } from "../../syntax/keywords.js";

const MAX_CALL_LINES = 20;
const MAX_NAMESAKES = 20;
/** Their operands are not evaluated, so anything may stand in them. */
const MEASURES = /\b(?:sizeof|_*[aA]lignof_*|\w*offsetof)\b|\) ?0\)->/;
const NO_EXPRESSION = /[;{}…#]|(?<![=!<>])=(?!=)|\+\+|--|__attribute|__declspec|_Pragma|\[\[|\basm\b|__asm/;
const NO_NUMBER = /"|->|\* ?\)/;

/** The value of a macro, from its expansion. The compiler is asked only where types may decide it. */
export function macroValue(
  snapshot: Snapshot,
  at: Found<Occurrence> | undefined,
  expansion: string,
  explain: Explain,
): Shown | undefined {
  const value = evaluateInteger(expansion);
  if (value !== undefined) {
    const isObvious = value < 10n && expansion.replace(/[() ]/g, "") === String(value);
    return isObvious ? undefined : { value: String(value) };
  }
  if (!at || !mayBeConstant(snapshot, at, expansion)) return undefined;
  const isInCode = !(at.roles & (Role.Declaration | Role.Directive | Role.MacroBody | Role.Inactive));
  return explain({ position: at.range.start, expansion: isInCode ? undefined : expansion })?.shown;
}

/** Whether nothing in the arguments of the call that starts at `at` is known to vary. */
export function hasOnlyConstants(snapshot: Snapshot, at: Found<Occurrence>): boolean {
  const source = snapshot.sourceOf(at.path);
  const name = source.tokenAt(at.range.start);
  const call = source.rangeOf(name + 1, source.callEnd(name) ?? name + 1);
  if (source.wordAfter(name) !== "(") return true;
  if (call.end.line - call.start.line > MAX_CALL_LINES) return false;
  for (let { line } = call.start; line <= call.end.line; line++) {
    const inside = snapshot.occurrencesOnLine(at.path, line).filter(({ range }) => encloses(call, range));
    if (inside.some(({ entity }) => varies(snapshot, entity))) return false;
  }
  return true;
}

function mayBeConstant(snapshot: Snapshot, at: Found<Occurrence>, expansion: string): boolean {
  const code = expansion.replace(/'(?:[^'\\]|\\.)+'/g, "0");
  // A floating-point literal is its own value.
  if (NO_EXPRESSION.test(code) || /^[-( ]*\d*\.\d*(?:e[-+]?\d+)?[fl]?\)*$/i.test(code)) return false;
  if (MEASURES.test(code)) return true;
  const names = (code.match(/\b[A-Za-z_]\w*/g) ?? []).filter((word) => !isKeyword(word, true));
  if (NO_NUMBER.test(code) || (names.length === 0 && !/\b\d/.test(code))) return false;
  const isVariable = (name: string): boolean => {
    const named = snapshot.lookups.unrecorded(() => snapshot.entitiesNamed(nameId(name)));
    return named.length > 0 && named.slice(0, MAX_NAMESAKES).every(({ id }) => varies(snapshot, id));
  };
  return ![...new Set(names)].some(isVariable) && hasOnlyConstants(snapshot, at);
}

function varies(snapshot: Snapshot, id: EntityId): boolean {
  const declaration: Partial<Declaration> = snapshot.lookups.unrecorded(() => snapshot.describe(id)) ?? {};
  const { kind, signature = "", value, predefined } = declaration;
  if (isFunction(kind)) return !predefined && !/\bconst(?:expr|eval)\b/.test(signature);
  return isValue(kind) && kind !== "enumerator" && value === undefined && !/\bconstexpr\b/.test(signature);
}
