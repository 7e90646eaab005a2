import { execFile } from "node:child_process";
import { devNull } from "node:os";
import { realPath } from "../../base/files/paths.js";
import { toolProcess } from "../trust/gate.js";
import type { Trust } from "../trust/policy.js";

/** What a compiler tells about itself. */
export interface CompilerAnswer {
  target: string;
  /** For `#include <…>`, in order, as real paths. */
  includeFolders: string[];
  frameworkFolders: string[];
  /** By name, with the parameter list if there is one. */
  macros: Map<string, string>;
}

const TIMEOUT_MS = 10_000;
const FRAMEWORK = " (framework directory)";

/** Preprocesses an empty file. Gives the cause of a failure as a string. */
export function askCompiler(
  program: string,
  flags: readonly string[],
  trust: Trust,
): Promise<CompilerAnswer | string> {
  const { cwd, env } = toolProcess(trust);
  const options = { cwd, env: { ...env, LC_ALL: "C" }, timeout: TIMEOUT_MS, killSignal: "SIGKILL" as const };
  return new Promise((resolve) => {
    const args = [...flags, "-E", "-dM", "-v", process.platform === "win32" ? "-" : devNull];
    const child = execFile(program, args, { ...options, windowsHide: true }, (error, stdout, stderr) => {
      if (!error) return resolve(parseAnswer(stdout, stderr) ?? "it does not answer as GCC and clang do");
      if (error.killed) return resolve(`it gave no answer in ${TIMEOUT_MS / 1000} seconds`);
      resolve(/error: (.*)/.exec(stderr)?.[1] ?? `it ended with ${error.code ?? error.signal}`);
    });
    child.stdin?.end();
  });
}

function parseAnswer(stdout: string, stderr: string): CompilerAnswer | undefined {
  const target = /^Target: ([\w.+-]+)/m.exec(stderr)?.[1];
  if (!target) return undefined;
  const list = /^#include <\.\.\.> search starts here:$([^]*?)^End of search list/m.exec(stderr)?.[1] ?? "";
  const lines = list.split("\n").flatMap((line) => line.trim() || []);
  const definitions = stdout.matchAll(/^#define (\w+(?:\([^)]*\))?) ?(.*)$/gm);
  return {
    target,
    includeFolders: lines.filter((line) => !line.endsWith(FRAMEWORK)).map(realPath),
    frameworkFolders: lines
      .filter((line) => line.endsWith(FRAMEWORK))
      .map((line) => line.slice(0, -FRAMEWORK.length)),
    macros: new Map([...definitions].map(([, name, value]) => [name!, value!])),
  };
}
