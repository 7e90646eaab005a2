import { spawnSync } from "node:child_process";
import { dirname, join, resolve } from "node:path";
import { memoize } from "../../base/collections.js";
import type { Command, Language } from "../../base/command.js";
import { isFile } from "../../base/files/files.js";
import { UserError } from "../../base/problem.js";
import { groupArguments } from "../../build/flags/options.js";
import { findRefusedArguments, withoutArguments } from "../../build/flags/rejected.js";
import { hasProgram, placesOnPath, thisHost, type Host } from "../../build/llvm/host.js";
import { OLDEST_MAJOR } from "../../build/llvm/installation.js";
import type { Libclang } from "../../build/llvm/locate.js";
import { findPackageManager } from "../../build/llvm/packages.js";
import { driverArguments, toolProcess } from "../../build/trust/gate.js";
import { mayRun, type Trust } from "../../build/trust/policy.js";

const PROBE_TIMEOUT_MS = 30_000;
/** The analyser tells the standards apart up to this one. */
const LAST_DIALECT = 20;
/** Flags that differ from file to file, and that no clang refuses. */
const HARMLESS = /^-(?:[DUIW]|i(?:system|quote|dirafter|nclude|macros)|Xclang)/;

/** What must be the same for the analyser to bring one unit's code into another. */
export interface Dialect {
  /** As in `C` or `C++17`. */
  language: string;
  target: string;
}

/** The clang program that does the analysis. */
export class Clang {
  private readonly probe = memoize((key: string) =>
    this.probeNow(JSON.parse(key) as [Language, ...string[]]),
  );

  private constructor(
    readonly path: string,
    readonly version: string,
    /** From `toolProcess`. */
    readonly process: ReturnType<typeof toolProcess>,
  ) {}

  /** The one that `given` names, else the one that goes with libclang. Throws a `UserError` that says how to get one. */
  static locate(given: string | undefined, libclang: Libclang, trust: Trust, host: Host = thisHost): Clang {
    const suffix = host.platform === "win32" ? ".exe" : "";
    const onPath = (name: string): string[] => placesOnPath(host, name);
    const homes = [
      join(dirname(libclang.path), "../bin"),
      libclang.resourceDir && join(libclang.resourceDir, "../../../bin"),
    ];
    const candidates = given
      ? [...(/[\\/]/.test(given) ? [] : onPath(given)), resolve(given)]
      : [
          ...homes.flatMap((home) => (home ? join(home, `clang${suffix}`) : [])),
          ...onPath(`clang-${libclang.major}`),
          ...onPath("clang"),
        ];
    const found = candidates.filter(isFile);
    const path = found.find((program) => mayRun(trust, program));
    if (!path && found[0])
      throw new UserError(
        `${found[0]} is inside the project, so it is not run. To allow it, pass --trust-workspace.`,
      );
    const cure = `Install it with \`${installClang(libclang, host)}\`, or name one with --clang.`;
    if (!path)
      throw new UserError(
        `The analysis needs the clang program, and ${given ? `${given} does not exist` : "none was found"}. ${cure}`,
      );
    const process = toolProcess(trust);
    const { stdout } = spawnSync(path, ["--version"], {
      ...process,
      encoding: "utf8",
      timeout: PROBE_TIMEOUT_MS,
    });
    const version = /clang version (\d[\d.]*)/.exec(stdout ?? "")?.[1];
    if (!version || parseInt(version) < OLDEST_MAJOR)
      throw new UserError(`${path} is not clang ${OLDEST_MAJOR} or newer. ${cure}`);
    return new Clang(path, version, process);
  }

  get major(): number {
    return parseInt(this.version);
  }

  /** Without the flags of other compilers that this one would stop at. */
  argumentsOf(command: Command): readonly string[] {
    return withoutArguments(command.arguments, this.probe(keyOf(command)).refused);
  }

  dialectOf(command: Command): Dialect {
    return this.probe(keyOf(command)).dialect;
  }

  private probeNow([language, ...flags]: [Language, ...string[]]): { refused: string[][]; dialect: Dialect } {
    const attempt = (args: readonly string[]): string | undefined => {
      const { status, stdout, stderr } = spawnSync(
        this.path,
        [
          ...driverArguments({ language, directory: this.process.cwd, arguments: args }, this.major).args,
          "-v",
          "-dM",
          "-E",
          "-",
        ],
        {
          ...this.process,
          input: "",
          encoding: "utf8",
          timeout: PROBE_TIMEOUT_MS,
        },
      );
      return status === 0 ? stdout + stderr : undefined;
    };
    let output = attempt(flags);
    const refused =
      output === undefined ? findRefusedArguments(flags, (args) => attempt(args) !== undefined) : [];
    output ??= attempt(withoutArguments(flags, refused)) ?? "";
    const year = /^#define __cplusplus \d\d(\d\d)/m.exec(output)?.[1];
    const standard = year === "97" ? 98 : Math.min(Number(year), LAST_DIALECT);
    // A vendor that one of two triples leaves unknown makes no difference to the analyser.
    const target = (/^Target: (.*)$/m.exec(output)?.[1] ?? "").trim().replace(/-(?:pc|unknown)(?=-)/, "");
    return { refused, dialect: { language: year ? `C++${standard}` : "C", target } };
  }
}

function keyOf({ language, arguments: args }: Command): string {
  return JSON.stringify([
    language,
    ...groupArguments(args)
      .filter(([flag]) => !HARMLESS.test(flag!))
      .flat(),
  ]);
}

function installClang({ major }: Libclang, host: Host): string {
  const manager = findPackageManager(host);
  if (!manager) return "conda install -c conda-forge clang";
  const sudo = manager.needsRoot && hasProgram("sudo", host) ? ["sudo"] : [];
  const name = manager.program === "apt-get" && major ? `clang-${major}` : "clang";
  // Homebrew and winget have one package for all of LLVM.
  return [
    ...sudo,
    manager.program,
    ...manager.install,
    ...(manager.needsRoot ? [name] : manager.libclang),
  ].join(" ");
}
