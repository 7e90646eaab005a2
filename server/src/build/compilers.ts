import path from "node:path";
import { memoize } from "../base/collections.js";
import { isFile, stampOf } from "../base/files/files.js";
import { isInside, realPath } from "../base/files/paths.js";
import type { Context } from "./context.js";
import { parseCompilerName } from "./flags/invocation.js";
import { placesOnPath, thisHost } from "./llvm/host.js";
import { askCompiler, type CompilerAnswer } from "./toolchain/compiler-query.js";
import {
  guessToolchain,
  NO_TOOLCHAIN,
  toolchainFrom,
  type Toolchain,
  type ToolchainRequest,
} from "./toolchain/toolchain.js";
import { isHostTriple } from "./toolchain/triple.js";
import { HOW_TO_TRUST, mayRun, type Trust } from "./trust/policy.js";

/** What compilers have answered, by program, its stamp and the question. */
export type CompilerAnswers = Map<string, Promise<CompilerAnswer | string>>;

const CONCURRENT_QUERIES = 6;
const SYSTEM_FLAG = /^(?:--target=|-stdlib=|-nostdinc\+\+|--sysroot=|--gcc-(?:toolchain|install-dir)=)/;
/** Never `native`: for a GPU target, clang would start a program to detect it. */
const MACHINE_FLAG = /^-(?:m(?!\w+=native$)|E[BL]$|f(?:no-)?(?:short-(?:enums|wchar)|(?:un)?signed-char)$)/;
const PLACE_FLAG = /^(?:--sysroot=|--gcc-[a-z-]+=|-isysroot)/;

/** The flags of a cleaned command that its compiler may be shown. */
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

/** Decides which compilers may be run, and asks each question once. */
export class Compilers {
  readonly untrusted = new Set<string>();
  readonly answers: CompilerAnswers = new Map();
  private readonly toolchains = new Map<string, Promise<Toolchain>>();
  private readonly lanes: Promise<CompilerAnswer | string>[] = [];
  private readonly relative = new Set<string>();
  private queries = 0;
  private readonly warnedOf = new Set<string>();
  private readonly trust: Trust;
  private readonly locate = memoize((compiler) => this.findRunnable(compiler));
  private readonly isOffLimits = memoize((place) => !mayRun(this.trust, place));

  constructor(
    private readonly context: Context,
    private readonly earlierAnswers?: CompilerAnswers,
  ) {
    this.trust = { root: context.root, trustWorkspace: context.settings.trustWorkspace };
  }

  /**
   * Records a compiler that a database names by its position from the workspace, as in `../gcc`. It may have come
   * in the same archive, so it needs trust even outside the checkout.
   */
  addRelative(compiler: string): void {
    this.relative.add(compiler);
  }

  /** `compiler` is a bare name or an absolute path. Equal questions get the same promise. */
  toolchainOf(compiler: string, request: ToolchainRequest): Promise<Toolchain> {
    const key = compiler + JSON.stringify(request);
    if (!this.toolchains.has(key)) this.toolchains.set(key, this.findToolchain(compiler, request));
    return this.toolchains.get(key)!;
  }

  private async findToolchain(compiler: string, request: ToolchainRequest): Promise<Toolchain> {
    const name = parseCompilerName(compiler);
    if (name?.family === "msvc") return NO_TOOLCHAIN;
    // A database can name any program. Only a compiler is run, or with consent the workspace's own wrapper.
    const mayBeCompiler = name || (path.isAbsolute(compiler) && isInside(this.context.root, compiler));
    if (!mayBeCompiler) {
      const message = `"${compiler}" is not a compiler that clindex knows, so its system headers and macros may be missing.`;
      this.warnOnce(compiler, message);
    }
    const program = mayBeCompiler && this.locate(compiler);
    if (!program) return guessToolchain(name?.prefix, request);
    if (name?.family === "clang" && !name.prefix && isLikeLibclang(program, request)) return NO_TOOLCHAIN;

    // A compiler can take its configuration from these places, so it is not shown the workspace's own.
    const isShown = (flag: string): boolean =>
      !PLACE_FLAG.test(flag) || !this.isOffLimits(flag.replace(PLACE_FLAG, ""));
    const flags = ["-x", request.isCxx ? "c++" : "c", ...request.systemFlags.filter(isShown)];
    let answer = await this.ask(program, flags);
    if (typeof answer === "string") {
      this.warnOnce(
        program,
        `The compiler ${program} could not be asked for its headers and target: ${answer}.`,
      );
      return guessToolchain(name?.prefix, request);
    }
    // Only for another target do these flags choose headers or macros that libclang cannot work out.
    if (!isHostTriple(answer.target) && request.machineFlags.length > 0) {
      const exact = await this.ask(program, [...flags, ...request.machineFlags]);
      if (typeof exact !== "string") answer = exact;
    }
    const hidden = request.systemFlags.find((flag) => !isShown(flag));
    if (hidden && request.isCxx) {
      const message =
        `${hidden} points into the workspace, so ${program} is not asked about it, and C++ headers may be ` +
        `missing. ${HOW_TO_TRUST}`;
      this.warnOnce(hidden, message);
    }
    return toolchainFrom(answer, request, request.usesSystemHeaders && !hidden);
  }

  private findRunnable(compiler: string): string | undefined {
    const base = compiler.replace(/^.*[\\/]/, "").replace(/\.exe$/i, "");
    // A database from another machine may name a compiler that is installed elsewhere here.
    const candidates = [compiler, ...(parseCompilerName(compiler) ? placesOnPath(thisHost, base) : [])];
    const program = candidates.find((candidate) => path.isAbsolute(candidate) && isFile(candidate));
    if (!program) {
      const message = `The compiler ${compiler} is not installed, so its system headers and macros may be missing.`;
      this.warnOnce(compiler, message);
    } else if (this.isOffLimits(program) || (this.relative.has(program) && !this.trust.trustWorkspace)) {
      this.untrusted.add(program);
      const place = this.isOffLimits(program) ? "inside" : "named relative to";
      const message =
        `The compiler ${program} is ${place} the workspace, so it is not run, and its system headers and macros ` +
        `may be missing. ${HOW_TO_TRUST}`;
      this.warnOnce(program, message);
      return undefined;
    }
    return program;
  }

  private ask(program: string, flags: string[]): Promise<CompilerAnswer | string> {
    const key = [program, stampOf(program), ...flags].join("\0");
    const answer = this.answers.get(key) ?? this.earlierAnswers?.get(key) ?? this.enqueue(program, flags);
    this.answers.set(key, answer);
    return answer;
  }

  private enqueue(program: string, flags: string[]): Promise<CompilerAnswer | string> {
    const run = (): Promise<CompilerAnswer | string> => askCompiler(program, flags, this.trust).catch(String);
    const lane = this.queries++ % CONCURRENT_QUERIES;
    return (this.lanes[lane] = this.lanes[lane]?.then(run) ?? run());
  }

  private warnOnce(subject: string, message: string): void {
    if (!this.warnedOf.has(subject)) this.context.problems.push({ severity: "warning", message });
    this.warnedOf.add(subject);
  }
}

/** A Linux distribution's clang finds the same headers as its libclang. Their default C++ standards can differ. */
function isLikeLibclang(program: string, request: ToolchainRequest): boolean {
  const isPackaged = process.platform === "linux" && /^\/usr\/(?:bin|lib(?:64)?)\//.test(realPath(program));
  return isPackaged && !request.isCxx;
}
