import { Cursor } from "./cursor.js";
import { clang, pointerAt } from "./native.js";

/**
 * The declaration that was added to the same function or namespace after this one, hidden ones included. libclang has
 * no call for it, but it is the first field of `clang::Decl`, with three flags in its low bits. The cursor keeps the
 * kind of `declaration`, so it is good only for its spelling, location and children.
 */
export function declarationAfter(declaration: Cursor): Cursor | undefined {
  const next = new Uint32Array(2);
  clang.copy(next, declaration.address + 8, 8);
  next[0]! &= ~7;
  if (pointerAt(next, 0) === 0) return undefined;
  const words = declaration.native.words.slice();
  words.set(next, 2);
  return Cursor.from(declaration.parse, { words });
}
