import { LRUCache } from "lru-cache";
import type { Action, FileEdit } from "../../base/action.js";
import { groupBy } from "../../base/collections.js";
import { UserError } from "../../base/problem.js";
import { formatEdits, hasStyleFile, includeCleanup, refactoringsAt } from "../../engine/api.js";
import { toDiagnostic } from "./diagnostics.js";
import { formatterFor } from "./formatting.js";
import { OpenFile } from "./open-file.js";
import * as lsp from "./protocol.js";
import { quickFixes } from "./quick-fixes.js";
import type { Session } from "./session.js";
import { toWorkspaceEdit } from "./workspace-edit.js";

const CLEANUP = "source.removeUnusedImports";
const KINDS: Action["kind"][] = [
  "quickfix",
  "refactor.extract",
  "refactor.inline",
  "refactor.rewrite",
  CLEANUP,
];
const MAX_UNRESOLVED = 100;

/** Edits that have yet to be formatted, with the texts that they are for. */
interface Unformatted {
  edits: FileEdit[];
  texts: Map<string, string | undefined>;
}

/** Undefined for a client that takes only commands as actions. */
export function serveCodeActions(
  connection: lsp.Connection,
  session: Session,
): lsp.CodeActionOptions | undefined {
  const { documents } = session;
  const { textDocument } = session.params.capabilities;
  const client = textDocument?.codeAction;
  const canResolve = client?.dataSupport && client.resolveSupport?.properties?.includes("edit");
  const unresolved = new LRUCache<number, Unformatted>({ max: MAX_UNRESOLVED });
  let serial = 0;

  /** Running `clang-format` is the costly part of an action, so it waits for the user's choice where the client allows. */
  async function offer({ title, kind, edits }: Action): Promise<lsp.CodeAction> {
    const paths = [...new Set(edits.map(({ path }) => path))];
    if (!paths.some(hasStyleFile)) return { title, kind, edit: toWorkspaceEdit(session, edits) };
    const unformatted = { edits, texts: new Map(paths.map((path) => [path, documents.textOf(path)])) };
    if (!canResolve) return { title, kind, edit: await formatted(session, unformatted) };
    unresolved.set(++serial, unformatted);
    return { title, kind, data: { id: serial } };
  }

  connection.onCodeAction(async (params, token): Promise<lsp.CodeAction[]> => {
    const file = OpenFile.of(session, params);
    if (!file) return [];
    const { path } = file;
    const { only, diagnostics = [], triggerKind } = params.context ?? {};
    const [range, ...named] = [params, ...diagnostics].map((one) => file.rangeIn(one));
    const isWanted = (kind: string): boolean =>
      only?.some((one) => one === "" || `${kind}.`.startsWith(`${one}.`)) ?? true;
    if (!KINDS.some(isWanted)) return [];
    const isExplicit = triggerKind !== lsp.CodeActionTriggerKind.Automatic;
    const [fixes = [], refactorings = [], cleanups = []] =
      (await file.ask(token, (workspace, wait) =>
        Promise.all([
          isWanted("quickfix") ? quickFixes(workspace, file, [range!, ...named]) : [],
          KINDS.some((kind) => kind !== CLEANUP && isWanted(kind))
            ? refactoringsAt(workspace, { path, range: range!, isExplicit }, wait)
            : [],
          only && isWanted(CLEANUP) ? includeCleanup(workspace, path, true) : [],
        ]),
      )) ?? [];
    file.assertCurrent();
    return [
      ...fixes.map(({ title, kind, edits, diagnostic, isPreferred }) => ({
        title,
        kind,
        diagnostics: [toDiagnostic(documents.toEditor(), path, diagnostic, textDocument?.publishDiagnostics)],
        isPreferred: (client?.isPreferredSupport && isPreferred) || undefined,
        edit: toWorkspaceEdit(session, edits),
      })),
      ...(await Promise.all(refactorings.filter(({ kind }) => isWanted(kind)).map(offer))),
      ...cleanups.map(({ title, kind, edits }) => ({ title, kind, edit: toWorkspaceEdit(session, edits) })),
    ];
  });

  connection.onCodeActionResolve(async (action) => {
    const id = (action?.data as { id?: number } | undefined)?.id;
    if (id === undefined || action.edit) return action;
    const unformatted = unresolved.get(id);
    if (!unformatted) throw outdated();
    return { ...action, edit: await formatted(session, unformatted) };
  });

  return client?.codeActionLiteralSupport && { codeActionKinds: KINDS, resolveProvider: true };
}

/** Without a formatter, or if that fails, the edits stay as they are. */
async function formatted(session: Session, { edits, texts }: Unformatted): Promise<lsp.WorkspaceEdit> {
  const { workspace, documents, connection } = session;
  const inFiles = [...groupBy(edits, ({ path }) => path)].map(async ([path, own]): Promise<FileEdit[]> => {
    const { program, trust } = await formatterFor(workspace, path);
    if (!program || !hasStyleFile(path)) return own;
    try {
      const result = await formatEdits(program, { path, text: texts.get(path) ?? "" }, own, trust);
      return result.map((edit) => ({ ...edit, path }));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      connection.console.warn(error.message);
      return own;
    }
  });
  const all = (await Promise.all(inFiles)).flat();
  if ([...texts].some(([path, text]) => documents.textOf(path) !== text)) throw outdated();
  return toWorkspaceEdit(session, all);
}

function outdated(): Error {
  return new lsp.ResponseError(
    lsp.LSPErrorCodes.ContentModified,
    "The code has changed since this action was offered.",
  );
}
