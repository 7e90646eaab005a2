import { isFile } from "../../base/files/files.js";
import { UserError } from "../../base/problem.js";
import { configurationsOf, diagnose, rebuildIndex, type Project } from "../../engine/api.js";
import { formatReport } from "../shared/doctor-report.js";
import { ErrorCodes, LSPErrorCodes, ResponseError, type Connection } from "./protocol.js";
import type { Session } from "./session.js";
import { configureWithTrust } from "./set-up.js";
import { COMMAND, type Configuration } from "./status-protocol.js";

export const COMMANDS: string[] = Object.values(COMMAND);
/** A message has no room for more buttons. */
const MAX_OFFERED = 12;

/** A command's first argument: a file or a folder, and the project that it belongs to. */
interface Target {
  project: Project;
  path: string;
}

export function serveCommands(connection: Connection, session: Session): void {
  connection.onExecuteCommand(async ({ command, arguments: args }) => {
    const [uri, wanted] = Array.isArray(args) ? (args as unknown[]) : [];
    await session.configured;
    const required = (): Target => targetOf(session, command, uri);
    const optional = (): Target | undefined => (uri === undefined || uri === null ? undefined : required());
    try {
      switch (command) {
        case COMMAND.listConfigurations:
          return marking(0, (await configurationsAt(required())).labels);
        case COMMAND.pickConfiguration:
          return await pickConfiguration(connection, required(), wanted);
        case COMMAND.rebuildIndex:
          return await rebuild(session, optional());
        case COMMAND.doctor:
          return await doctor(session, optional());
        case COMMAND.addNote:
          return await (await import("./notes.js")).addNoteAt(session, required().project, args!);
        case COMMAND.listNotes:
          return await (await import("./notes.js")).allNotes(session, optional()?.project);
        case COMMAND.removeNote:
          return await (await import("./notes.js")).removeNote(session, required().project, wanted);
        case COMMAND.configure:
          return await configureWithTrust(
            session,
            optional()?.project ?? session.workspace.projects[0] ?? required().project,
          );
        default:
          throw invalid(`There is no command ${command}. There are: ${COMMANDS.join(", ")}.`);
      }
    } catch (error) {
      throw error instanceof UserError
        ? new ResponseError(LSPErrorCodes.RequestFailed, error.message)
        : error;
    }
  });
}

function targetOf({ documents, workspace }: Session, command: string, uri: unknown): Target {
  const path = typeof uri === "string" ? documents.pathOf(uri) : undefined;
  const project = path === undefined ? undefined : workspace.projectOf(path);
  if (!project) throw invalid(`${command} needs the URI of a file as its first argument.`);
  return { project, path: path! };
}

function configurationsAt({ project, path }: Target): ReturnType<typeof configurationsOf> {
  return configurationsOf(project, path);
}

async function pickConfiguration(
  { window }: Connection,
  target: Target,
  wanted: unknown,
): Promise<Configuration[]> {
  const { labels, choose } = await configurationsAt(target);
  const offered = labels.slice(0, MAX_OFFERED).map((title) => ({ title }));
  const choice =
    wanted ??
    (await window.showInformationMessage("Read this file as in which configuration?", ...offered))?.title;
  if (choice === undefined) return marking(0, labels);
  const exact = labels.findIndex((label) => label === choice);
  const active =
    exact >= 0 ? exact : labels.findIndex((label) => label.split(" ").includes(choice as string));
  if (active < 0)
    throw invalid(
      `No such configuration: ${JSON.stringify(choice)}. There are: ${labels.join("; ") || "none"}.`,
    );
  await choose(active);
  return marking(active, labels);
}

async function rebuild(session: Session, target: Target | undefined): Promise<null> {
  await Promise.all((target ? [target.project] : session.workspace.projects).map(rebuildIndex));
  return null;
}

async function doctor(session: Session, target: Target | undefined): Promise<string> {
  const projects = target ? [target.project] : session.workspace.projects;
  const path = target && isFile(target.path) ? target.path : undefined;
  const reports = await Promise.all(
    projects.map(async (project) => formatReport(await diagnose(project, path))),
  );
  return reports.join("\n\n\n") || "No folder or file is open.";
}

function marking(active: number, labels: string[]): Configuration[] {
  return labels.map((label, at) => ({ label, active: at === active }));
}

function invalid(message: string): ResponseError {
  return new ResponseError(ErrorCodes.InvalidParams, message);
}
