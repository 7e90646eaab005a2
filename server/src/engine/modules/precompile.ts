import { execFile } from "node:child_process";
import { renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { makeTemporaryFolder } from "../../base/cache/temporary.js";
import type { Command } from "../../base/command.js";
import { readSource } from "../../base/files/disk.js";
import { isFile, readOptionalFile } from "../../base/files/files.js";
import { realPath } from "../../base/files/paths.js";
import { modulesNotFoundIn } from "../../base/modules.js";
import { searchFolders } from "../../build/flags/search-folders.js";
import { driverArguments } from "../../build/trust/gate.js";
import type { Clang } from "../analysis/clang.js";

export interface PrecompileOptions {
  clang: Clang;
  resourceDir: string | undefined;
  timeoutSeconds: number;
  signal: AbortSignal;
}

export interface Precompiled {
  /** Why there is no module file, worded to follow "because". */
  failure?: string;
  /** Imports that the command has no file for. */
  missing: string[];
  /** The files that were read, and the places where a missing header was looked for. */
  paths: string[];
  /** The texts that stood in for files. */
  texts: Map<string, string>;
}

const OWN_FLAGS = [
  ...["--no-default-config", "-fno-crash-diagnostics", "-fno-caret-diagnostics", "-fno-spell-checking"],
  ...["-w", "-Qunused-arguments", "-ferror-limit=0", "-fno-delayed-template-parsing"],
  // Its importers need it most while it is being written.
  ...["-Xclang", "-fallow-pcm-with-compiler-errors"],
  // The texts go into the file, which then holds whatever happens to them.
  ...["-Xclang", "-fmodules-embed-all-files", "-Xclang", "-fno-validate-pch"],
  ...["-Xclang", "-sys-header-deps", "-x", "c++-module", "--precompile"],
];
const MISSING_HEADER = /^(.+):\d+:\d+: fatal error: '(.+)' file not found/gm;
const UTF16_FILE = /UTF-16 .*byte order mark detected in '(.*)', but/;
const MAX_OUTPUT_BYTES = 64 << 20;

/** Has Clang write the module file of `command` as `output`. libclang cannot write one. */
export async function precompile(
  options: PrecompileOptions,
  command: Command,
  unsaved: ReadonlyMap<string, string>,
  output: string,
): Promise<Precompiled> {
  const { clang, resourceDir } = options;
  const scratch = makeTemporaryFolder("scratch");
  const unfinished = `${output}.${process.pid}`;
  const texts = new Map(unsaved);
  const absolute = (name: string): string => realPath(resolve(command.directory, name));
  try {
    const list = join(scratch.path, "headers");
    const remapped = [...texts].flatMap(([path, text], at) => {
      writeFileSync(join(scratch.path, String(at)), text);
      return ["-Xclang", "-remap-file", "-Xclang", `${path};${join(scratch.path, String(at))}`];
    });
    const args = [
      ...(resourceDir ? ["-resource-dir", resourceDir] : []),
      ...driverArguments(command, clang.major).args,
      ...[...OWN_FLAGS, ...remapped, "-Xclang", "-header-include-file", "-Xclang", list],
      ...["-o", unfinished, command.file],
    ];
    const { messages, ending } = await run(options, args, scratch.path);
    const undecoded = UTF16_FILE.exec(messages)?.[1];
    if (undecoded !== undefined && !texts.has(absolute(undecoded))) {
      texts.set(absolute(undecoded), readSource(absolute(undecoded)) ?? "");
      return await precompile(options, command, texts, output);
    }
    const headers = (readOptionalFile(list).match(/.+/g) ?? []).map((line) => line.replace(/\\(.)/g, "$1"));
    const absent = Array.from(messages.matchAll(MISSING_HEADER)).flatMap(([, from, name]) =>
      [dirname(absolute(from!)), ...searchFolders(command)].map((folder) => join(folder, name!)),
    );
    const paths = [...new Set([command.file, ...[...new Set(headers)].map(absolute), ...absent])];
    const isWritten = ending === undefined && isFile(unfinished);
    if (isWritten) renameSync(unfinished, output);
    const failure = isWritten
      ? undefined
      : (ending ?? `clang says: ${/error: (.*)/.exec(messages)?.[1] ?? "nothing"}`);
    return { failure, missing: modulesNotFoundIn(messages), paths, texts };
  } finally {
    rmSync(unfinished, { force: true });
    scratch.remove();
  }
}

/** `ending` says why it did not come to an end by itself. */
function run(
  { clang, timeoutSeconds, signal }: PrecompileOptions,
  args: string[],
  scratch: string,
): Promise<{ messages: string; ending?: string }> {
  const options = {
    cwd: clang.process.cwd,
    env: { ...clang.process.env, TMPDIR: scratch, TMP: scratch },
    signal,
    timeout: Math.ceil(timeoutSeconds * 1000),
    maxBuffer: MAX_OUTPUT_BYTES,
    killSignal: "SIGKILL",
  } as const;
  return new Promise((done) =>
    execFile(clang.path, args, options, (error, _, messages) => {
      // Errors in the code make it exit with 1.
      if (!error || error.code === 1) return done({ messages });
      const isLate = error.killed === true && error.code === null;
      const ending = isLate
        ? `that took more than ${timeoutSeconds} s (the "parseTimeoutSeconds" setting)`
        : `clang failed (${error.signal ?? error.code})`;
      done({ messages, ending });
    }),
  );
}
