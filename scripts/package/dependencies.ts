import { cpSync } from "node:fs";
import { basename, join } from "node:path";
import lock from "../../package-lock.json" with { type: "json" };
import { isFolder, readOptionalFile } from "../../server/src/base/files/files.js";
import { ROOT } from "../root.js";
import { fetchPackage, type PinnedPackage } from "../setup/tools.js";
import type { Platform } from "./platforms.js";

/** Leaves out the C++ sources and manuals that come with the add-ons. */
const SHIPPED_FILE = /\.(?:[cm]?js|json|node|wasm)$|^(?:licen[cs]e|copying|notice)/i;

interface LockEntry extends Omit<PinnedPackage, "name"> {
  dev?: boolean;
  optional?: boolean;
  os?: string[];
  cpu?: string[];
}

export interface Dependency extends PinnedPackage {
  /** Where it is installed, such as `node_modules/koffi`. */
  place: string;
}

/** The packages that the server loads at run time on a platform. */
export function dependenciesFor({ os, cpu, isMusl }: Platform): Dependency[] {
  return Object.entries(lock.packages as Record<string, object> as Record<string, LockEntry>).flatMap(
    ([place, entry]) => {
      const name = place.replace(/^.*node_modules\//, "");
      // libsql's packages name their C library only in the package name.
      const suitsLibc = !name.includes(isMusl ? "-gnu" : "-musl");
      const suits = (entry.os?.includes(os) ?? true) && (entry.cpu?.includes(cpu) ?? true) && suitsLibc;
      const { version, integrity } = entry;
      return place && !entry.dev && suits ? { place, name, version, integrity } : [];
    },
  );
}

/** Fills `node_modules` in `folder`. What this machine has not installed is fetched at its locked version. */
export async function copyDependencies(platform: Platform, folder: string): Promise<void> {
  await Promise.all(
    dependenciesFor(platform).map(async (dependency) => {
      const installed = join(ROOT, dependency.place);
      const source =
        installedVersion(installed) === dependency.version ? installed : await fetchPackage(dependency);
      cpSync(source, join(folder, dependency.place), {
        recursive: true,
        dereference: true,
        filter: (path) => isFolder(path) || SHIPPED_FILE.test(basename(path)),
      });
    }),
  );
}

function installedVersion(folder: string): string | undefined {
  return JSON.parse(readOptionalFile(join(folder, "package.json")) || "{}").version;
}
