import { execFile } from "node:child_process";
import { devNull } from "node:os";
import { realPath } from "../../base/files/paths.js";
import { toolProcess } from "../trust/gate.js";
import type { Trust } from "../trust/policy.js";

/** The target, search path and predefined macros that a compiler reports. */
export interface CompilerInfo {
  target: string;
  /** For `#include <…>`, in order, as real paths. */
  includeFolders: string[];
  frameworkFolders: string[];
  /** By name, with the parameter list if there is one. */
  macros: Map<string, string>;
}

const TIMEOUT_MS = 10_000;
const FRAMEWORK = " (framework directory)";

/** How to make a kind of compiler print what it knows, and how to read that. */
export interface Questionnaire {
  flags: string[];
  parse(stdout: string, stderr: string): CompilerInfo | undefined;
}

export const LIKE_GCC: Questionnaire = { flags: ["-E", "-dM", "-v"], parse: parseOutput };

/** With `-V`, it prints the command of its preprocessor. */
export const SDCC: Questionnaire = {
  flags: ["-xc", "-E", "-dM", "-V"],
  parse(stdout) {
    const folders = [...stdout.matchAll(/ -isystem (?:"([^"]+)"|(\S+))/g)];
    const includeFolders = folders.map(([, quoted, plain]) => realPath(quoted ?? plain!));
    const macros = macrosIn(stdout);
    return macros.has("__SDCC") ? { target: "", includeFolders, frameworkFolders: [], macros } : undefined;
  },
};

/** Runs the compiler's preprocessor on an empty file. On failure, resolves to the reason as a string. */
export function queryCompiler(
  program: string,
  flags: readonly string[],
  trust: Trust,
  questionnaire: Questionnaire,
): Promise<CompilerInfo | string> {
  const { cwd, env } = toolProcess(trust);
  const options = { cwd, env: { ...env, LC_ALL: "C" }, timeout: TIMEOUT_MS, killSignal: "SIGKILL" as const };
  return new Promise((resolve) => {
    const args = [...flags, ...questionnaire.flags, process.platform === "win32" ? "-" : devNull];
    const child = execFile(program, args, { ...options, windowsHide: true }, (error, stdout, stderr) => {
      if (!error)
        return resolve(questionnaire.parse(stdout, stderr) ?? "its output is not like GCC's or clang's");
      if (error.killed) return resolve(`it did not finish in ${TIMEOUT_MS / 1000} seconds`);
      resolve(/error: (.*)/.exec(stderr)?.[1] ?? `it exited with ${error.code ?? error.signal}`);
    });
    child.stdin?.end();
  });
}

function parseOutput(stdout: string, stderr: string): CompilerInfo | undefined {
  const target = /^Target: ([\w.+-]+)/m.exec(stderr)?.[1];
  if (!target) return undefined;
  const list = /^#include <\.\.\.> search starts here:$([^]*?)^End of search list/m.exec(stderr)?.[1] ?? "";
  const lines = list.split("\n").flatMap((line) => line.trim() || []);
  return {
    target,
    includeFolders: lines.filter((line) => !line.endsWith(FRAMEWORK)).map(realPath),
    frameworkFolders: lines
      .filter((line) => line.endsWith(FRAMEWORK))
      .map((line) => line.slice(0, -FRAMEWORK.length)),
    macros: macrosIn(stdout),
  };
}

function macrosIn(stdout: string): Map<string, string> {
  const definitions = stdout.matchAll(/^#define (\w+(?:\([^)]*\))?) ?(.*)$/gm);
  return new Map([...definitions].map(([, name, value]) => [name!, value!]));
}
