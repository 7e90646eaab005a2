import { basename } from "node:path";
import { Uri, window } from "vscode";
import { requireSource } from "./documents.js";
import type { Server } from "./server.js";
import { withoutLinks } from "./text.js";

export async function switchSourceHeader(server: Server): Promise<void> {
  const { uri, fileName } = requireSource();
  const other = await server.request<string | null>("textDocument/switchSourceHeader", {
    uri: uri.toString(),
  });
  if (other) await window.showTextDocument(Uri.parse(other));
  else
    void window.showInformationMessage(withoutLinks(`No source or header goes with ${basename(fileName)}.`));
}
