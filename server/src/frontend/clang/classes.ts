// The parts of a class that was instantiated from a template, which a visit does not enter.
import { Cursor, Visit } from "./cursor.js";
import { declareCallback, lateFunction, type Words } from "./native.js";
import type { Type } from "./type.js";

type Visitor = (type: Words, callback: bigint, data: number) => number;

const visitFields: Visitor = lateFunction("uint Type_visitFields(Type, void *, Ptr)");
const visitMethods: Visitor = lateFunction("uint visitCXXMethods(Type, void *, Ptr)");
const visitBases: Visitor = lateFunction("uint visitCXXBaseClasses(Type, void *, Ptr)");
const isVirtualMethod = lateFunction<[Words], number>("uint CXXMethod_isVirtual(Cursor)");
const isConstMethod = lateFunction<[Words], number>("uint CXXMethod_isConst(Cursor)");

let visited: Words[];
const collect = declareCallback(
  (part: Words) => {
    visited.push(part);
    return Visit.Next;
  },
  "int",
  ["Cursor"],
);
const missing = new Set<Visitor>();

/** In order, with anonymous members and unnamed bit-fields. */
export function fieldsOf(record: Type): Cursor[] {
  return partsOf(record, visitFields) ?? [];
}

/** With constructors and without templates. Undefined if this libclang cannot list them. */
export function methodsOf(record: Type): Cursor[] | undefined {
  return partsOf(record, visitMethods);
}

/** The direct bases. Undefined if this libclang cannot list them. */
export function baseTypesOf(record: Type): Type[] | undefined {
  return partsOf(record, visitBases)?.flatMap(({ type }) => type?.canonical ?? []);
}

export function isVirtual(method: Cursor): boolean {
  return isVirtualMethod(method.native) !== 0;
}

export function isConst(method: Cursor): boolean {
  return isConstMethod(method.native) !== 0;
}

function partsOf(record: Type, visit: Visitor): Cursor[] | undefined {
  if (missing.has(visit)) return undefined;
  const native = record["native"];
  visited = [];
  try {
    visit(native, collect.pointer, 0);
  } catch {
    missing.add(visit);
    return undefined;
  }
  return visited.flatMap((part) => Cursor.from(record["parse"], part) ?? []);
}
