import { commands, window } from "vscode";
import { MessageType, ShowMessageNotification, type ShowMessageParams } from "vscode-languageclient/node";
import { STATUS, type Status } from "../../server/src/hosts/lsp/status-protocol.js";
import { ID, MANAGE_TRUST } from "./ids.js";
import type { Server } from "./server.js";
import { withoutLinks } from "./text.js";

/** In VS Code, Workspace Trust replaces the `trustWorkspace` setting. */
const TRUST_ADVICE = /set "trustWorkspace" in your own settings/;

interface Action {
  title: string;
  command: string;
}

/** Shows the server's messages, with buttons that fix their cause. */
export function showMessages(server: Server): void {
  server.onNotification(ShowMessageNotification.method, (params: ShowMessageParams) => void show(params));

  async function show({ type, message }: ShowMessageParams): Promise<void> {
    const level = type === MessageType.Error ? "error" : type === MessageType.Warning ? "warn" : "info";
    server.log[level](message);
    const text = withoutLinks(message.replace(TRUST_ADVICE, "trust the workspace"));
    const actions = await actionsFor(type, message);
    const choice = await {
      error: () => window.showErrorMessage(text, ...actions),
      warn: () => window.showWarningMessage(text, ...actions),
      info: () => window.showInformationMessage(text, ...actions),
    }[level]();
    if (choice) await commands.executeCommand(choice.command);
  }

  async function actionsFor(type: MessageType, message: string): Promise<Action[]> {
    if (TRUST_ADVICE.test(message)) return [{ title: "Manage Workspace Trust", command: MANAGE_TRUST }];
    if (message.includes("`clindex doctor`")) return [{ title: "Doctor", command: ID.doctor }];
    if (type !== MessageType.Error) return [];
    const status = await server.request<Status>(STATUS, {}).catch(() => undefined);
    if (status?.error !== message) return [];
    const install = status.installCommand ? [{ title: "Install libclang", command: ID.installLibclang }] : [];
    return [...install, { title: "Open Settings", command: ID.openSettings }];
  }
}
