import { existsSync, readdirSync } from "node:fs";
import { delimiter, isAbsolute, join } from "node:path";

/** The machine that is searched. Tests describe one that lives in a folder. */
export interface Host {
  platform: NodeJS.Platform;
  arch: string;
  env: NodeJS.ProcessEnv;
  /** Where `/usr` and `/opt` are. */
  root: string;
}

export const thisHost: Host = { platform: process.platform, arch: process.arch, env: process.env, root: "/" };

/** Relative entries are left out: they would load code from the project that happens to be open. */
export function foldersInVariable(host: Host, name: string): string[] {
  return (host.env[name] ?? "").split(delimiter).filter((folder) => isAbsolute(folder));
}

export function hasProgram(name: string, host: Host = thisHost): boolean {
  const file = host.platform === "win32" ? `${name}.exe` : name;
  return foldersInVariable(host, "PATH").some((folder) => existsSync(join(folder, file)));
}

/** Empty for a folder that is missing or unreadable. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
