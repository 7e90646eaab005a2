import { Cursor } from "./cursor.js";
import { clang, lateFunction, pointerAt, type Pointer } from "./native.js";

const CURSOR_WORDS = 8;

const annotate = lateFunction<[Pointer, Pointer, number, Uint32Array], void>(
  "void annotateTokens(Ptr, Ptr, uint, void *)",
);

/**
 * The node at the token that starts `distance` bytes after a macro expansion. `clang_getCursor` would search only one
 * of the declarations that begin in the expansion, so this annotates the whole token range instead.
 */
export function cursorAfterMacro(use: Cursor, distance: number): Cursor | undefined {
  const { parse } = use;
  const words = clang.getCursorExtent(use.native).words.slice();
  words[5] = words[4]! + distance + 1;
  const [list, count] = [new Uint32Array(2), new Uint32Array(1)];
  clang.tokenize(parse.unit, { words }, list, count);
  if (count[0] === 0) return undefined;
  const cursors = new Uint32Array(count[0]! * CURSOR_WORDS);
  annotate(parse.unit, pointerAt(list, 0), count[0]!, cursors);
  clang.disposeTokens(parse.unit, pointerAt(list, 0), count[0]!);
  return Cursor.from(parse, { words: cursors.slice(-CURSOR_WORDS) });
}
