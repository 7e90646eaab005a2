import type { InlayHint } from "../../base/inlay-hint.js";
import { OpenFile } from "./open-file.js";
import * as lsp from "./protocol.js";
import type { Session } from "./session.js";

const LOOKS: Record<InlayHint["kind"], (text: string) => Omit<lsp.InlayHint, "position">> = {
  parameter: (text) => ({ label: `${text}:`, kind: lsp.InlayHintKind.Parameter, paddingRight: true }),
  type: (text) => ({ label: `: ${text}`, kind: lsp.InlayHintKind.Type }),
  result: (text) => ({ label: `-> ${text}`, kind: lsp.InlayHintKind.Type, paddingLeft: true }),
};

export function serveInlayHints(connection: lsp.Connection, session: Session): void {
  connection.languages.inlayHint.on(async (params, token) => {
    const file = OpenFile.of(session, params);
    if (!file) return [];
    const range = file.rangeIn(params);
    const hints = await file.ask(token, (workspace) => workspace.inlayHints(file.path, range));
    file.assertCurrent();
    return (hints ?? []).map(({ position, kind, text }) => ({
      position: file.toEditor({ start: position, end: position }).start,
      ...LOOKS[kind](text),
    }));
  });
}
