import { spawnSync } from "node:child_process";
import { dirname, join, resolve } from "node:path";
import { memoize } from "../../base/collections.js";
import type { Command, Language } from "../../base/command.js";
import { isFile } from "../../base/files/files.js";
import { UserError } from "../../base/problem.js";
import { groupArguments } from "../../build/flags/options.js";
import { findRefusedArguments, withoutArguments } from "../../build/flags/rejected.js";
import { placesOnPath, thisHost, type Host } from "../../build/llvm/host.js";
import { OLDEST_MAJOR } from "../../build/llvm/installation.js";
import type { Libclang } from "../../build/llvm/locate.js";
import { installClangCommand } from "../../build/llvm/packages.js";
import { driverArguments, toolProcess } from "../../build/trust/gate.js";
import { mayRun, type Trust } from "../../build/trust/policy.js";

const PROBE_TIMEOUT_MS = 30_000;
/** The analyser's check for a matching dialect distinguishes C++ standards only up to this one. */
const LAST_DIALECT = 20;
/** Left out of probes: these vary between files, and no clang refuses them. */
const NEVER_REFUSED = /^-(?:[DUIW]|i(?:system|quote|dirafter|nclude|macros)|Xclang)/;

/** Two units must agree on these for the analyser to import code between them. */
export interface Dialect {
  /** As in `C` or `C++17`. */
  language: string;
  target: string;
}

/** The clang program that does the analysis. */
export class Clang {
  private readonly probe = memoize((key: string) =>
    this.runProbe(JSON.parse(key) as [Language, ...string[]]),
  );

  private constructor(
    readonly path: string,
    readonly version: string,
    /** The folder and environment to run it in. */
    readonly process: ReturnType<typeof toolProcess>,
  ) {}

  /** The clang that `given` names, else the one installed with libclang. Throws a `UserError` with install advice. */
  static locate(given: string | undefined, libclang: Libclang, trust: Trust, host: Host = thisHost): Clang {
    const suffix = host.platform === "win32" ? ".exe" : "";
    const onPath = (name: string): string[] => placesOnPath(host, name);
    const binFolders = [
      join(dirname(libclang.path), "../bin"),
      libclang.resourceDir && join(libclang.resourceDir, "../../../bin"),
    ];
    const candidates = given
      ? [...(/[\\/]/.test(given) ? [] : onPath(given)), resolve(given)]
      : [
          ...binFolders.flatMap((folder) =>
            folder ? [`clang-${libclang.major}`, "clang"].map((name) => join(folder, name + suffix)) : [],
          ),
          ...onPath(`clang-${libclang.major}`),
          ...onPath("clang"),
        ];
    const found = candidates.filter(isFile);
    const path = found.find((program) => mayRun(trust, program));
    if (!path && found[0])
      throw new UserError(
        `${found[0]} is inside the project, so it is not run. To allow it, pass --trust-workspace.`,
      );
    const advice = `Install it with \`${installClangCommand(libclang.major, host)}\`, or name one with --clang.`;
    if (!path)
      throw new UserError(
        `The analysis needs the clang program, and ${given ? `${given} does not exist` : "none was found"}. ${advice}`,
      );
    const process = toolProcess(trust);
    const { stdout } = spawnSync(path, ["--version"], {
      ...process,
      encoding: "utf8",
      timeout: PROBE_TIMEOUT_MS,
    });
    const version = /clang version (\d[\d.]*)/.exec(stdout ?? "")?.[1];
    if (!version || parseInt(version) < OLDEST_MAJOR)
      throw new UserError(`${path} is not clang ${OLDEST_MAJOR} or newer. ${advice}`);
    return new Clang(path, version, process);
  }

  get major(): number {
    return parseInt(this.version);
  }

  /** The command's arguments, without those that this clang refuses. */
  argumentsOf(command: Command): readonly string[] {
    return withoutArguments(command.arguments, this.probe(probeKey(command)).refused);
  }

  dialectOf(command: Command): Dialect {
    return this.probe(probeKey(command)).dialect;
  }

  private runProbe([language, ...flags]: [Language, ...string[]]): { refused: string[][]; dialect: Dialect } {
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
    // The analyser treats an unknown vendor as matching any, so remove the generic vendors.
    const target = (/^Target: (.*)$/m.exec(output)?.[1] ?? "").trim().replace(/-(?:pc|unknown)(?=-)/, "");
    return { refused, dialect: { language: year ? `C++${standard}` : "C", target } };
  }
}

function probeKey({ language, arguments: args }: Command): string {
  return JSON.stringify([
    language,
    ...groupArguments(args)
      .filter(([flag]) => !NEVER_REFUSED.test(flag!))
      .flat(),
  ]);
}
