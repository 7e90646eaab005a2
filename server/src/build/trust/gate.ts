// The last step before libclang or an LLVM tool: `driverArguments` makes its arguments, `toolProcess` its process.
//
// While it builds a compilation, Clang's driver can start amdgpu-arch, nvptx-arch or offload-arch. It looks for
// them in -B and COMPILER_PATH folders, under the sysroot, on the PATH and in the current folder. conda-forge's
// build also starts xcrun from the PATH. Config files add flags, and the clang program loads plugins.
import { devNull } from "node:os";
import path from "node:path";
import type { Command } from "../../base/command.js";
import { cacheHome } from "../../base/files/cache-home.js";
import { realPath } from "../../base/files/paths.js";
import { cudaDriverFlags } from "../flags/cuda.js";
import { isAllowedFlag, isIrrelevantFlag } from "../flags/flag-rules.js";
import { groupArguments, takesValue } from "../flags/options.js";
import { isGccsOwnFolder, viewOfGccsHeaders } from "../flags/own-headers.js";
import {
  FOLDER_OPTIONS,
  isUnderSysroot,
  optionReader,
  spellModuleFile,
  spellPathOption,
  type Option,
} from "../flags/read-options.js";
import { mayRun, type Trust } from "./policy.js";

export interface DriverArguments {
  /** Without the driver's name and the source file. Append only flags that clindex itself chooses. */
  args: string[];
  /** The command's options that were left out and could have changed the parse. */
  dropped: string[];
}

/** The driver picks a GPU toolchain by the triple's architecture or by its OS. */
const GPU_TARGET = /amdgcn|amdgpu|r600|nvptx|amdhsa|amdpal|mesa3d|cuda/;
const NATIVE_CPU = /^-m(?:cpu|arch)=native$/;
const NO_PROGRAM = `${devNull}/none`;
const FIRST_WITH_NVPTX_ARCH = 16;
const PATH_OPTIONS = new Set([...FOLDER_OPTIONS, "-resource-dir", "-include-pch", "-ivfsoverlay"]);

const SEARCH_PATHS = /^(?:PATH|COMPILER_PATH|GCC_EXEC_PREFIX|CLANG_CONFIG_PATH)$/i;
/** These make a compiler write files or take more flags. */
const UNSAFE_VARIABLES = /^(?:DEPENDENCIES_OUTPUT|SUNPRO_DEPENDENCIES|CC_PRINT_\w+|CCC_OVERRIDE_OPTIONS)$/;
/** Node resolves these from the current folder, so a child in another folder would not start. */
const RELATIVE_PRELOAD =
  /(?:^|\s)(?:-r|--require|--import|--(?:experimental-)?loader)[= ]+(?!"?(?:[/\\]|\w+:))(?:"[^"]*"|[^\s=]\S*)/g;

/**
 * Arguments with which Clang `major` parses `command` from any current folder, and runs, loads and writes
 * nothing. Trust makes no difference, since no parse needs more.
 */
export function driverArguments(
  command: Pick<Command, "language" | "directory" | "arguments">,
  major: number | undefined,
): DriverArguments {
  const { language, directory } = command;
  const read = optionReader();
  const groups = groupArguments(command.arguments).map((group) => {
    const flag = group[0]!;
    const isPlain = !takesValue(flag) && isAllowedFlag(flag);
    return { group, words: isPlain ? group : read(group).flatMap((option) => wordsFor(option, directory)) };
  });
  const target = groups.findLast(({ words }) => words[0]?.startsWith("--target="))?.words[0] ?? "";
  const isKept = ({ words }: { words: readonly string[] }): boolean =>
    words.length > 0 && !(GPU_TARGET.test(target) && NATIVE_CPU.test(words[0]!));
  return {
    args: [
      ...["-x", language === "assembler" ? "assembler-with-cpp" : language],
      ...(language === "cuda" ? cudaDriverFlags() : []),
      // With these set, the driver does not search for the tools, whatever makes it want them.
      // From Clang 21 on, both are aliases of --offload-arch-tool.
      `--amdgpu-arch-tool=${NO_PROGRAM}`,
      ...((major ?? Infinity) >= FIRST_WITH_NVPTX_ARCH ? [`--nvptx-arch-tool=${NO_PROGRAM}`] : []),
      // Only for the front end: the driver's own -working-directory can change the process's folder.
      ...["-Xclang", `-working-directory=${directory}`],
      ...groups.filter(isKept).flatMap(({ words }) => words),
    ],
    dropped: groups
      .filter((each) => !isKept(each) && !isIrrelevantFlag(each.group[0]!))
      .map(({ group }) => group.join(" ")),
  };
}

/** The folder and environment for a process that runs a compiler, an LLVM tool or libclang. Give it absolute paths. */
export function toolProcess(trust: Trust): { cwd: string; env: NodeJS.ProcessEnv } {
  const env: NodeJS.ProcessEnv = {};
  for (const [name, value = ""] of Object.entries(process.env)) {
    if (SEARCH_PATHS.test(name)) env[name.toUpperCase()] = safeSearchPath(trust, value);
    else if (name === "NODE_OPTIONS") env[name] = value.replace(RELATIVE_PRELOAD, "");
    else if (!UNSAFE_VARIABLES.test(name)) env[name] = value;
  }
  // Not a temporary folder: the driver also looks for headers in "..", where any user could put some.
  return { cwd: path.parse(process.execPath).root, env: { ...env, CLINDEX_CACHE_DIR: cacheHome() } };
}

/** The absolute folders of a list like PATH that may be searched. Never empty, which means the current folder. */
export function safeSearchPath(trust: Trust, list: string): string {
  const folders = list
    .split(path.delimiter)
    .filter((folder) => path.isAbsolute(folder) && mayRun(trust, folder));
  return folders.join(path.delimiter) || devNull;
}

/** Rebuilds an option from its parts, so that no unchecked word gets through. Empty to drop it. */
function wordsFor({ name, value, words }: Option, directory: string): readonly string[] {
  if (words.length > 0 || !value) return words;
  // libclang knows an unsaved header only by its absolute path.
  const absolute = (written: string): string =>
    path.isAbsolute(written) ? written : realPath(directory + path.sep + written);
  if (name === "-idirafter" && isGccsOwnFolder(value)) return [name, viewOfGccsHeaders(absolute(value))];
  if (PATH_OPTIONS.has(name)) {
    return spellPathOption(name, FOLDER_OPTIONS.has(name) && isUnderSysroot(value) ? value : absolute(value));
  }
  if (name === "-include" || name === "-imacros") {
    // The driver would replace the header by a .gch or .pch file beside it. It does not look behind -Xclang.
    return ["-Xclang", name, "-Xclang", /^[-@]/.test(value) ? absolute(value) : value];
  }
  return name === "-fmodule-file" ? [spellModuleFile(value, absolute)] : [];
}
