import { Cursor } from "./cursor.js";
import { lateFunction, type Words } from "./native.js";

const getNumArguments = lateFunction<[Words], number>("int Cursor_getNumArguments(Cursor)");
const getArgument = lateFunction<[Words, number], Words>("Cursor Cursor_getArgument(Cursor, uint)");

/** The arguments of a call, default ones included, or the parameters of a function. */
export function argumentsOf(cursor: Cursor): Cursor[] {
  const length = Math.max(0, getNumArguments(cursor.native));
  return Array.from(
    { length },
    (_, i) => Cursor.from(cursor.parse, getArgument(cursor.native, i)) ?? [],
  ).flat();
}
