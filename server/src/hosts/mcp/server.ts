import { setImmediate } from "node:timers/promises";
import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import type { RequestHandlerExtra } from "@modelcontextprotocol/sdk/shared/protocol.js";
import type { CallToolResult, ServerNotification, ServerRequest } from "@modelcontextprotocol/sdk/types.js";
import { messageOf, UserError } from "../../base/problem.js";
import { version } from "../../base/version.js";
import type { Progress } from "../../engine/api.js";
import { candidates } from "../shared/questions/candidates.js";
import type { QueryContext } from "../shared/questions/context.js";
import { pageOf } from "./pages.js";
import type { Session } from "./session.js";
import { DEFAULT_LIMIT, TOOLS, type Answer, type Arguments, type Tool } from "./tools.js";

type Extra = RequestHandlerExtra<ServerRequest, ServerNotification>;

const PROGRESS_INTERVAL_MS = 500;
const INSTRUCTIONS = `Answers about this C or C++ project from the compiler's own view of it, with macros, overloads and \
templates resolved. Prefer these tools to a text search for symbols. No file has to be opened, and edits on disk count \
at once. Paths are relative to the project; lines and columns count from 1. An answer is complete unless its first \
lines say that it is cut or may be incomplete. No tool changes a file.`;

/** Serves the tools on standard input and output until the client leaves. */
export async function serve(session: Session): Promise<void> {
  const server = new McpServer({ name: "clindex", version }, { instructions: INSTRUCTIONS });
  const pending = new Set<Promise<unknown>>();
  for (const tool of TOOLS) {
    const answer = answererFor(tool, session);
    const annotations = { readOnlyHint: true, openWorldHint: false };
    server.registerTool(
      tool.name,
      { description: tool.description, inputSchema: tool.input, annotations },
      (args, extra) => {
        const result = answer(args, extra).finally(() => pending.delete(result));
        pending.add(result);
        return result;
      },
    );
  }
  const leave = (): void => void session.project.stop().finally(() => process.exit(0));
  // A script may close its end as soon as it has asked.
  const finish = async (): Promise<void> => {
    do await Promise.allSettled(pending).then(() => setImmediate());
    while (pending.size > 0);
    process.stdout.write("", leave);
  };
  process.stdin.once("end", () => void finish());
  process.stdout.on("error", leave);
  for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.once(signal, leave);
  // A bug fails one question, not the server.
  process.on("uncaughtException", (error) => console.error(error.stack));
  server.server.onerror = (error) => console.error(`clindex: ${error.message}`);
  server.server.onclose = leave;
  await server.connect(new StdioServerTransport());
}

function answererFor(
  tool: Tool,
  session: Session,
): (args: Arguments, extra: Extra) => Promise<CallToolResult> {
  let last: { question: string; answer: Answer } | undefined;
  const pageFor = async (
    context: QueryContext,
    { offset = 0, limit, ...args }: Arguments,
  ): Promise<string> => {
    const question = JSON.stringify(args);
    const answer = offset > 0 && last?.question === question ? last.answer : await tool.ask(context, args);
    last = tool.isCostly ? { question, answer } : undefined;
    for (const subject of [args.subject, args.to]) {
      const meanings = subject === undefined ? undefined : await candidates(context, subject);
      if (!meanings || meanings.total < 2) continue;
      const lead = `${subject} is ambiguous. Ask again with the PATH:LINE:COLUMN of one of these:`;
      return `${lead}\n${pageOf(meanings, offset, limit ?? DEFAULT_LIMIT.items)}`;
    }
    const warnings = [...session.takeProblems(), ...answer.warnings];
    return pageOf(
      { ...answer, warnings },
      offset,
      limit ?? DEFAULT_LIMIT[answer.noun === "line" ? "lines" : "items"],
    );
  };
  return async (args, extra) => {
    try {
      const text = await session.ask((context) => pageFor(context, args), extra.signal, progressFor(extra));
      return { content: [{ type: "text", text }] };
    } catch (error) {
      if (!(error instanceof UserError) && !extra.signal.aborted) console.error((error as Error).stack);
      return { content: [{ type: "text", text: messageOf(error) }], isError: true };
    }
  };
}

/** The protocol wants a number that always grows, and one question may wait for several things in turn. */
function progressFor({ _meta, sendNotification }: Extra): (progress: Progress) => void {
  const progressToken = _meta?.progressToken;
  let [progress, lastSent] = [0, -Infinity];
  return ({ done, total }) => {
    if (progressToken === undefined || Date.now() - lastSent < PROGRESS_INTERVAL_MS) return;
    lastSent = Date.now();
    const params = { progressToken, progress: ++progress, message: `Parsed ${done} of ${total} files` };
    sendNotification({ method: "notifications/progress", params }).catch(() => {});
  };
}
