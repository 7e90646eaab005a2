import { dirname, resolve } from "node:path";
import { groupBy } from "../base/collections.js";
import type { Command } from "../base/command.js";
import type { Input } from "../base/facts.js";
import { readSource, type Disk } from "../base/files/disk.js";
import { statOf } from "../base/files/files.js";
import { portablePath, realPath } from "../base/files/paths.js";
import { digest } from "../base/hash.js";
import { withoutRoot } from "../base/root-mark.js";
import { searchFolders } from "../build/flags/search-folders.js";
import type { Libclang } from "../build/llvm/locate.js";

/** Raise it when the same code gives other facts. Stored units are then parsed again, and serve until they are. */
const ANALYSIS_VERSION = 7;
const MAX_SCANNED_FILES = 2000;

/** A command with the key under which its parse is stored. */
export interface Unit {
  key: string;
  command: Command;
}

export function saltOf({ path, major }: Libclang, withLibraryUses: boolean): string {
  return [ANALYSIS_VERSION, major, statOf(path)?.size, withLibraryUses].join();
}

/** A key is the same in a checkout at another path. The working folder is no part of it, as all paths are absolute. */
export function unitsOf(root: string, salt: string, commands: Command[]): Unit[] {
  const portable = withoutRoot(root);
  return commands.map((command) => {
    const { file, language, arguments: args } = command;
    return {
      key: digest([salt, portablePath(root, file), language, ...args.map(portable)].join("\0")),
      command,
    };
  });
}

/** The units of a build. */
export class Units {
  private readonly byKey = new Map<string, Unit>();
  private readonly byFile: Map<string, Unit[]>;

  constructor(units: Unit[]) {
    for (const unit of units) if (!this.byKey.has(unit.key)) this.byKey.set(unit.key, unit);
    this.byFile = groupBy(this.byKey.values(), ({ command }) => command.file);
  }

  get all(): Unit[] {
    return [...this.byKey.values()];
  }

  get size(): number {
    return this.byKey.size;
  }

  get(key: string): Unit | undefined {
    return this.byKey.get(key);
  }

  /** One for each configuration of a source file. */
  of(file: string): Unit[] {
    return this.byFile.get(file) ?? [];
  }
}

/** What a unit would read, going by its `#include` lines, for when no parse can tell. Missing paths are included. */
export function guessInputs(command: Command): string[] {
  const folders = searchFolders(command);
  const paths = new Set([command.file]);
  for (const path of paths) {
    if (paths.size > MAX_SCANNED_FILES) break;
    for (const [, name] of readSource(path)?.matchAll(
      /^[ \t]*#[ \t]*i(?:nclude|mport)[ \t]*["<]([^">\n]+)/gm,
    ) ?? []) {
      const places = [dirname(path), ...folders].map((folder) => resolve(folder, name!));
      paths.add(realPath(places.find((place) => statOf(place)) ?? places[0]!));
    }
  }
  return [...paths];
}

/** The paths that are not as some stored unit read them. */
export function changedInputs(inputs: Input[], disk: Disk): string[] {
  return inputs.filter(({ path, contentHash }) => disk.hashOf(path) !== contentHash).map(({ path }) => path);
}
