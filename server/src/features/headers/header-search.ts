import { dirname, relative, resolve, sep } from "node:path";
import { sortedBy, uniqueBy } from "../../base/collections.js";
import type { Command } from "../../base/command.js";
import { isFile } from "../../base/files/files.js";
import { isInside, realPath } from "../../base/files/paths.js";
import { searchFolders } from "../../build/flags/search-folders.js";
import { preprocessorFlags } from "../../build/preprocess/flags.js";

export interface FoundHeader {
  path: string;
  /** The includer's own, or one of the command's. */
  folder: string;
}

const INCLUDE_LINE = /^[ \t]*#[ \t]*i(?:nclude|mport)[ \t]*("[^"\r\n]+"|<[^>\r\n]+>)/gm;

/** The headers that a text names, with their quotes or brackets. It is quicker than lexing, and also finds those in comments. */
export function namedHeaders(text: string): string[] {
  return Array.from(text.matchAll(INCLUDE_LINE), ([, written]) => written!);
}

/** From the text of an `#include` to a file and back, through the folders that a command names. */
export class HeaderSearch {
  private readonly folders: string[];
  private readonly angleFolders: string[];

  /** `fileAt` gives the real path of the file at a place, if there is one. */
  constructor(
    command: Command,
    private readonly fileAt = (place: string): string | undefined =>
      isFile(place) ? realPath(place) : undefined,
  ) {
    this.folders = searchFolders(command);
    this.angleFolders = this.folders.slice(preprocessorFlags(command).quoteFolders.length);
  }

  find(written: string, includer: string): FoundHeader | undefined {
    for (const folder of written.startsWith('"') ? [dirname(includer), ...this.folders] : this.angleFolders) {
      const path = this.fileAt(resolve(folder, written.slice(1, -1).replaceAll("\\", "/")));
      if (path !== undefined) return { path, folder };
    }
    return undefined;
  }

  /** The ways to write `header` that find it, shortest first and quoted first. One that climbs with `..` comes last. */
  spellings(header: string, includer: string): (FoundHeader & { written: string })[] {
    const own = dirname(includer);
    const all = [own, ...this.folders.filter((folder) => isInside(folder, header))].flatMap((folder) => {
      const name = relative(folder, header).replaceAll(sep, "/");
      return [`"${name}"`, `<${name}>`].map((written) => ({ path: header, folder, written }));
    });
    const valid = all.filter(({ written }) => this.find(written, includer)?.path === header);
    return sortedBy(
      uniqueBy(valid, ({ folder, written }) => folder + written),
      ({ written }) => [written.startsWith("..", 1), written.length],
    );
  }
}
