import { qualifiedName } from "../../base/entity.js";
import type { Answer, WaitOptions } from "../../engine/api.js";
import type { Call } from "../../features/calls.js";
import type { CodeSymbol } from "../../features/symbols.js";
import type { Subject } from "../../features/targets.js";
import * as lsp from "./protocol.js";
import { pathIn, respondAt } from "./requests.js";
import type { Session } from "./session.js";
import { symbolKindOf, tagsOf } from "./symbols.js";

type Item = lsp.CallHierarchyItem & lsp.TypeHierarchyItem;
type Ask<Value> = (subject: Subject, wait: WaitOptions) => Promise<Answer<Value[]>>;
type Handler<Params, Result> = (
  params: Params,
  token: lsp.CancellationToken,
  progress: lsp.WorkDoneProgressReporter,
) => Promise<Result>;

export function serveHierarchies(connection: lsp.Connection, session: Session): lsp.ServerCapabilities {
  const { documents } = session;
  const { callHierarchy, typeHierarchy } = connection.languages;
  const { symbolKind, tagSupport } = session.params.capabilities.textDocument?.documentSymbol ?? {};

  function toItems(symbols: CodeSymbol[]): Item[] {
    const convert = documents.toEditor();
    return symbols.map((symbol) => ({
      name: symbol.name || `(anonymous ${symbol.kind})`,
      kind: symbolKindOf(symbol.kind, symbolKind?.valueSet),
      tags: tagsOf(symbol, tagSupport),
      detail: symbol.scope ? qualifiedName(symbol) : undefined,
      ...convert({ path: symbol.path, range: symbol.extent }),
      selectionRange: convert(symbol).range,
      // A string, since Lua and other clients would round a 53-bit number.
      data: { entity: String(symbol.id) },
    }));
  }

  /** `callersPath` is the file that LSP's `fromRanges` refer to. */
  function toCalls(
    calls: Call[],
    callersPath: (call: Call) => string | undefined,
  ): { item: Item; fromRanges: lsp.Range[] }[] {
    const convert = documents.toEditor();
    const items = toItems(calls.map(({ symbol }) => symbol));
    return calls.map((call, at) => ({
      item: call.isIndirect ? { ...items[at]!, detail: indirectDetail(call, items[at]!) } : items[at]!,
      fromRanges: call.sites
        .filter(({ path }) => path === callersPath(call))
        .map((site) => convert(site).range),
    }));
  }

  const prepare =
    (ask: Ask<CodeSymbol>): Handler<lsp.TextDocumentPositionParams, Item[] | null> =>
    async (params, token, progress) => {
      const symbols = await respondAt(session, params, { token, progress }, ask);
      return symbols?.length ? toItems(symbols) : null;
    };

  /** Items are identified by entity, not position: the file may have been edited, or one macro may declare several. */
  const expand =
    <Value, Result>(
      ask: Ask<Value>,
      convert: (values: Value[], item: Item) => Result,
    ): Handler<{ item: Item }, Result> =>
    async (params, token, progress) => {
      const item = params?.item as Item | undefined;
      if (typeof item?.uri !== "string" || !lsp.Range.is(item.selectionRange))
        throw new lsp.ResponseError(
          lsp.ErrorCodes.InvalidParams,
          "The request needs an item with a uri and a selectionRange.",
        );
      const given = (item.data as { entity?: unknown } | undefined)?.entity;
      const entity = Number.isSafeInteger(Number(given)) ? Number(given) : undefined;
      const place = { textDocument: item, position: item.selectionRange.start };
      const values = await respondAt(session, place, { token, progress }, (at, wait) =>
        ask({ ...at, entity }, wait),
      );
      return convert(values ?? [], item);
    };

  callHierarchy.onPrepare(prepare((at, wait) => session.workspace.callablesAt(at, wait)));
  callHierarchy.onIncomingCalls(
    expand(
      (at, wait) => session.workspace.callers(at, wait),
      (calls) =>
        toCalls(calls, ({ symbol }) => symbol.path).map(({ item, fromRanges }) => ({
          from: item,
          fromRanges,
        })),
    ),
  );
  callHierarchy.onOutgoingCalls(
    expand(
      (at, wait) => session.workspace.callees(at, wait),
      (calls, { uri }) =>
        toCalls(calls, () => pathIn(session, { textDocument: { uri } })).map(({ item, fromRanges }) => ({
          to: item,
          fromRanges,
        })),
    ),
  );
  typeHierarchy.onPrepare(prepare((at, wait) => session.workspace.classesAt(at, wait)));
  typeHierarchy.onSupertypes(expand((at, wait) => session.workspace.supertypes(at, wait), toItems));
  typeHierarchy.onSubtypes(expand((at, wait) => session.workspace.subtypes(at, wait), toItems));

  return { callHierarchyProvider: true, typeHierarchyProvider: true };
}

/** LSP has no mark for a kind of call, and editors show the detail beside the name. */
function indirectDetail({ through }: Call, { detail }: Item): string {
  const mark = through.length > 0 ? `indirect, through ${through.join(", ")}` : "indirect";
  return detail ? `${detail} (${mark})` : `(${mark})`;
}
