import path from "node:path";
import { memoize, preferring } from "../base/collections.js";
import { isFile, stampOf } from "../base/files/files.js";
import { isInside, realPath } from "../base/files/paths.js";
import type { LoadContext } from "./context.js";
import { parseCompilerName, type CompilerName } from "./flags/invocation.js";
import { placesOnPath, thisHost } from "./llvm/host.js";
import { LIKE_GCC, queryCompiler, SDCC, type CompilerInfo } from "./toolchain/compiler-query.js";
import {
  guessToolchain,
  NO_TOOLCHAIN,
  toolchainFrom,
  type Toolchain,
  type ToolchainRequest,
} from "./toolchain/toolchain.js";
import { isHostTriple } from "./toolchain/triple.js";
import { sdccQueryFlags, vendorToolchain } from "./toolchain/vendors.js";
import { HOW_TO_TRUST, mayRun, type Trust } from "./trust/policy.js";

/** Results of compiler queries, keyed by the program, its file stamp and the flags. */
export type CompilerQueries = Map<string, Promise<CompilerInfo | string>>;

/** The toolchain for one request, which takes a moment to find. */
export interface ToolchainChoice {
  current(): Toolchain;
}

/** The GNU assembler has no headers or macros to ask for, but its prefix names the target. */
const ASSEMBLER = /(?:^|[\\/])((?:[\w.]+-)*)as(?:\.exe)?$/;
const SYSTEM_COMPILERS = { c: ["cc", "gcc", "clang"], cxx: ["c++", "g++", "clang++"] };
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
  private readonly choices = new Map<string, ToolchainChoice>();
  private readonly searches: Promise<unknown>[] = [];
  private readonly found: { compiler: string | undefined; isCxx: boolean; toolchain: Toolchain }[] = [];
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

  /** `compiler` is a bare name or an absolute path, or undefined for the system's. Equal requests share a choice. */
  choose(compiler: string | undefined, request: ToolchainRequest): ToolchainChoice {
    const key = compiler + JSON.stringify(request);
    if (this.choices.has(key)) return this.choices.get(key)!;
    const { isCxx } = request;
    let toolchain: Toolchain | undefined;
    const search =
      compiler === undefined ? this.findSystemToolchain(request) : this.findToolchain(compiler, request);
    this.searches.push(
      search.then((result) => this.found.push({ compiler, isCxx, toolchain: (toolchain = result) })),
    );
    const similar = (): Toolchain | undefined => {
      const ofCompiler = this.found.filter((one) => one.compiler === compiler);
      return preferring(ofCompiler, (one) => one.isCxx === isCxx)[0]?.toolchain;
    };
    const choice = { current: () => toolchain ?? similar() ?? NO_TOOLCHAIN };
    this.choices.set(key, choice);
    return choice;
  }

  /** Resolves when every choice so far has its own toolchain. */
  async answered(): Promise<void> {
    await Promise.all(this.searches.splice(0));
  }

  /** For a command that names no compiler. Nothing is reported, since the project may well be built with another. */
  private async findSystemToolchain(request: ToolchainRequest): Promise<Toolchain> {
    const program = SYSTEM_COMPILERS[request.isCxx ? "cxx" : "c"]
      .flatMap((name) => placesOnPath(thisHost, name))
      .find((place) => isFile(place) && !this.needsTrust(place));
    if (
      !program ||
      request.systemFlags.some((flag) => FOLDER_FLAG.test(flag) || flag.startsWith("--target="))
    )
      return NO_TOOLCHAIN;
    const info = await this.query(program, ["-x", request.isCxx ? "c++" : "c", ...request.systemFlags]);
    return typeof info === "string" ? NO_TOOLCHAIN : toolchainFrom(info, request, request.usesSystemHeaders);
  }

  private async findVendorToolchain(
    compiler: string,
    name: CompilerName,
    request: ToolchainRequest,
  ): Promise<Toolchain> {
    const vendor = { dialect: name.dialect!, architecture: name.prefix };
    if (name.dialect !== "sdcc")
      return vendorToolchain({ ...vendor, program: this.findInstalled(compiler) }, request);
    const runnable = this.locate(compiler);
    const info = runnable && (await this.query(runnable, sdccQueryFlags(request), SDCC));
    const program = runnable ?? this.findInstalled(compiler);
    return vendorToolchain(
      { ...vendor, program, info: typeof info === "object" ? info : undefined },
      request,
    );
  }

  private async findToolchain(compiler: string, request: ToolchainRequest): Promise<Toolchain> {
    const name = parseCompilerName(compiler);
    if (name?.family === "vendor") return this.findVendorToolchain(compiler, name, request);
    if (name?.family === "msvc") return NO_TOOLCHAIN;
    const prefix = ASSEMBLER.exec(compiler)?.[1];
    if (prefix !== undefined) return guessToolchain(parseCompilerName(`${prefix}gcc`), request);
    // A database can name any program. Run it only if it is named like a compiler, or is a wrapper in a trusted
    // workspace.
    const mayBeCompiler = name || (path.isAbsolute(compiler) && isInside(this.context.root, compiler));
    if (!mayBeCompiler) {
      const message = `"${compiler}" is not a compiler that clindex knows, so its system headers and macros may be missing.`;
      this.warnOnce(compiler, message);
    }
    const program = mayBeCompiler && this.locate(compiler);
    if (!program) return guessToolchain(name, request);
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
      return guessToolchain(name, request);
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

  private findInstalled(compiler: string): string | undefined {
    const base = compiler.replace(/^.*[\\/]/, "").replace(/\.exe$/i, "");
    // A database from another machine may name a compiler that is installed elsewhere here.
    const candidates = [compiler, ...(parseCompilerName(compiler) ? placesOnPath(thisHost, base) : [])];
    const program = candidates.find((candidate) => path.isAbsolute(candidate) && isFile(candidate));
    if (!program) {
      const message = `The compiler ${compiler} is not installed, so its system headers and macros may be missing.`;
      this.warnOnce(compiler, message);
    }
    return program;
  }

  private findRunnable(compiler: string): string | undefined {
    const program = this.findInstalled(compiler);
    if (program && (this.needsTrust(program) || (this.relative.has(program) && !this.trust.trustWorkspace))) {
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

  private query(program: string, flags: string[], questionnaire = LIKE_GCC): Promise<CompilerInfo | string> {
    const key = [program, stampOf(program), ...flags].join("\0");
    const info =
      this.queries.get(key) ??
      this.previousQueries?.get(key) ??
      this.enqueue(() => queryCompiler(program, flags, this.trust, questionnaire).catch(String));
    this.queries.set(key, info);
    return info;
  }

  private enqueue(run: () => Promise<CompilerInfo | string>): Promise<CompilerInfo | string> {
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
