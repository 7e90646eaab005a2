import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { UserError } from "../../server/src/base/problem.js";
import { hasProgram } from "../../server/src/build/llvm/host.js";
import { findPackageManager, type PackageManager } from "../../server/src/build/llvm/packages.js";

/** A dependency that the system's package manager provides. */
export interface Need {
  name: string;
  isMet(): boolean;
  /** Empty where the package manager does not have it. */
  packages(manager: PackageManager): string[];
  /** Setup continues if it cannot be installed. */
  optional?: boolean;
}

const UNATTENDED: Record<string, string[]> = {
  "apt-get": ["-y", "--no-install-recommends"],
  dnf: ["-y"],
  pacman: ["--needed", "--noconfirm"],
  zypper: ["-y", "--no-recommends"],
  winget: ["--exact"],
};

/** Marker files for optional needs that could not be installed, so that each is tried only once. */
const UNAVAILABLE = new URL("../../node_modules/.cache/clindex/unavailable/", import.meta.url);
const noteOf = (need: Need): URL => new URL(need.name.replace(/\W+/g, "-"), UNAVAILABLE);

/** Announces and installs the missing `needs`. */
export function provide(needs: Need[]): void {
  const missing = needs.filter((need) => !need.isMet() && !(need.optional && existsSync(noteOf(need))));
  if (missing.length === 0) return;
  const manager = findPackageManager();
  const installed = manager !== undefined && hasManager(manager) && install(manager, missing);
  const unmet = missing.filter((need) => !need.isMet());
  const required = unmet.filter((need) => !need.optional);
  if (required.length > 0) throw new UserError(`Please install ${namesOf(required)}, then try again.`);
  if (unmet.length > 0) console.error(`Going on without ${namesOf(unmet)}.`);
  if (!installed) return;
  mkdirSync(UNAVAILABLE, { recursive: true });
  for (const need of unmet) writeFileSync(noteOf(need), "");
}

function hasManager({ program }: PackageManager): boolean {
  // winget is an alias that only Windows can resolve.
  return program === "winget" || hasProgram(program);
}

function install(manager: PackageManager, needs: Need[]): boolean {
  console.error(`Missing: ${namesOf(needs)}. Installing with ${manager.program}.`);
  // Stale package lists hide versions and point to deleted files. A failure here is not fatal.
  if (manager.program === "apt-get") run(manager, ["update"]);
  const packages = new Set(needs.flatMap((need) => need.packages(manager)));
  const flags = UNATTENDED[manager.program] ?? [];
  return packages.size === 0 || run(manager, [...manager.install, ...flags, ...packages]);
}

function run(manager: PackageManager, args: string[]): boolean {
  const elevate = manager.needsRoot && process.getuid?.() !== 0 ? ["sudo"] : [];
  const quietly = manager.program === "apt-get" ? ["env", "DEBIAN_FRONTEND=noninteractive"] : [];
  const [program, ...rest] = [...elevate, ...quietly, manager.program, ...args];
  console.error(`$ ${[program, ...rest].join(" ")}`);
  return spawnSync(program!, rest, { stdio: ["inherit", process.stderr, process.stderr] }).status === 0;
}

function namesOf(needs: Need[]): string {
  return needs.map((need) => need.name).join(", ");
}
