import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { constants, setPriority } from "node:os";
import { join } from "node:path";
import { makeTemporaryFolder } from "../../base/cache/temporary.js";
import type { Command } from "../../base/command.js";
import type { Diagnostic } from "../../base/diagnostic.js";
import { isFile } from "../../base/files/files.js";
import { UserError } from "../../base/problem.js";
import { isSource } from "../../build/flags/language.js";
import type { TidySettings } from "../../build/settings/rule.js";
import { driverArguments, toolProcess } from "../../build/trust/gate.js";
import type { Trust } from "../../build/trust/policy.js";
import { readTidyConfig } from "./config.js";
import { findingsIn } from "./report.js";

export interface TidyRequest {
  program: string;
  command: Command;
  /** Of the command's file. */
  text: string;
  configFiles: string[];
  fromClangd: TidySettings;
  trust: Trust;
  timeoutSeconds: number;
  signal: AbortSignal;
}

const majors = new Map<string, number | undefined>();

/** Throws a `UserError` with the reason if there can be no findings. */
export async function runTidy(request: TidyRequest): Promise<Diagnostic[]> {
  const { program, command, text } = request;
  const { file: path, directory, language } = command;
  const config = readTidyConfig(request.configFiles, request.fromClangd);
  if (!majors.has(program)) {
    const { output } = await execute(request, ["--version"]);
    majors.set(program, Number(/version (\d+)/.exec(output)?.[1]) || undefined);
  }
  const all = [...config.argumentsBefore, ...command.arguments, ...config.argumentsAfter];
  const { args } = driverArguments({ ...command, arguments: all }, majors.get(program));
  const folder = makeTemporaryFolder("scratch");
  try {
    const write = (name: string, contents: string): string => {
      writeFileSync(join(folder.path, name), contents);
      return join(folder.path, name);
    };
    // The offsets in the report then count in this text, whatever the file's encoding and whenever it changes.
    const root = { name: path, type: "file", "external-contents": write("text", text) };
    const overlay = { version: 0, "use-external-names": false, roots: [root] };
    const report = join(folder.path, "report.yaml");
    const { failure } = await execute(request, [
      ...["--quiet", `--export-fixes=${report}`],
      `--config-file=${write("config.yaml", JSON.stringify(config.options))}`,
      `--vfsoverlay=${write("overlay.yaml", JSON.stringify(overlay))}`,
      ...[path, "--", ...args, "-Wno-everything", "-Wno-error", "-ferror-limit=0"],
      ...(isSource(path) ? [] : ["-x", `${language}-header`]),
    ]);
    if (!isFile(report)) {
      if (failure && !/\bno checks enabled/i.test(failure)) throw new UserError(failure);
      return [];
    }
    const written = readFileSync(report, "utf8");
    // In a header that needs its includer, the checks would see mere fragments.
    if (!isSource(path) && written.includes("clang-diagnostic-error")) return [];
    return await findingsIn(written, { path, text, directory });
  } finally {
    folder.remove();
  }
}

/** At a low priority. A `failure` need not mean that there is no report, since findings can count as errors. */
function execute(
  { program, trust, timeoutSeconds, signal }: TidyRequest,
  args: string[],
): Promise<{ output: string; failure?: string }> {
  const options = {
    ...toolProcess(trust),
    signal,
    timeout: timeoutSeconds * 1000,
    killSignal: "SIGKILL",
    maxBuffer: 1 << 28,
    windowsHide: true,
  } as const;
  return new Promise((resolve, reject) => {
    const { pid } = execFile(program, args, options, (error, output, complaint) => {
      if (!error) resolve({ output });
      else if (signal.aborted) reject(new UserError("it was cancelled"));
      else if (error.killed)
        reject(new UserError(`it took more than ${timeoutSeconds} s (the "parseTimeoutSeconds" setting)`));
      else if (error.signal) reject(new UserError(`it ended with ${error.signal}`));
      else
        resolve({
          output,
          failure: /^.*\berror\b.*/im.exec(complaint + output)?.[0] ?? `it ended with ${error.code}`,
        });
    });
    try {
      if (pid !== undefined) setPriority(pid, constants.priority.PRIORITY_LOW);
    } catch {
      // It has ended already.
    }
  });
}
