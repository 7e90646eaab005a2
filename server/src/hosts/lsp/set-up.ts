import { basename } from "node:path";
import { messageOf } from "../../base/problem.js";
import { configureProject, statusOf, toolsOf, type Project } from "../../engine/api.js";
import type { Session } from "./session.js";

/** Tells the user once that a project's flags are guessed or out of date, and offers to configure it. */
export async function offerDatabase(session: Session, project: Project): Promise<void> {
  const { connection, messages, params } = session;
  const { recipe, buildSystem, newerFile } =
    (await statusOf(project, undefined).catch(() => undefined)) ?? {};
  if (!recipe && !newerFile) return;
  // In VS Code, a link in a notification can run any command.
  const name = basename(project.root).replaceAll("](", "] (");
  const facts = newerFile
    ? `The ${newerFile} of ${name} has changed since clindex configured it, so flags may be out of date.`
    : `${name} has no compilation database, so its flags are guessed and some errors may be false. To make one with ${recipe}`;
  if (!buildSystem || !params.capabilities.window?.showMessage) return messages.show("warning", facts);
  const offer = newerFile ? facts : `${facts}. Or let clindex configure it in its cache folder.`;
  const choice = await connection.window
    .showWarningMessage(offer, { title: `Configure with ${buildSystem}` })
    .catch(() => undefined);
  if (choice)
    await configureWithTrust(session, project).catch((error) => messages.show("error", messageOf(error)));
}

/** Asks for trust if the project lacks it. Throws a `UserError` without it, or if the build system fails. */
export async function configureWithTrust(session: Session, project: Project): Promise<null> {
  const { connection, params } = session;
  if (!(await toolsOf(project)).settings.trustWorkspace) {
    await session.askForTrust(
      project,
      "Configuring runs the project's own scripts. Do you trust this folder?",
    );
  }
  const progress = params.capabilities.window?.workDoneProgress
    ? await connection.window.createWorkDoneProgress().catch(() => undefined)
    : undefined;
  progress?.begin("Configuring");
  try {
    await configureProject(project);
    return null;
  } finally {
    progress?.done();
  }
}
