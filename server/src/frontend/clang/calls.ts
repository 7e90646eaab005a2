import { Cursor } from "./cursor.js";
import { lateFunction, type Words } from "./native.js";
import { Type } from "./type.js";

const getNumArguments = lateFunction<[Words], number>("int Cursor_getNumArguments(Cursor)");
const getArgument = lateFunction<[Words, number], Words>("Cursor Cursor_getArgument(Cursor, uint)");
const getNumTemplateArguments = lateFunction<[Words], number>("int Cursor_getNumTemplateArguments(Cursor)");
const getTemplateArgumentType = lateFunction<[Words, number], Words>(
  "Type Cursor_getTemplateArgumentType(Cursor, uint)",
);

/** The arguments of a call, default ones included, or the parameters of a function. */
export function argumentsOf(cursor: Cursor): Cursor[] {
  const length = Math.max(0, getNumArguments(cursor.native));
  return Array.from(
    { length },
    (_, i) => Cursor.from(cursor.parse, getArgument(cursor.native, i)) ?? [],
  ).flat();
}

/** A function's template arguments that are single types. Undefined if it has none, or this libclang cannot tell. */
export function typeArgumentsOf(instance: Cursor): Type[] | undefined {
  const length = getNumTemplateArguments(instance.native);
  if (length < 0) return undefined;
  return Array.from(
    { length },
    (_, i) => Type.from(instance.parse, getTemplateArgumentType(instance.native, i)) ?? [],
  ).flat();
}

/** Two cursors of one expression may differ in the declaration that they are said to be in. */
export function isSameNode({ native: a }: Cursor, { native: b }: Cursor): boolean {
  return a.words[4] === b.words[4] && a.words[5] === b.words[5];
}
