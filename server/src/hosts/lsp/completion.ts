import type { Completions, Site, SymbolHint } from "../../base/completion.js";
import { rank } from "../../base/ranking.js";
import { IncludableNames, type Snapshot } from "../../engine/api.js";
import { directiveCompletions } from "../../features/completion/directives.js";
import { labelCompletions } from "../../features/completion/labels.js";
import { offeredHover } from "../../features/hover/offered-symbols.js";
import { isTriggeredBy, wordAtEnd } from "../../syntax/completion-site.js";
import { itemConverter, type ItemData } from "./completion-items.js";
import { formatAmong, OpenFile, toDocumentation } from "./open-file.js";
import * as lsp from "./protocol.js";
import { subjectOf } from "./requests.js";
import type { Session } from "./session.js";
import { openingSignatureHelp } from "./signature-help.js";

const TRIGGERS = [".", ">", ":", "<", '"', "/", "#"];
const NOTHING = { isIncomplete: false, items: [] };
/** The idle time after a parse before the completion worker is warmed up. */
const IDLE_MS = 100;

/** A complete result, which further letters of the same word filter without the compiler. */
interface CachedCompletions {
  path: string;
  /** The text up to the word, and the word as far as it was typed. */
  before: string;
  typed: string;
  /** The text behind the cursor. */
  after: string;
  completions: Completions;
}

/** Call `onParsed` after each parse of an open file. */
export function serveCompletion(
  connection: lsp.Connection,
  session: Session,
): { options: lsp.CompletionOptions; onParsed: (path: string, isEdit: boolean) => void } {
  const client = session.params.capabilities.textDocument?.completion;
  let last: CachedCompletions | undefined;
  let includable: IncludableNames | undefined;
  let idle: NodeJS.Timeout | undefined;

  async function completionsAt(
    file: OpenFile,
    site: Site,
    [start, cursor]: [number, number],
    token: lsp.CancellationToken,
  ): Promise<Completions | undefined> {
    const { path, text } = file;
    const [before, typed, after] = [text.slice(0, start), text.slice(start, cursor), text.slice(cursor)];
    if (site.kind === "directive") return { items: rank(directiveCompletions(), typed), isIncomplete: false };
    if (site.kind === "label")
      return {
        items: rank(labelCompletions({ before, after: after.replace(/^\w+/, "") }), typed),
        isIncomplete: false,
      };

    if (last?.path === path && typed.startsWith(last.typed) && last.before === before && last.after === after)
      return { ...last.completions, items: rank(last.completions.items, typed) };
    const cut = { before, after: typed + after };
    const completions = await file.ask(token, (workspace) =>
      workspace.complete(path, "complete", { cut, site, typed }),
    );
    last = completions?.isIncomplete === false ? { path, before, typed, after, completions } : undefined;
    return completions;
  }

  connection.onCompletion(async (params, token): Promise<lsp.CompletionList> => {
    const at = subjectOf(session, params);
    const file = OpenFile.of(session, params);
    if (!at || !file) return NOTHING;
    const cursor = file.offsetAt(at.position);
    const word = wordAtEnd(file.text.slice(0, cursor));
    const mark =
      params.context?.triggerKind === lsp.CompletionTriggerKind.TriggerCharacter &&
      params.context.triggerCharacter;
    if (!word || (mark && !isTriggeredBy(mark, word.site))) return NOTHING;
    // An explicit request bypasses the cached list, since another file may have changed.
    if (cursor === word.start || last?.typed.length === cursor - word.start) last = undefined;
    const question = { path: file.path, text: file.text, word, typed: file.text.slice(word.start, cursor) };
    const others = (includable = IncludableNames.at(session.workspace, question, includable));
    const toItem = itemConverter(file, word, cursor, client);
    const convert: typeof toItem = (one, at) => openingSignatureHelp(session.params, toItem(one, at), one);
    // The index is searched while the compiler works.
    const [visible] = await Promise.all([
      completionsAt(file, word.site, [word.start, cursor], token),
      others && file.ask(token, () => others.search(question.typed)),
    ]);
    if (!visible) return NOTHING;
    const completions = others?.addedTo(visible, question.typed) ?? visible;
    return { isIncomplete: completions.isIncomplete, items: completions.items.map(convert) };
  });

  connection.onCompletionResolve(async (item, token) => {
    const { uri, symbol } = (item?.data ?? {}) as Partial<ItemData>;
    const file =
      typeof uri === "string" && isSymbol(symbol) && OpenFile.of(session, { textDocument: { uri } });
    if (!file) return item;
    const { path } = file;
    const formats = client?.completionItem?.documentationFormat;
    const text = await file.ask(token, async (workspace, wait) => {
      const answer = (snapshot: Snapshot): string | undefined =>
        offeredHover(snapshot, path, symbol, formatAmong(formats));
      // A header's symbol is usually in the index already, which avoids a reparse.
      const known = symbol.writtenAt
        ? undefined
        : await workspace.query({ scope: { path }, needs: "nothing" }, answer);
      return (
        known?.value ??
        (await workspace.query({ scope: { path }, needs: "declaration", isFinal: () => true }, answer, wait))
          .value
      );
    });
    return { ...item, documentation: toDocumentation(text, formats) };
  });

  function onParsed(path: string, isEdit: boolean): void {
    if (!isEdit) last = undefined;
    if (!client) return;
    clearTimeout(idle);
    const prepare = (): void => {
      // Errors are reported by the completion request itself.
      session.workspace
        .complete(path, "prepareCompletion", session.documents.textOf(path) ?? "")
        .catch(() => {});
    };
    idle = setTimeout(prepare, IDLE_MS).unref();
  }

  return { options: { triggerCharacters: TRIGGERS, resolveProvider: true }, onParsed };
}

function isSymbol(symbol: Partial<SymbolHint> | undefined): symbol is SymbolHint {
  return (
    typeof symbol?.name === "string" &&
    typeof (symbol.scope ?? "") === "string" &&
    (symbol.writtenAt === undefined || lsp.Position.is(symbol.writtenAt))
  );
}
