import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import type { Command } from "../../base/command.js";
import { isFile } from "../../base/files/files.js";
import { isCxx } from "../../build/flags/language.js";
import type { Clang } from "./clang.js";
import { findingsOf, type Finding, type PlistReport } from "./findings.js";
import { compileArguments, INVOCATIONS_FILE } from "./map-files.js";
import { parsePlist } from "./plist.js";

/** How many other units the analyser may load for one unit. These are its own defaults. */
const MAX_IMPORTS = { c: 24, cpp: 8 };
const REPORT_FILE = "report.plist";

export interface AnalyserResult {
  findings: Finding[];
  /** Why the unit was not analysed, worded to follow "because". */
  failure?: string;
  /** Why the analysis may have missed something. */
  limitation?: string;
}

/** Analyses one unit. clang runs in `folder`, which holds the map files and receives the report. */
export async function runAnalyser(
  clang: Clang,
  command: Command,
  folder: string,
  { timeoutSeconds, signal }: { timeoutSeconds: number; signal: AbortSignal },
): Promise<AnalyserResult> {
  // -analyzer-config is split at commas, so use relative paths, which cannot contain one.
  const configuration = [
    "experimental-enable-naive-ctu-analysis=true",
    "ctu-dir=.",
    `ctu-invocation-list=${INVOCATIONS_FILE}`,
    `ctu-import-threshold=${MAX_IMPORTS.c}`,
    `ctu-import-cpp-threshold=${MAX_IMPORTS.cpp}`,
    "display-ctu-progress=true",
  ];
  const file = resolve(folder, REPORT_FILE);
  const args = [
    ...["--analyze", "--analyzer-output", "plist-multi-file", "-o", file],
    ...["-fno-crash-diagnostics", "-fno-caret-diagnostics"],
    ...["-Xclang", "-analyzer-config", "-Xclang", configuration.join(",")],
    ...compileArguments(command, clang.argumentsOf(command), clang.major),
  ];
  const options = {
    env: clang.process.env,
    cwd: folder,
    timeout: timeoutSeconds * 1000,
    killSignal: "SIGKILL",
    maxBuffer: 1 << 28,
    signal,
  } as const;
  const { failure, log } = await new Promise<{ failure?: string; log: string }>((resolve) =>
    execFile(clang.path, args, options, (error, _, log) => {
      if (!error) resolve({ log });
      else if (error.killed) resolve({ log, failure: `it took more than ${timeoutSeconds} s (--timeout)` });
      else if (error.signal || log.includes("PLEASE submit a bug report"))
        resolve({ log, failure: "clang crashed on it" });
      else resolve({ log, failure: `clang stopped with ${firstError(log) ?? `status ${error.code}`}` });
    }),
  );
  const report = isFile(file)
    ? (parsePlist(readFileSync(file, "utf8")) as PlistReport | undefined)
    : undefined;
  if (!report) return { findings: [], failure: failure ?? "clang wrote no report" };
  return {
    findings: findingsOf(report, command.directory),
    failure,
    limitation: failure ? undefined : limitationIn(log, command),
  };
}

function firstError(log: string): string | undefined {
  return /^.*\berror: .*$/m.exec(log)?.[0].trim();
}

function limitationIn(log: string, { language }: Command): string | undefined {
  const error = firstError(log);
  if (error) return `a file that it calls into does not compile: ${error}`;
  const limit = isCxx(language) ? MAX_IMPORTS.cpp : MAX_IMPORTS.c;
  const imports = log.match(/^CTU loaded AST file/gm)?.length ?? 0;
  return imports >= limit ? `the analyser follows calls into at most ${limit} other files` : undefined;
}
