import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { UserError } from "../../server/src/base/problem.js";
import { ROOT } from "../root.js";

/** Runs a program and returns its standard output. Its output is shown only if it fails. */
export async function runQuietly(program: string, args: string[], cwd: string): Promise<string> {
  // npm is a batch file on Windows.
  const shell = program === "npm" && process.platform === "win32";
  const child = spawn(program, args, { cwd, shell, stdio: ["ignore", "pipe", "pipe"] });
  let [output, all] = ["", ""];
  child.stdout.setEncoding("utf8").on("data", (text: string) => ((output += text), (all += text)));
  child.stderr.setEncoding("utf8").on("data", (text: string) => (all += text));
  const [status] = await once(child, "close").catch((error: Error) => {
    throw new UserError(`${program} cannot be run: ${error.message}`);
  });
  if (status !== 0) throw new UserError(`${all.trim()}\n\nThis failed: ${[program, ...args].join(" ")}`);
  return output;
}

/** Runs one of the checkout's scripts in a process of its own. */
export function runOwnScript(script: string, ...args: string[]): Promise<string> {
  return runQuietly(process.execPath, [join(ROOT, "scripts/run.mjs"), join(ROOT, script), ...args], ROOT);
}
