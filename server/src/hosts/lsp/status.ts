import type * as lsp from "vscode-languageserver";
import { messageOf } from "../../base/problem.js";
import { installCommand, locateLibclang } from "../../build/llvm/locate.js";
import { libclangProblems } from "../../build/llvm/problems.js";
import { statusOf, toolsOf, type Progress, type Project } from "../../engine/api.js";
import { pathIn } from "./requests.js";
import type { Session } from "./session.js";
import { offerDatabase } from "./set-up.js";
import { STATUS, STATUS_CHANGED, type Status, type StatusParams } from "./status-protocol.js";

const TELL_EVERY_MS = 200;

export function serveStatus(connection: lsp.Connection, session: Session): lsp.ServerCapabilities {
  const progress = new WeakMap<Project, Progress | undefined>();
  /** One `STATUS_CHANGED` is sent for each `STATUS` request, so the client limits the rate. */
  let isAwaitingNews = false;

  function changed(): void {
    if (!isAwaitingNews) return;
    isAwaitingNews = false;
    setTimeout(() => void connection.sendNotification(STATUS_CHANGED).catch(() => {}), TELL_EVERY_MS).unref();
  }

  session.onProject((project) => {
    project.on("progress", (state) => progress.set(project, state));
    for (const event of ["progress", "problem", "log"] as const) project.on(event, changed);
    project.once("log", () => void reportBrokenLibclang(session, project));
    project.once("log", () => void offerDatabase(session, project));
  });

  connection.onRequest(STATUS, async (params: StatusParams | undefined): Promise<Status> => {
    const { workspace } = session;
    const path = params?.textDocument ? pathIn(session, { textDocument: params.textDocument }) : undefined;
    if (path !== undefined) session.ensureProjectFor(path);
    await session.configured;
    const project = path === undefined ? workspace.projects[0] : workspace.projectOf(path);
    const status = project && (await statusOfProject(session, project, path));
    isAwaitingNews = true;
    return { ...status, indexing: sum(workspace.projects.flatMap((each) => progress.get(each) ?? [])) };
  });
  return {};
}

/** Without its built-in headers, nearly every file has errors, none of which names the cause. */
async function reportBrokenLibclang({ messages }: Session, project: Project): Promise<void> {
  const tools = await toolsOf(project).catch(() => undefined);
  for (const problem of tools ? libclangProblems(tools.libclang) : [])
    if (problem.severity === "error") messages.report(problem);
}

async function statusOfProject(session: Session, project: Project, path?: string): Promise<Status> {
  try {
    const { databases, file, ...build } = await statusOf(project, path);
    return {
      build: { ...build, databases: databases.map((one) => session.documents.uriOf(one)) },
      file,
    };
  } catch (error) {
    return {
      error: messageOf(error),
      installCommand: isLackOfLibclang(error) ? installCommand() : undefined,
    };
  }
}

function isLackOfLibclang(failure: unknown): boolean {
  try {
    locateLibclang(undefined);
    return false;
  } catch (lack) {
    return messageOf(lack) === messageOf(failure);
  }
}

function sum(all: Progress[]): Progress | undefined {
  if (all.length === 0) return undefined;
  return all.reduce((a, b) => ({ done: a.done + b.done, total: a.total + b.total }));
}
