// Type bindings that indexing does not need. They are bound lazily, so it does not pay for them.
import { Cursor, Visit } from "./cursor.js";
import { TypeKind } from "./kinds.js";
import { declareCallback, lateFunction, takeString, type Words } from "./native.js";
import { Type } from "./type.js";

const UNEXPOSED = 1;
const OVERLOAD = 25;

const getKindSpelling = lateFunction<[number], Words>("String getTypeKindSpelling(int)");
const getResult = lateFunction<[Words], Words>("Type getResultType(Type)");
const countParameters = lateFunction<[Words], number>("int getNumArgTypes(Type)");
const getParameter = lateFunction<[Words, number], Words>("Type getArgType(Type, uint)");
const countArguments = lateFunction<[Words], number>("int Type_getNumTemplateArguments(Type)");
const getArgument = lateFunction<[Words, number], Words>("Type Type_getTemplateArgumentAsType(Type, uint)");
const equalTypes = lateFunction<[Words, Words], number>("uint equalTypes(Type, Type)");
const visitFields = lateFunction<[Words, bigint, number], number>("uint Type_visitFields(Type, void *, Ptr)");

let fields: Words[];
const fieldCallback = declareCallback((field: Words) => fields.push(field) && Visit.Next, "int", ["Cursor"]);

export function kindName({ kind }: Type): string {
  return takeString(getKindSpelling(kind));
}

/** libclang reports an undeduced `auto` as its own pointee. */
export function elementOf(type: Type): Type | undefined {
  const { element } = type;
  return element && !isSameType(element, type) ? element : undefined;
}

export function resultOf(type: Type): Type | undefined {
  return Type.from(type["parse"], getResult(type["native"]));
}

export function parametersOf(type: Type): Type[] {
  return listOf(type, countParameters, getParameter).flatMap((parameter) => parameter ?? []);
}

export function templateArgumentsOf(type: Type): (Type | undefined)[] {
  return listOf(type, countArguments, getArgument);
}

export function fieldsOf(record: Type): Cursor[] {
  fields = [];
  visitFields(record["native"], fieldCallback.pointer, 0);
  return fields.flatMap((field) => Cursor.from(record["parse"], field) ?? []);
}

/** libclang crashes on the placeholder types of an overload set and of a bound member function. */
export function sizeOf(type: Type): number | undefined {
  const { kind, spelling } = type.canonical;
  const isStandIn =
    kind === OVERLOAD || kind === TypeKind.Dependent || (kind === UNEXPOSED && spelling.startsWith("<"));
  return isStandIn ? undefined : type.size;
}

export function isSameType(a: Type, b: Type): boolean {
  return equalTypes(a["native"], b["native"]) !== 0;
}

function listOf(type: Type, count: typeof countParameters, get: typeof getParameter): (Type | undefined)[] {
  const length = Math.max(0, count(type["native"]));
  return Array.from({ length }, (_, at) => Type.from(type["parse"], get(type["native"], at)));
}
