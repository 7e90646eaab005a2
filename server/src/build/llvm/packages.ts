import { spawnSync } from "node:child_process";
import { delimiter, join } from "node:path";
import { hasProgram, thisHost, type Host } from "./host.js";
import { OLDEST_MAJOR } from "./installation.js";

export interface PackageManager {
  program: string;
  /** The arguments that go before the packages' names. */
  install: string[];
  needsRoot: boolean;
  /** The packages with libclang and its built-in headers. */
  libclang: string[];
}

/** The version that clindex is developed on. */
export const PREFERRED_MAJOR = 22;

const PACKAGE_MANAGERS: PackageManager[] = [
  { program: "apt-get", install: ["install"], needsRoot: true, libclang: ["libclang-dev"] },
  { program: "dnf", install: ["install"], needsRoot: true, libclang: ["clang-libs"] },
  { program: "pacman", install: ["-S"], needsRoot: true, libclang: ["clang"] },
  { program: "zypper", install: ["install"], needsRoot: true, libclang: ["libclang13", "clang"] },
  { program: "apk", install: ["add"], needsRoot: true, libclang: ["clang-dev"] },
  { program: "brew", install: ["install"], needsRoot: false, libclang: ["llvm"] },
  { program: "winget", install: ["install"], needsRoot: false, libclang: ["LLVM.LLVM"] },
];

/** The command that installs libclang on this system. */
export function installCommand(host: Host = thisHost): string {
  return commandToInstall(host, "libclang clang", (manager) => libclangPackages(manager, host));
}

/** The command that installs the clang program, in version `major` if the system has versioned packages. */
export function installClangCommand(major: number | undefined, host: Host): string {
  return commandToInstall(host, "clang", ({ program, needsRoot, libclang }) =>
    // Homebrew and winget have one package for all of LLVM.
    needsRoot ? [program === "apt-get" && major ? `clang-${major}` : "clang"] : libclang,
  );
}

function commandToInstall(
  host: Host,
  condaPackages: string,
  packagesFor: (manager: PackageManager) => string[],
): string {
  const manager = findPackageManager(host);
  if (!manager) return `conda install -c conda-forge ${condaPackages}`;
  const sudo = manager.needsRoot && hasProgram("sudo", host) ? ["sudo"] : [];
  return [...sudo, manager.program, ...manager.install, ...packagesFor(manager)].join(" ");
}

export function findPackageManager(host: Host = thisHost): PackageManager | undefined {
  const usual = host.platform === "darwin" ? "brew" : host.platform === "win32" ? "winget" : undefined;
  return PACKAGE_MANAGERS.find(({ program }) => (usual ? program === usual : hasProgram(program, host)));
}

export function libclangPackages(manager: PackageManager, host: Host = thisHost): string[] {
  if (manager.program !== "apt-get") return manager.libclang;
  // Debian's unversioned package is years older than the newest that it offers.
  const majors = aptLibclangMajors(host);
  if (majors.length === 0) return manager.libclang;
  return aptLibclangPackages(majors.includes(PREFERRED_MAJOR) ? PREFERRED_MAJOR : Math.max(...majors));
}

export function aptLibclangPackages(major: number): string[] {
  return [`libclang1-${major}`, `libclang-common-${major}-dev`];
}

/** The usable versions in apt's lists. */
export function aptLibclangMajors({ env, root }: Host = thisHost): number[] {
  // Not the user's PATH, which may lead into the workspace.
  const PATH = [join(root, "usr/bin"), join(root, "bin")].join(delimiter);
  const listing = spawnSync("apt-cache", ["pkgnames", "libclang1-"], {
    cwd: root,
    env: { ...env, PATH },
    encoding: "utf8",
  });
  if (listing.status !== 0) return [];
  return [...listing.stdout.matchAll(/^libclang1-(\d+)$/gm)]
    .map((match) => Number(match[1]))
    .filter((major) => major >= OLDEST_MAJOR);
}
