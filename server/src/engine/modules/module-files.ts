import { randomUUID } from "node:crypto";
import { accessSync, constants, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { holdCacheEntry, takeLease } from "../../base/cache/leases.js";
import { noteCacheGrowth } from "../../base/cache/sweep.js";
import { makeTemporaryFolder } from "../../base/cache/temporary.js";
import type { Input } from "../../base/facts.js";
import { CacheFile } from "../../base/files/cache-file.js";
import { cacheHome } from "../../base/files/cache-home.js";
import { stampOf } from "../../base/files/files.js";
import { digest } from "../../base/hash.js";

/** A module as it was built once. Its file never changes, since other module files and running parses rest on it. */
export interface BuiltModule {
  source: string;
  /** Undefined if Clang failed. */
  file: string | undefined;
  stamp: string;
  inputs: (Input & { isDecoded?: boolean })[];
  /** Its direct imports, with the file that each was, if it had one. */
  imports: { name: string; file?: string }[];
}

/** The saved text's, and two of unsaved edits: a parse may still be using the one before the latest. */
const MAX_VERSIONS = 3;

/**
 * The module files in the cache. They lie among the precompiled headers, each with a manifest, and the sweep treats
 * them alike. A list in `units/` leads from a command's key to its latest versions.
 */
export class ModuleFiles {
  private readonly versions = new Map<string, BuiltModule[]>();
  private readonly leases = new Map<string, () => void>();
  private scratch: ReturnType<typeof makeTemporaryFolder> | undefined;

  /** The latest first. With `isShared`, also those that other processes have built since. */
  versionsOf(key: string, isShared: boolean): BuiltModule[] {
    const own = this.versions.get(key) ?? [];
    if (!isShared) return own;
    const listed = JSON.parse(this.listOf(key).read()?.toString() ?? "[]") as string[];
    const others = listed.flatMap((file) => {
      const manifest = own.some((version) => version.file === file) ? undefined : manifestOf(file).read();
      return manifest ? (JSON.parse(manifest.toString()) as BuiltModule) : [];
    });
    this.versions.set(key, [...own, ...others]);
    return this.versions.get(key)!;
  }

  /** Keeps the sweep from the file for as long as this runs. False if it is gone or damaged. */
  hold({ file, stamp }: BuiltModule): boolean {
    if (file === undefined) return true;
    const release = this.leases.get(file) ?? holdCacheEntry(file);
    if (release) this.leases.set(file, release);
    return release !== undefined && stampOf(file) === stamp;
  }

  /** A temporary folder does if the cache is read-only. */
  newFile(): string {
    let folder = join(cacheHome(), "pch");
    try {
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      accessSync(folder, constants.W_OK);
    } catch {
      folder = (this.scratch ??= makeTemporaryFolder("scratch")).path;
    }
    return join(folder, `${digest(randomUUID())}.pch`);
  }

  /** `isSaved` tells the versions that are as the disk is, which outlast those of unsaved edits. */
  add(key: string, module: BuiltModule, isSaved: (version: BuiltModule) => boolean): void {
    if (module.file) manifestOf(module.file).write(Buffer.from(JSON.stringify(module)));
    this.hold(module);
    const earlier = this.versionsOf(key, true);
    const saved = earlier.find((version) => version.file && isSaved(version));
    const ranked = [...new Set([module, ...(saved ? [saved] : []), ...earlier.filter(({ file }) => file)])];
    const kept = [module, ...earlier].filter((version) => ranked.slice(0, MAX_VERSIONS).includes(version));
    this.versions.set(key, kept);
    this.listOf(key).write(Buffer.from(JSON.stringify(kept.flatMap(({ file }) => file ?? []))));
    for (const { file } of ranked.slice(MAX_VERSIONS)) if (file) this.remove(file);
    noteCacheGrowth();
  }

  close(): void {
    for (const release of this.leases.values()) release();
    this.leases.clear();
    this.scratch?.remove();
  }

  /** What another process holds is left to the sweep. */
  private remove(file: string): void {
    this.leases.get(file)?.();
    this.leases.delete(file);
    const release = takeLease(cacheHome(), file, "sweep");
    try {
      for (const path of release ? [manifestPath(file), file] : []) rmSync(path, { force: true });
    } catch {
      // Windows keeps a file that is open.
    }
    release?.();
  }

  private listOf(key: string): CacheFile {
    return new CacheFile(join(cacheHome(), "units", key), `module ${key}`);
  }
}

function manifestPath(file: string): string {
  return file.replace(/pch$/, "json");
}

function manifestOf(file: string): CacheFile {
  return new CacheFile(manifestPath(file), `module ${file}`);
}
