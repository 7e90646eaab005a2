import { basename, dirname, join } from "node:path";
import { URI } from "vscode-uri";
import { uniqueBy } from "../../base/collections.js";
import { isFolder } from "../../base/files/files.js";
import { realPath } from "../../base/files/paths.js";
import { locationKey } from "../../base/position.js";
import { isHeader, isSource } from "../../build/flags/language.js";
import { editsForMoves } from "../../engine/api.js";
import * as lsp from "./protocol.js";
import { respond } from "./requests.js";
import type { Session } from "./session.js";
import { toWorkspaceEdit } from "./workspace-edit.js";

/** Updates the `#include` lines when the editor moves or renames files and folders. */
export function serveFileMoves(connection: lsp.Connection, session: Session): lsp.FileOperationOptions {
  connection.workspace.onWillRenameFiles(async (params, token) => {
    const isSound = (file: lsp.FileRename | undefined): boolean =>
      typeof file?.oldUri === "string" && typeof file.newUri === "string";
    if (!Array.isArray(params?.files) || !params.files.every(isSound))
      throw new lsp.ResponseError(
        lsp.ErrorCodes.InvalidParams,
        "The request needs files, each with an oldUri and a newUri.",
      );
    const moves = params.files.flatMap(({ oldUri, newUri }) => {
      const [from, to] = [oldUri, newUri].map(placeOf);
      const isCode =
        from && (isHeader(from) || isSource(from) || !basename(from).includes(".") || isFolder(from));
      return isCode && to ? { from, to } : [];
    });
    if (moves.length === 0) return null;
    const edits = await respond(session, { token }, async ({ signal }) => {
      const all = await Promise.all(
        session.workspace.projects.map((project) => editsForMoves(project, moves, signal)),
      );
      return { value: uniqueBy(all.flat(), locationKey) };
    });
    return edits?.length ? toWorkspaceEdit(session, edits) : null;
  });
  return { willRename: { filters: [{ scheme: "file", pattern: { glob: "**" } }] } };
}

/** A symbolic link moves without its target. */
function placeOf(uri: string): string | undefined {
  const { scheme, fsPath } = URI.parse(uri);
  return scheme === "file" ? join(realPath(dirname(fsPath)), basename(fsPath)) : undefined;
}
