import { dirname, join, relative } from "node:path";
import type { FileEdit } from "../../base/action.js";
import { sortedBy } from "../../base/collections.js";
import type { Command } from "../../base/command.js";
import { isFile } from "../../base/files/files.js";
import { isInside, realPath } from "../../base/files/paths.js";
import { editIn } from "../../syntax/code-style.js";
import { includesIn } from "../../syntax/includes.js";
import { SourceText } from "../../syntax/source-text.js";
import { HeaderSearch } from "./header-search.js";

/** Of a file or a folder, by real paths. */
export interface Move {
  from: string;
  to: string;
}

export function pathAfter(moves: Move[], path: string): string {
  const move = moves.find(({ from }) => isInside(from, path));
  return move ? join(move.to, relative(move.from, path)) : path;
}

/** The edits that keep each `#include` of a file, active or not, on its header when files move. The file may be one of them. */
export function includesAfterMoves(path: string, text: string, command: Command, moves: Move[]): FileEdit[] {
  const undone = moves.map(({ from, to }) => ({ from: to, to: from }));
  const before = new HeaderSearch(command);
  const after = new HeaderSearch(command, (place) => {
    const real = realPath(place);
    const origin = pathAfter(undone, real);
    if (origin !== real && isFile(origin)) return real;
    return isFile(real) && pathAfter(moves, real) === real ? real : undefined;
  });
  const source = SourceText.fromText(text);
  const includer = pathAfter(moves, path);
  return includesIn(source).flatMap(({ token, written }) => {
    const found = before.find(written, path);
    if (!found) return [];
    const header = pathAfter(moves, found.path);
    const now = after.find(written, includer);
    // If a search folder itself moves, the build must follow, and then the line is right as it is.
    const isOwn = found.folder === dirname(path) && written.startsWith('"');
    if (now?.path === header || (!isOwn && pathAfter(moves, found.folder) !== found.folder)) return [];
    const folder = isOwn ? dirname(includer) : found.folder;
    const [best] = sortedBy(after.spellings(header, includer), (one) => [
      one.written.startsWith("..", 1) && !written.startsWith("..", 1),
      one.written[0] !== written[0],
      one.folder !== folder,
    ]);
    return best
      ? editIn({ path, source }, source.tokens.start(token), source.tokens.end(token), best.written)
      : [];
  });
}
