import path from "node:path";
import { memoize } from "../base/collections.js";
import { isFile, stampOf } from "../base/files/files.js";
import { isInside, realPath } from "../base/files/paths.js";
import type { LoadContext } from "./context.js";
import { parseCompilerName } from "./flags/invocation.js";
import { placesOnPath, thisHost } from "./llvm/host.js";
import { queryCompiler, type CompilerInfo } from "./toolchain/compiler-query.js";
import {
  guessToolchain,
  NO_TOOLCHAIN,
  toolchainFrom,
  type Toolchain,
  type ToolchainRequest,
} from "./toolchain/toolchain.js";
import { isHostTriple } from "./toolchain/triple.js";
import { HOW_TO_TRUST, mayRun, type Trust } from "./trust/policy.js";

/** Results of compiler queries, keyed by the program, its file stamp and the flags. */
export type CompilerQueries = Map<string, Promise<CompilerInfo | string>>;

const CONCURRENT_QUERIES = 6;
const SYSTEM_FLAG = /^(?:--target=|-stdlib=|-nostdinc\+\+|--sysroot=|--gcc-(?:toolchain|install-dir)=)/;
/** Excludes `native`: for a GPU target, clang would start a program to detect the GPU. */
const MACHINE_FLAG = /^-(?:m(?!\w+=native$)|E[BL]$|f(?:no-)?(?:short-(?:enums|wchar)|(?:un)?signed-char)$)/;
const FOLDER_FLAG = /^(?:--sysroot=|--gcc-[a-z-]+=|-isysroot)/;

/** Picks from cleaned arguments the flags that a compiler query may use. */
export function toolchainRequest(
  args: readonly string[],
  isCxx: boolean,
  usesNewlibNano: boolean,
): ToolchainRequest {
  const request: ToolchainRequest = {
    isCxx,
    systemFlags: [],
    machineFlags: [],
    usesSystemHeaders: true,
    usesOpenMp: false,
    usesNewlibNano,
  };
  args.forEach((word, at) => {
    if (word[1] === "D" || word[1] === "I" || word[1] === "W") return;
    // The C++ library has a folder of headers for each word size.
    if (SYSTEM_FLAG.test(word) || (isCxx && /^-m(?:32|x32)$/.test(word))) request.systemFlags.push(word);
    else if (MACHINE_FLAG.test(word)) request.machineFlags.push(word);
    else if (word === "-isysroot") request.systemFlags.push(word + args[at + 1]);
    else if (word === "-fopenmp") request.usesOpenMp = true;
    else if (word === "-nostdinc" || word === "-nostdlibinc") request.usesSystemHeaders = false;
  });
  return request;
}

/** Decides which compilers may be run, and runs each distinct query once. */
export class Compilers {
  readonly untrusted = new Set<string>();
  readonly queries: CompilerQueries = new Map();
  private readonly toolchains = new Map<string, Promise<Toolchain>>();
  private readonly queues: Promise<CompilerInfo | string>[] = [];
  private readonly relative = new Set<string>();
  private queryCount = 0;
  private readonly warned = new Set<string>();
  private readonly trust: Trust;
  private readonly locate = memoize((compiler) => this.findRunnable(compiler));
  private readonly needsTrust = memoize((location) => !mayRun(this.trust, location));

  constructor(
    private readonly context: LoadContext,
    private readonly previousQueries?: CompilerQueries,
  ) {
    this.trust = { root: context.root, trustWorkspace: context.settings.trustWorkspace };
  }

  /**
   * Records a compiler whose path depends on where the workspace is, such as `../gcc`. It may have come in the
   * same archive, so it needs trust even outside the checkout.
   */
  addRelative(compiler: string): void {
    this.relative.add(compiler);
  }

  /** `compiler` is a bare name or an absolute path. Equal requests get the same promise. */
  toolchainOf(compiler: string, request: ToolchainRequest): Promise<Toolchain> {
    const key = compiler + JSON.stringify(request);
    if (!this.toolchains.has(key)) this.toolchains.set(key, this.findToolchain(compiler, request));
    return this.toolchains.get(key)!;
  }

  private async findToolchain(compiler: string, request: ToolchainRequest): Promise<Toolchain> {
    const name = parseCompilerName(compiler);
    if (name?.family === "msvc") return NO_TOOLCHAIN;
    // A database can name any program. Run it only if it is named like a compiler, or is a wrapper in a trusted
    // workspace.
    const mayBeCompiler = name || (path.isAbsolute(compiler) && isInside(this.context.root, compiler));
    if (!mayBeCompiler) {
      const message = `"${compiler}" is not a compiler that clindex knows, so its system headers and macros may be missing.`;
      this.warnOnce(compiler, message);
    }
    const program = mayBeCompiler && this.locate(compiler);
    if (!program) return guessToolchain(name?.prefix, request);
    if (name?.family === "clang" && !name.prefix && isLikeLibclang(program, request)) return NO_TOOLCHAIN;

    // A compiler can read configuration from a sysroot or toolchain folder, so one in the workspace needs trust.
    const mayPass = (flag: string): boolean =>
      !FOLDER_FLAG.test(flag) || !this.needsTrust(flag.replace(FOLDER_FLAG, ""));
    const flags = ["-x", request.isCxx ? "c++" : "c", ...request.systemFlags.filter(mayPass)];
    let info = await this.query(program, flags);
    if (typeof info === "string") {
      this.warnOnce(
        program,
        `The compiler ${program} could not be asked for its headers and target: ${info}.`,
      );
      return guessToolchain(name?.prefix, request);
    }
    // Machine flags matter only for a cross target, where they select headers and macros that libclang cannot derive.
    if (!isHostTriple(info.target) && request.machineFlags.length > 0) {
      const withMachineFlags = await this.query(program, [...flags, ...request.machineFlags]);
      if (typeof withMachineFlags !== "string") info = withMachineFlags;
    }
    const withheld = request.systemFlags.find((flag) => !mayPass(flag));
    if (withheld && request.isCxx) {
      const message =
        `${withheld} points into the workspace, so it is not passed to ${program}, and C++ headers may be ` +
        `missing. ${HOW_TO_TRUST}`;
      this.warnOnce(withheld, message);
    }
    return toolchainFrom(info, request, request.usesSystemHeaders && !withheld);
  }

  private findRunnable(compiler: string): string | undefined {
    const base = compiler.replace(/^.*[\\/]/, "").replace(/\.exe$/i, "");
    // A database from another machine may name a compiler that is installed elsewhere here.
    const candidates = [compiler, ...(parseCompilerName(compiler) ? placesOnPath(thisHost, base) : [])];
    const program = candidates.find((candidate) => path.isAbsolute(candidate) && isFile(candidate));
    if (!program) {
      const message = `The compiler ${compiler} is not installed, so its system headers and macros may be missing.`;
      this.warnOnce(compiler, message);
    } else if (this.needsTrust(program) || (this.relative.has(program) && !this.trust.trustWorkspace)) {
      this.untrusted.add(program);
      const location = this.needsTrust(program) ? "inside" : "named relative to";
      const message =
        `The compiler ${program} is ${location} the workspace, so it is not run, and its system headers and macros ` +
        `may be missing. ${HOW_TO_TRUST}`;
      this.warnOnce(program, message);
      return undefined;
    }
    return program;
  }

  private query(program: string, flags: string[]): Promise<CompilerInfo | string> {
    const key = [program, stampOf(program), ...flags].join("\0");
    const info = this.queries.get(key) ?? this.previousQueries?.get(key) ?? this.enqueue(program, flags);
    this.queries.set(key, info);
    return info;
  }

  private enqueue(program: string, flags: string[]): Promise<CompilerInfo | string> {
    const run = (): Promise<CompilerInfo | string> => queryCompiler(program, flags, this.trust).catch(String);
    const queue = this.queryCount++ % CONCURRENT_QUERIES;
    return (this.queues[queue] = this.queues[queue]?.then(run) ?? run());
  }

  private warnOnce(subject: string, message: string): void {
    if (!this.warned.has(subject)) this.context.problems.push({ severity: "warning", message });
    this.warned.add(subject);
  }
}

/**
 * A Linux distribution's clang finds the same headers as its libclang, so only C++ needs a query, for the default
 * standard.
 */
function isLikeLibclang(program: string, request: ToolchainRequest): boolean {
  const isPackaged = process.platform === "linux" && /^\/usr\/(?:bin|lib(?:64)?)\//.test(realPath(program));
  return isPackaged && !request.isCxx;
}
