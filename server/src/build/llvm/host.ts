import { existsSync, readdirSync } from "node:fs";
import { delimiter, isAbsolute, join } from "node:path";
import { mayRun, type Trust } from "../trust/policy.js";

/** The machine to search for LLVM. Tests pass a fake one, rooted in a temporary folder. */
export interface Host {
  platform: NodeJS.Platform;
  arch: string;
  env: NodeJS.ProcessEnv;
  /** Where `/usr` and `/opt` are. */
  root: string;
  /** Whether a program or library may be used. If absent, all may. */
  mayRun?: (path: string) => boolean;
}

export const thisHost: Host = { platform: process.platform, arch: process.arch, env: process.env, root: "/" };

/** This machine, excluding programs and libraries that need trust that the workspace lacks. */
export function hostFor(trust: Trust): Host {
  return { ...thisHost, mayRun: (path) => mayRun(trust, path) };
}

/** The folders in a variable such as PATH. Relative entries are dropped, since they could resolve into the project. */
export function foldersInVariable(host: Host, name: string): string[] {
  return (host.env[name] ?? "").split(delimiter).filter((folder) => isAbsolute(folder));
}

/** The path that a program would have in each folder of the PATH. */
export function placesOnPath(host: Host, name: string): string[] {
  const file = host.platform === "win32" ? `${name}.exe` : name;
  return foldersInVariable(host, "PATH").map((folder) => join(folder, file));
}

export function hasProgram(name: string, host: Host = thisHost): boolean {
  return placesOnPath(host, name).some(existsSync);
}

/** Empty for a folder that is missing or unreadable. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
