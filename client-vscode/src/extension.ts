import { workspace, type ExtensionContext } from "vscode";
import { LanguageClient, TransportKind, type LanguageClientOptions } from "vscode-languageclient/node";
import { SECTION, userSettings } from "./settings.js";

const LANGUAGES = ["c", "cpp"];

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  // As a module, the server runs on the editor's own Node.
  const server = { module: context.asAbsolutePath("dist/clindex.js"), transport: TransportKind.stdio };
  client = new LanguageClient(SECTION, "clindex", server, clientOptions());
  context.subscriptions.push(workspace.onDidGrantWorkspaceTrust(() => client?.restart()));
  await client.start();
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) await client.stop();
}

function clientOptions(): LanguageClientOptions {
  return {
    documentSelector: LANGUAGES.map((language) => ({ scheme: "file", language })),
    initializationOptions: () => userSettings(),
    synchronize: { configurationSection: SECTION },
    middleware: {
      workspace: {
        configuration: ({ items }) =>
          items.map(({ section, scopeUri }) => (section === SECTION ? userSettings(scopeUri) : null)),
        didChangeConfiguration: async () => {
          const settings = { [SECTION]: userSettings() };
          await client?.sendNotification("workspace/didChangeConfiguration", { settings });
        },
      },
    },
  };
}
