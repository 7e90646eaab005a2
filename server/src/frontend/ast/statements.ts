import type { Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import type { Stretch } from "../../syntax/hollow.js";
import type { UnitFile, UnitFiles } from "./unit-files.js";

/** A label can stand before a declaration, and the cases so far decide which are offered next. */
const REACHES_ON: number[] = [
  CursorKind.DeclStmt,
  CursorKind.LabelStmt,
  CursorKind.CaseStmt,
  CursorKind.DefaultStmt,
];

/** The statements of `body` that end before `limit` and put no name in scope there. */
export function statementsBefore(files: UnitFiles, file: UnitFile, body: Stretch, limit: number): Stretch[] {
  const { tokens, bytes } = file.source;
  const stretchOf = (node: Cursor): Stretch => {
    const [start, end] = node.extent.map((location) => files.placeOf(location));
    return start?.file === file && end?.file === file ? { start: start.offset, end: end.offset } : body;
  };
  const found: Stretch[] = [];
  for (let node = file.cursorAt(tokens.indexFrom(body.start)); node;) {
    const { children, kind } = node;
    const stretches = children.map(stretchOf);
    const isWhole = ({ start, end }: Stretch, at: number): boolean =>
      // One macro can write several statements, or open a block.
      start > (at > 0 ? stretches[at - 1]!.end - 1 : stretchOf(node!).start) &&
      end <= (stretches[at + 1]?.start ?? Infinity) &&
      !/^\s*#/m.test(bytes.slice(start, end));
    // What is being typed may go on with the last one, as `else` does.
    const isOver = ({ end }: Stretch, at: number): boolean =>
      (stretches[at + 1]?.start ?? Infinity) < limit ||
      (children[at]!.isExpression && /^\s*;/.test(bytes.slice(end, limit)));
    if (kind === CursorKind.CompoundStmt) {
      const before = stretches.filter(
        (stretch, at) =>
          isOver(stretch, at) && !REACHES_ON.includes(children[at]!.kind) && isWhole(stretch, at),
      );
      found.push(...before);
    }
    node = children.find((_, at) => stretches[at]!.start < limit && limit < stretches[at]!.end);
  }
  return found;
}
