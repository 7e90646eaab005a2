import { spawnSync, type SpawnOptions } from "node:child_process";
import { createRequire } from "node:module";
import { UserError } from "../../base/problem.js";
import type { Libclang } from "../../build/llvm/locate.js";
import type { Settings } from "../../build/settings/settings.js";
import { toolProcess } from "../../build/trust/gate.js";
import { OUT_OF_MEMORY } from "../../frontend/jobs/protocol.js";
import {
  PROBABLY_DAMAGED,
  type ToolMessage,
  type ToolRequest,
  type Tools,
} from "../../frontend/tools/protocol.js";

export interface ToolSetup extends Pick<Settings, "memoryMB" | "parseTimeoutSeconds"> {
  libclang: Libclang;
  /** The workspace, for a job that parses its sources. Such a job takes only absolute paths. */
  root?: string;
}

/** Runs libclang in a process that may die. That, like any bad input, is a `UserError` that names the file. */
export function runTool<Name extends keyof Tools>(
  { libclang, memoryMB, parseTimeoutSeconds, root }: ToolSetup,
  name: Name,
  job: Parameters<Tools[Name]>[0],
  units = 1,
): ReturnType<Tools[Name]> {
  const request: ToolRequest = { libclang, memoryMB, name, job };
  const seconds = parseTimeoutSeconds * units;
  const program = createRequire(import.meta.url).resolve("#tool");
  const { cwd, env = process.env }: SpawnOptions = root ? toolProcess({ root, trustWorkspace: false }) : {};
  const { stdout, stderr, status, signal, error } = spawnSync(process.execPath, [program], {
    input: JSON.stringify(request),
    encoding: "utf8",
    maxBuffer: Infinity,
    timeout: Math.ceil(seconds * 1000),
    killSignal: "SIGKILL",
    cwd,
    env: { ...env, NODE_EXTRA_CA_CERTS: undefined, ELECTRON_RUN_AS_NODE: "1" },
  });
  const lines = (stdout ?? "").split("\n").slice(0, -1);
  const last = JSON.parse(lines.findLast((line) => line.startsWith('{"')) ?? "null") as ToolMessage | null;
  if (last && "result" in last) return last.result as ReturnType<Tools[Name]>;
  if (last && "error" in last) {
    const { isUsers, message, stack } = last.error;
    throw isUsers ? new UserError(message) : Object.assign(new Error(message), { stack });
  }
  const reason = (): string => {
    if (error && "code" in error && error.code === "ETIMEDOUT")
      return `it took more than ${seconds} s (the "parseTimeoutSeconds" setting)`;
    if (stderr?.includes(OUT_OF_MEMORY)) return `it needs more than ${memoryMB} MB (the "memoryMB" setting)`;
    const ending = signal ?? error?.message ?? `exit code ${status}`;
    if (!last || /^SIG(?:KILL|TERM|INT)$/.test(ending)) return `its process was lost (${ending})`;
    return name === "pointAt" || name === "rehearse"
      ? PROBABLY_DAMAGED
      : `libclang crashed on it (${ending})`;
  };
  throw new UserError(`${last?.risk ?? "libclang cannot be run"}, because ${reason()}.`);
}
