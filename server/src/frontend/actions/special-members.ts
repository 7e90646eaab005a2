import { baseTypesOf, fieldsOf, methodsOf } from "../clang/classes.js";
import { isDefaulted } from "../clang/inspection.js";
import { CursorKind, TypeKind } from "../clang/kinds.js";
import { isCopyConstructor, isMoveConstructor, isPlainData, isUsable } from "../clang/traits.js";
import { templateArgumentsOf } from "../clang/type-parts.js";
import type { Type } from "../clang/type.js";

const MAX_DEPTH = 6;
const OWNS_MEMORY =
  /^(?:const )?std::(?:\w+::)?(?:basic_(?:string|[io]?stringstream)|vector|deque|list|(?:unordered_)?(?:multi)?(?:map|set)|optional|pair|tuple|allocator)</;

/** Whether an object can be made from a variable of its type, or with `mayMove` from a temporary. In doubt, it cannot. */
export function canCopy({ canonical: type }: Type, mayMove: boolean, depth = 0): boolean {
  const record = type.kind === TypeKind.Record ? type.declaration : undefined;
  if (!record || (isPlainData(type) && !record.template && depth > 0)) return true;
  if (depth > MAX_DEPTH) return false;
  const all = (parts: (Type | undefined)[]): boolean =>
    parts.every((part) => !part || canCopy(part, mayMove, depth + 1));
  const members = methodsOf(type) ?? (record.template ?? record).definition?.children ?? [];
  // A constructor that the compiler has declared stands at the name of its class.
  const written = members.filter(
    ({ kind, location }) => kind === CursorKind.Constructor && location !== record.location,
  );
  const [copy, move] = [written.find(isCopyConstructor), written.find(isMoveConstructor)];
  if (move && mayMove && !type.isConst) return isUsable(move);
  // A container declares its copy constructor whether or not its elements have one.
  if (copy) return isUsable(copy) && (/_ptr$/.test(record.spelling) || all(templateArgumentsOf(type)));
  return !move && all([...(baseTypesOf(type) ?? []), ...fieldsOf(type).map((field) => field.type)]);
}

/** Whether destroying an object does nothing but free its own memory. In doubt, it does more. */
export function isQuietlyDestroyed({ canonical: type }: Type, depth = 0): boolean {
  const record = type.kind === TypeKind.Record ? type.declaration : undefined;
  if (!record) return !/type-parameter-|<dependent/.test(type.spelling);
  const all = (parts: (Type | undefined)[]): boolean =>
    depth < MAX_DEPTH && parts.every((part) => !part || isQuietlyDestroyed(part, depth + 1));
  if (OWNS_MEMORY.test(type.spelling)) return all(templateArgumentsOf(type));
  const members = (record.template ?? record).definition?.children ?? [];
  const bases =
    baseTypesOf(type) ?? members.flatMap((one) => (one.kind === CursorKind.BaseSpecifier ? one.type : []));
  const hasDestructor = members.some((one) => one.kind === CursorKind.Destructor && !isDefaulted(one));
  return !hasDestructor && all([...bases, ...fieldsOf(type).map((field) => field.type)]);
}
