import { ErrorCodes, ResponseError, type Connection } from "vscode-languageserver";
import { labelConfigurations } from "../workspace/configurations.js";
import type { Session } from "./session.js";

const LIST = "clindex.listConfigurations";
const PICK = "clindex.pickConfiguration";
export const COMMANDS = [LIST, PICK];
/** A message has no room for more buttons. */
const MAX_OFFERED = 12;

interface Configuration {
  label: string;
  active: boolean;
}

export function serveCommands(connection: Connection, session: Session): void {
  connection.onExecuteCommand(
    async ({ command, arguments: [uri, wanted] = [] }): Promise<Configuration[]> => {
      if (!COMMANDS.includes(command))
        throw new ResponseError(ErrorCodes.InvalidParams, `There is no command ${command}.`);
      const path = typeof uri === "string" ? session.documents.pathOf(uri) : undefined;
      const project = path === undefined ? undefined : session.workspace.projectOf(path);
      if (!project)
        throw new ResponseError(
          ErrorCodes.InvalidParams,
          `${command} needs the URI of a file as its first argument.`,
        );
      await session.configured;
      const engine = await project.engine();
      const units = engine.guarded(() => engine.contexts.configurationsOf(path!));
      const labels = labelConfigurations(project.root, path!, units);
      let active = 0;
      if (command === PICK) {
        const offered = labels.slice(0, MAX_OFFERED).map((title) => ({ title }));
        const choice: unknown =
          wanted ??
          (
            await connection.window.showInformationMessage(
              "Read this file as in which configuration?",
              ...offered,
            )
          )?.title;
        if (choice !== undefined) {
          const exact = labels.findIndex((label) => label === choice);
          active =
            exact >= 0 ? exact : labels.findIndex((label) => label.split(" ").includes(choice as string));
          if (active < 0)
            throw new ResponseError(
              ErrorCodes.InvalidParams,
              `No such configuration: ${JSON.stringify(choice)}. There are: ${labels.join("; ") || "none"}.`,
            );
          await project.chooseConfiguration(path!, units[active]!);
        }
      }
      return labels.map((label, at) => ({ label, active: at === active }));
    },
  );
}
