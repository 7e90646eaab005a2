// Configures a CMake or Meson project into the cache folder, for its compilation database.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, mkdirSync, openSync, writeFileSync } from "node:fs";
import path from "node:path";
import { BUILD_LOG, BUILDS_FOLDER } from "../base/cache/entries.js";
import { cacheHome } from "../base/files/cache-home.js";
import { isFile, readOptionalFile } from "../base/files/files.js";
import { digest } from "../base/hash.js";
import { messageOf, UserError } from "../base/problem.js";
import { DATABASE_NAME } from "./database.js";
import { hasProgram, placesOnPath, thisHost } from "./llvm/host.js";
import { toolProcess } from "./trust/gate.js";
import { HOW_TO_TRUST, type Trust } from "./trust/policy.js";

const TIMEOUT_MINUTES = 10;
const MAX_QUOTED_LINES = 8;

export interface BuildSystem {
  name: "CMake" | "Meson";
  /** Its file in the project's folder. */
  marker: string;
  program: string;
  /** Prepares the build folder, and returns the program's arguments. */
  prepare(root: string, folder: string): string[];
}

const BUILD_SYSTEMS: BuildSystem[] = [
  {
    name: "CMake",
    marker: "CMakeLists.txt",
    program: "cmake",
    prepare(root, folder) {
      // The reply tells which programs a library goes into.
      const query = path.join(folder, ".cmake", "api", "v1", "query");
      mkdirSync(query, { recursive: true });
      writeFileSync(path.join(query, "codemodel-v2"), "");
      // Visual Studio's generators write no database.
      const generator = process.platform === "win32" || !hasProgram("make") ? ["-G", "Ninja"] : [];
      return ["-S", root, "-B", folder, "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", ...generator];
    },
  },
  {
    name: "Meson",
    marker: "meson.build",
    program: "meson",
    prepare(root, folder) {
      const again = isFile(path.join(folder, "meson-private", "coredata.dat")) ? ["--reconfigure"] : [];
      // Meson would download subprojects into the project's folder.
      return ["setup", "--wrap-mode=nodownload", ...again, folder, root];
    },
  },
];

/** The build system with which clindex can configure the project. */
export function buildSystemOf(root: string): BuildSystem | undefined {
  return BUILD_SYSTEMS.find(({ marker }) => isFile(path.join(root, marker)));
}

/** The project's entry in the cache, which holds the log and the build folder. */
export function configuredEntry(root: string): string {
  return path.join(cacheHome(), BUILDS_FOLDER, digest(root));
}

export function configuredDatabase(root: string): string {
  return path.join(configuredEntry(root), "build", DATABASE_NAME);
}

/** Runs the project's build scripts, so it needs trust. Throws a `UserError` with the cause of any failure. */
export async function configure(trust: Trust): Promise<void> {
  const { root } = trust;
  const system = buildSystemOf(root);
  if (!system)
    throw new UserError(`${root} has no CMakeLists.txt or meson.build, so it cannot be configured.`);
  if (!trust.trustWorkspace)
    throw new UserError(`Configuring with ${system.name} runs the project's own scripts. ${HOW_TO_TRUST}`);
  const program = placesOnPath(thisHost, system.program).find(isFile);
  if (!program)
    throw new UserError(`The project cannot be configured, since ${system.program} is not installed.`);

  const database = configuredDatabase(root);
  const [folder, log] = [path.dirname(database), path.join(configuredEntry(root), BUILD_LOG)];
  let failure: string | undefined;
  try {
    mkdirSync(folder, { recursive: true });
    failure = await run(program, system.prepare(root, folder), { ...toolProcess(trust), cwd: folder }, log);
  } catch (error) {
    throw new UserError(`${system.name} could not be run in ${folder}: ${messageOf(error)}.`);
  }
  failure ??= isFile(database) ? undefined : "wrote no compilation database";
  if (failure)
    throw new UserError(`${system.name} ${failure}. Its output is in ${log}.\n${excerptOf(log)}`.trim());
}

/** Resolves to what went wrong, worded to follow the program's name. */
async function run(
  program: string,
  args: string[],
  options: ReturnType<typeof toolProcess>,
  log: string,
): Promise<string | undefined> {
  const output = openSync(log, "w");
  const timeout = TIMEOUT_MINUTES * 60_000;
  const child = spawn(program, args, {
    ...options,
    stdio: ["ignore", output, output],
    timeout,
    windowsHide: true,
  });
  const stop = (): unknown => child.kill();
  process.once("exit", stop);
  try {
    const [code] = (await once(child, "exit")) as [number | null];
    if (child.killed) return `did not finish in ${TIMEOUT_MINUTES} minutes`;
    return code === 0 ? undefined : "failed";
  } finally {
    process.off("exit", stop);
    closeSync(output);
  }
}

/** From the first error on, or else the end. */
function excerptOf(log: string): string {
  const lines = readOptionalFile(log)
    .split(/\r?\n/)
    .filter((line) => line.trim());
  const first = lines.findIndex((line) => /^CMake Error|\bERROR: /.test(line));
  return (first < 0 ? lines.slice(-MAX_QUOTED_LINES) : lines.slice(first, first + MAX_QUOTED_LINES)).join(
    "\n",
  );
}
