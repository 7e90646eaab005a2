import type { Refactoring } from "../../base/action.js";
import { uniqueBy } from "../../base/collections.js";
import { methodsOf } from "../clang/classes.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import { isPureVirtual, isVariadic } from "../clang/traits.js";
import { parametersOf } from "../clang/type-parts.js";
import { addMembers } from "./add-members.js";
import { isClass } from "./node.js";
import type { Selection } from "./selection.js";
import { ancestorsOf, TypeSpeller } from "./type-speller.js";

const QUALIFIERS = /\)((?: const| volatile| &&?| noexcept(?:\(true\))?| throw\(\))*)(?: ->.*)?$/;

/** Declares an override of each pure virtual method that a class inherits and leaves open. */
export function overrideMethods(selection: Selection): Refactoring | undefined {
  const record = selection.isCpp ? selection.nodes.find(isClass) : undefined;
  const brace = record && selection.source.brackets.opening(record.last);
  if (!record || brace === undefined || record.cursor.isInvalid) return undefined;
  if (selection.last > brace && selection.nodes[0] !== record) return undefined;
  const bases = ancestorsOf(record.cursor);
  const inherited = bases.flatMap(methodsIn);
  if (!inherited.some(isPureVirtual)) return undefined;

  const own = methodsIn(record.cursor);
  const overridden = new Set([...own, ...inherited].flatMap(overriddenBy).map(({ usr }) => usr));
  const open = inherited.filter((method) => isPureVirtual(method) && !overridden.has(method.usr));
  const keyOf = ({ spelling, type }: Cursor): string => `${spelling} ${type?.canonical.spelling}`;
  const speller = new TypeSpeller(selection, record.cursor);
  const keyword = /\+\+(?:98|03)/.test(selection.standard) ? "" : " override";
  const lines = uniqueBy(open, keyOf).map((method) => declarationOf(method, speller));
  if (lines.length === 0 || lines.includes(undefined)) return undefined;
  const edit = addMembers(
    selection.file,
    record,
    "public",
    lines.map((line) => `${line}${keyword};`),
  );
  const title = `Override ${lines.length > 1 ? `${lines.length} pure virtual methods` : `'${open[0]!.spelling}'`}`;
  return edit && { title, kind: "refactor.rewrite", edits: [edit] };
}

/** An older libclang does not list those of an instantiation. */
function methodsIn({ template, type, children }: Cursor): Cursor[] {
  const members = (template && type && methodsOf(type)) ?? children;
  return members.filter(({ kind }) => kind === CursorKind.Method || kind === CursorKind.Conversion);
}

function overriddenBy(method: Cursor): Cursor[] {
  return method.overridden.flatMap((base) => [base, ...overriddenBy(base)]);
}

function declarationOf(method: Cursor, speller: TypeSpeller): string | undefined {
  const { type, spelling } = method;
  if (!type || /type-parameter-/.test(type.canonical.spelling)) return undefined;
  const names = method.children.filter(({ kind }) => kind === CursorKind.Parameter);
  const parameters = parametersOf(type).map((parameter, at) =>
    speller.declare(parameter, names[at]?.spelling ?? ""),
  );
  if (parameters.includes(undefined)) return undefined;
  const list = [...parameters, ...(isVariadic(type) ? ["..."] : [])].join(", ");
  const rest = `(${list})${QUALIFIERS.exec(type.canonical.spelling)?.[1] ?? ""}`;
  if (method.kind !== CursorKind.Conversion) return speller.declare(method.resultType, spelling + rest);
  const target = speller.declare(method.resultType, "");
  return target && `operator ${target}${rest}`;
}
