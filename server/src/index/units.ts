import { dirname, resolve } from "node:path";
import { statOf } from "../build/files.js";
import { searchFolders } from "../build/search-folders.js";
import type { Libclang } from "../clang/locate.js";
import { groupBy } from "../model/collections.js";
import type { Command } from "../model/command.js";
import { digest } from "../model/hash.js";
import { realPath } from "../model/paths.js";
import { readSource } from "./disk.js";

/** Raise it when the same code gives other facts. Stored units are then parsed again, and serve until they are. */
const ANALYSIS_VERSION = 1;
const MAX_SCANNED_FILES = 2000;

/** A command with the key under which its parse is stored. */
export interface Unit {
  key: string;
  command: Command;
}

export function saltOf({ path, major }: Libclang, withLibraryUses: boolean): string {
  return [ANALYSIS_VERSION, major, statOf(path)?.size, withLibraryUses].join();
}

/** The units of a build. */
export class Units {
  private readonly byKey = new Map<string, Unit>();
  private readonly byFile: Map<string, Unit[]>;

  constructor(root: string, salt: string, commands: Command[]) {
    for (const command of commands) {
      const { file, directory, language, arguments: args } = command;
      // Without the root, so that the key is the same in a checkout at another path.
      const key = digest([salt, file, directory, language, ...args].join("\0").replaceAll(root, "\n"));
      if (!this.byKey.has(key)) this.byKey.set(key, { key, command });
    }
    this.byFile = groupBy(this.byKey.values(), ({ command }) => command.file);
  }

  get all(): Unit[] {
    return [...this.byKey.values()];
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
