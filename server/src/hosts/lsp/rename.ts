import { basename } from "node:path";
import { URI } from "vscode-uri";
import { groupBy, sortedBy } from "../../base/collections.js";
import type { FilePosition } from "../../base/position.js";
import { UserError } from "../../base/problem.js";
import { anyOf } from "../../base/signals.js";
import type { RenameOptions, WaitOptions } from "../../engine/api.js";
import { leftoverNote } from "../../features/rename/leftovers.js";
import type { Doubt } from "../../features/rename/occurrence-classes.js";
import { Refusal } from "../../features/rename/refusal.js";
import type { RenameEdit, RenamePlan } from "../../features/rename/rename.js";
import * as lsp from "./protocol.js";
import { respond, subjectOf, type Request } from "./requests.js";
import type { Session } from "./session.js";

const DOUBTS: Record<Doubt, { label: string; description: string }> = {
  inactive: {
    label: "In code that no configuration compiles",
    description: "Other builds may need these edits.",
  },
  macro: {
    label: "In unexpanded macros",
    description: "These macro bodies and arguments never reach the compiler.",
  },
  unresolved: { label: "Unresolved names", description: "The compiler has not said what these names mean." },
};

export function serveRename(connection: lsp.Connection, session: Session): lsp.ServerCapabilities {
  const { workspace, documents, messages } = session;
  const { textDocument, workspace: client } = session.params.capabilities;
  const hasVersions = client?.workspaceEdit?.documentChanges === true;
  // A client that can read annotations may still apply a rename without showing them.
  const canConfirm =
    hasVersions &&
    Boolean(client?.workspaceEdit?.changeAnnotationSupport) &&
    textDocument?.rename?.honorsChangeAnnotations === true;

  connection.onPrepareRename(async (params, token) => {
    const at = renameSubjectOf(session, params);
    const found =
      at && (await refusing(session, { path: at.path, token }, (wait) => workspace.prepareRename(at, wait)));
    return found ? { range: documents.toEditor()(found).range, placeholder: found.name } : null;
  });

  connection.onRenameRequest(async (params, token, progress) => {
    const at = renameSubjectOf(session, params);
    if (typeof params.newName !== "string")
      throw new lsp.ResponseError(lsp.ErrorCodes.InvalidParams, "The request needs a newName.");
    if (!at) return null;
    const versions = new Map(documents.all.map(({ path, content }) => [path, content.version]));
    return refusing(session, { path: at.path, token, progress }, async (wait) => {
      const plan = await withProgress(connection, wait, (options) =>
        workspace.rename(at, params.newName, options),
      );
      const aboutBuild = await workspace.renameNote(plan);
      const ofNotes = await (
        await import("./notes.js")
      ).noteEditsOfRename(session, plan, params.newName, wait.signal);
      const paths = [at.path, ...plan.edits.map(({ path }) => path)];
      if (paths.some((path) => versions.has(path) && documents.versionOf(path) !== versions.get(path)))
        throw new lsp.ResponseError(
          lsp.LSPErrorCodes.ContentModified,
          "A file changed during the rename. Try again.",
        );

      const left = leftoverNote(workspace.projectOf(at.path)!.root, plan, canConfirm);
      const notes = [left, aboutBuild, ...plan.notes, ...ofNotes.warnings].filter(Boolean);
      if (notes.length > 0) messages.show("warning", notes.join(" "));
      return toWorkspaceEdit(
        session,
        [...plan.edits.filter(({ doubt }) => canConfirm || !doubt), ...ofNotes.edits],
        hasVersions,
      );
    });
  });

  return { renameProvider: textDocument?.rename?.prepareSupport ? { prepareProvider: true } : true };
}

/** Shows the compiler's check under a token of the server's own, since only that kind has a button to cancel. */
async function withProgress(
  connection: lsp.Connection,
  wait: WaitOptions,
  rename: (options: RenameOptions) => Promise<RenamePlan>,
): Promise<RenamePlan> {
  const cancellation = new AbortController();
  let shown: Promise<lsp.WorkDoneProgressReporter | undefined> | undefined;
  const begin = async (): Promise<lsp.WorkDoneProgressReporter> => {
    const reporter = await connection.window.createWorkDoneProgress();
    reporter.token.onCancellationRequested(() => cancellation.abort());
    reporter.begin("Checking the rename", 0, undefined, true);
    return reporter;
  };
  const onProgress = (done: number, total: number): void =>
    void (shown ??= begin().catch(() => undefined)).then((reporter) =>
      reporter?.report((100 * done) / total, `${done}/${total}`),
    );
  try {
    return await rename({ ...wait, signal: anyOf([wait.signal!, cancellation.signal]), onProgress });
  } catch (error) {
    if (!cancellation.signal.aborted) throw error;
    throw new lsp.ResponseError(lsp.LSPErrorCodes.RequestCancelled, "The rename was cancelled.");
  } finally {
    void shown?.then((reporter) => reporter?.done());
  }
}

/** Turns a `Refusal` or a `UserError` into an error response. */
async function refusing<Value>(
  session: Session,
  request: Request,
  action: (wait: WaitOptions) => Promise<Value>,
): Promise<Value | undefined> {
  return respond(session, request, async (wait) => {
    try {
      return { value: await action(wait) };
    } catch (error) {
      if (!(error instanceof Refusal || error instanceof UserError)) throw error;
      throw new lsp.ResponseError(lsp.LSPErrorCodes.RequestFailed, error.message);
    }
  });
}

function toWorkspaceEdit(session: Session, edits: RenameEdit[], hasVersions: boolean): lsp.WorkspaceEdit {
  const { documents } = session;
  const convert = documents.toEditor();
  const ordered = sortedBy(edits, ({ path, range: { start } }) => [path, start.line, start.character]);
  const files = [...groupBy(ordered, ({ path }) => path)].map(([path, inFile]) => ({
    textDocument: { uri: documents.uriOf(path), version: documents.versionOf(path) ?? null },
    edits: inFile.map((edit) => ({
      range: convert(edit).range,
      newText: edit.newText,
      ...(edit.doubt && { annotationId: edit.doubt }),
    })),
  }));
  if (!hasVersions)
    return { changes: Object.fromEntries(files.map((file) => [file.textDocument.uri, file.edits])) };
  const doubts = [...new Set(edits.flatMap(({ doubt }) => doubt ?? []))];
  const annotations = doubts.map((doubt) => [doubt, { ...DOUBTS[doubt], needsConfirmation: true }] as const);
  return {
    documentChanges: files,
    ...(doubts.length > 0 && { changeAnnotations: Object.fromEntries(annotations) }),
  };
}

/** Refuses old revisions and duplicate URIs, since their edits would not reach the real file. */
function renameSubjectOf(session: Session, params: lsp.TextDocumentPositionParams): FilePosition | undefined {
  const { documents } = session;
  const at = subjectOf(session, params);
  const original = at && documents.at(at.path)?.copyOf;
  if (original === undefined) return at;
  throw new lsp.ResponseError(
    lsp.LSPErrorCodes.RequestFailed,
    `This is another version of ${basename(original)} than the one in use. Rename in ${URI.parse(documents.uriOf(original)).fsPath}.`,
  );
}
