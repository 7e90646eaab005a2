import { Uri, workspace } from "vscode";

export const SECTION = "clindex";
export const DIM_INACTIVE_CODE = "dimInactiveCode";
/** The server would report these as unknown. vscode-languageclient reads `trace`. */
const FOR_THE_EDITOR = [DIM_INACTIVE_CODE, "trace"];

/** Only what the user has set: the editor's defaults would hide the project's own `.clindex.json`. */
export function userSettings(folderUri?: string): Record<string, unknown> {
  const configuration = workspace.getConfiguration(SECTION, folderUri ? Uri.parse(folderUri) : null);
  const settings: Record<string, unknown> = {};
  for (const name of Object.keys(configuration)) {
    const levels = configuration.inspect(name);
    const written = levels?.workspaceFolderValue ?? levels?.workspaceValue ?? levels?.globalValue ?? null;
    if (written !== null && !FOR_THE_EDITOR.includes(name)) settings[name] = configuration.get(name);
  }
  return { ...settings, trustWorkspace: workspace.isTrusted };
}
