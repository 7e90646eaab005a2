import { basename } from "node:path";
import type { FileEdit } from "../base/action.js";
import { forEachInTurns } from "../base/bulk.js";
import { isInside } from "../base/files/paths.js";
import { newLoadContext } from "../build/context.js";
import { scanWorkspace } from "../build/scan.js";
import { namedHeaders } from "../features/headers/header-search.js";
import { includesAfterMoves, pathAfter, type Move } from "../features/headers/moves.js";
import type { Project } from "./project/project.js";

/**
 * The edits that keep a project's includes right when files or folders move. It goes by the text, so it needs no
 * index, and covers inactive branches and files that the build does not compile.
 */
export async function editsForMoves(
  project: Project,
  moves: Move[],
  signal?: AbortSignal,
): Promise<FileEdit[]> {
  const { root, documents } = project;
  const engine = await project.engine();
  const { settings } = engine.options;
  const context = newLoadContext(root, settings);
  const scan = await scanWorkspace(context, []);
  const open = documents.paths.filter((path) => documents.traitsOf(path).copyOf === undefined);
  const known = engine.guarded(() => engine.cache.store.inputs()).map(({ path }) => path);
  // What version control ignores is generated, and will be again.
  const files = new Set(
    [...scan.sources, ...scan.headers, ...open, ...(scan.isTruncated ? known : [])].filter((path) =>
      isInside(root, path),
    ),
  );
  const isMoved = (path: string): boolean => pathAfter(moves, path) !== path;
  const names = new Set(
    [...moves.map(({ from }) => from), ...[...files, ...known].filter(isMoved)].map((path) => basename(path)),
  );

  const edits: FileEdit[] = [];
  await forEachInTurns(files, (path) => {
    signal?.throwIfAborted();
    const text = documents.textOf(path) ?? "";
    if (
      !isMoved(path) &&
      !namedHeaders(text).some((written) => names.has(written.slice(1, -1).replace(/.*[\\/]/, "")))
    )
      return;
    const { command, host } = engine.guarded(() => engine.contexts.planFor(path));
    edits.push(...includesAfterMoves(path, text, (command ?? host)!, moves));
  });
  return edits;
}
