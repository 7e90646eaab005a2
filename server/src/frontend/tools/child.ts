import { text } from "node:stream/consumers";
import { messageOf, UserError } from "../../base/problem.js";
import { useLibclang } from "../tree/open.js";
import { startWatchdog } from "../jobs/watchdog.js";
import { pointAt, rehearse } from "./ast-files.js";
import type { ToolRequest, Tools } from "./protocol.js";
import { say } from "./risk.js";
import { comments, save } from "./sources.js";

const tools: Tools = { save, comments, pointAt, rehearse };

const { libclang, memoryMB, name, job } = JSON.parse(await text(process.stdin)) as ToolRequest;
startWatchdog(memoryMB);
try {
  useLibclang(libclang);
  say({ result: (tools[name] as (job: unknown) => unknown)(job) });
} catch (error) {
  say({
    error: { isUsers: error instanceof UserError, message: messageOf(error), stack: (error as Error).stack },
  });
}
