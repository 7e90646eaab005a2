import { decodeBytes } from "../../base/encoding.js";
import { realPath } from "../../base/files/paths.js";
import type { Point, PointRange } from "../../base/node-summary.js";
import { convertColumn, splitLines } from "../../base/position.js";
import { UserError } from "../../base/problem.js";
import type { Place, UnitFile } from "../ast/unit-files.js";
import type { Extent, Tree } from "./tree.js";

/** Converts to a 1-based line and column, with columns in code points. */
export function pointOf({ file, offset }: Place): Point {
  const { bytes, lines } = file.source;
  const { line, character } = lines.position(offset);
  const isByteForByte = /[\r\n]/.test(bytes[offset - character - 1] ?? "\n");
  const before = isByteForByte
    ? character
    : [...decodeBytes(bytes.slice(lines.offset({ line, character: 0 }), offset))].length;
  return { path: file.path, line: line + 1, column: before + 1 };
}

export function rangeOf({ file, offset, end }: Extent): PointRange {
  const { line: endLine, column: endColumn } = pointOf({ file, offset: end });
  return { ...pointOf({ file, offset }), endLine, endColumn };
}

export function textOf({ file, offset, end }: Extent): string {
  return decodeBytes(file.source.bytes.slice(offset, end));
}

/** Throws a `UserError` unless the unit read the file. */
export function fileNamed(tree: Tree, path: string): UnitFile {
  const file = tree.files.find(realPath(path));
  if (!file) throw new UserError(`${path} is not part of the unit of ${tree.files.main.path}.`);
  return file;
}

/** Throws a `UserError` if the point is outside the parsed text. The end of a line is inside. */
export function placeAt(tree: Tree, { path, line, column }: Point): Place {
  if (![line, column].every((count) => Number.isInteger(count) && count >= 1))
    throw new UserError(`There is no place ${path}:${line}:${column}: lines and columns count from 1.`);
  const file = fileNamed(tree, path);
  const { bytes, lines } = file.source;
  const last = lines.position(bytes.length);
  if (line - 1 > last.line)
    throw new UserError(`${path} has no line ${line}: it has ${last.line + (last.character > 0 ? 1 : 0)}.`);
  const [start, next] = [line - 1, line].map((at) => lines.offset({ line: at, character: 0 }));
  const text = splitLines(decodeBytes(bytes.slice(start, next)))[0]!;
  const character = convertColumn(text, column - 1, "utf-32", "utf-16");
  if (character > text.length)
    throw new UserError(`Line ${line} of ${path} has no column ${column}: it has ${[...text].length}.`);
  return { file, offset: lines.offset({ line: line - 1, character }) };
}
