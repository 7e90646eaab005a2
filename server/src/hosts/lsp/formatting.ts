import { UserError } from "../../base/problem.js";
import type { Trust } from "../../build/trust/policy.js";
import {
  findFormatter,
  format,
  toolsOf,
  type FormatRequest,
  type Project,
  type Workspace,
} from "../../engine/api.js";
import { OpenFile } from "./open-file.js";
import * as lsp from "./protocol.js";
import type { Session } from "./session.js";

const MAX_INDENT = 64;

export async function formatterFor(
  workspace: Workspace,
  path: string,
): Promise<{ program: string | undefined; trust: Trust }> {
  const trustOf = async (project: Project): Promise<Trust> => {
    // Formatting works without libclang.
    const tools = await toolsOf(project).catch(() => undefined);
    return { root: project.root, trustWorkspace: tools?.settings.trustWorkspace === true };
  };
  // Trust in one folder says nothing about a program in another.
  const program = findFormatter(await Promise.all(workspace.projects.map(trustOf)));
  return { program, trust: await trustOf(workspace.projectOf(path)!) };
}

/** Returns whether a `clang-format` was found. */
export function serveFormatting(connection: lsp.Connection, session: Session): boolean {
  async function edits(
    file: OpenFile | undefined,
    options: lsp.FormattingOptions | undefined,
    lines: FormatRequest["lines"],
    token: lsp.CancellationToken,
  ): Promise<lsp.TextEdit[]> {
    const width = options?.tabSize ?? 0;
    const isSound = Number.isInteger(width) && width > 0 && width <= MAX_INDENT;
    const indent = isSound ? { width, useTabs: options?.insertSpaces === false } : undefined;
    const replacements = await file?.ask(token, async (workspace, { signal }) => {
      const { program, trust } = await formatterFor(workspace, file.path);
      try {
        if (!program) throw new UserError("There is no clang-format on the PATH outside the workspace.");
        return await format(program, { path: file.path, text: file.text, lines, indent, signal }, trust);
      } catch (error) {
        throw error instanceof UserError
          ? new lsp.ResponseError(lsp.LSPErrorCodes.RequestFailed, error.message)
          : error;
      }
    });
    if (!file || !replacements) return [];
    file.assertCurrent();
    return replacements.map(({ start, end, text }) => ({ range: file.rangeAt(start, end), newText: text }));
  }

  connection.onDocumentFormatting((params, token) =>
    edits(OpenFile.of(session, params), params.options, undefined, token),
  );
  connection.onDocumentRangeFormatting((params, token) => {
    const file = OpenFile.of(session, params);
    if (!file) return [];
    const { start, end } = file.rangeIn(params);
    // A selection of whole lines ends at the start of the next.
    const last = Math.max(start.line, end.line - Number(end.character === 0));
    return edits(file, params.options, [[start.line, last]], token);
  });
  // Only initialization options are known when capabilities are announced.
  type Initial = { trustWorkspace?: unknown; clindex?: Initial } | null | undefined;
  const initial = session.params.initializationOptions as Initial;
  const trustWorkspace = (initial?.clindex ?? initial)?.trustWorkspace === true;
  return (
    findFormatter(session.workspace.projects.map(({ root }) => ({ root, trustWorkspace }))) !== undefined
  );
}
