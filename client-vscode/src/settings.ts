import { Uri, workspace } from "vscode";

export const SECTION = "clindex";
export const DIM_INACTIVE_CODE = "dimInactiveCode";
/** Client-side settings, which the server would report as unknown. vscode-languageclient reads `trace`. */
const CLIENT_SETTINGS = [DIM_INACTIVE_CODE, "trace"];

/** Only what the user has set: the editor's defaults would hide the project's own `.clindex.json`. */
export function userSettings(folderUri?: string): Record<string, unknown> {
  const configuration = workspace.getConfiguration(SECTION, folderUri ? Uri.parse(folderUri) : null);
  const settings: Record<string, unknown> = {};
  for (const name of Object.keys(configuration)) {
    const levels = configuration.inspect(name);
    const written = levels?.workspaceFolderValue ?? levels?.workspaceValue ?? levels?.globalValue ?? null;
    if (written !== null && !CLIENT_SETTINGS.includes(name)) settings[name] = configuration.get(name);
  }
  return { ...settings, trustWorkspace: workspace.isTrusted };
}
