import { dirname, isAbsolute, sep } from "node:path";
import { memoize } from "../../base/collections.js";
import { decodeBytes } from "../../base/encoding.js";
import { isInside, realPath } from "../../base/files/paths.js";
import type { SourceFile, SourceFiles } from "./source-files.js";

/** A file as an `#include` found it. */
export interface Header {
  file: SourceFile;
  /** Where its own quoted includes are looked for first. */
  folder: string;
  /** Where its `#include_next` goes on; 0 if no search folder had it. */
  next: number;
  isSystem: boolean;
}

/** The folders in which a command looks for headers. */
export class SearchPath {
  private readonly folders: string[];
  private readonly firstAngle: number;
  private readonly firstSystem: number;
  private readonly searchFrom = memoize((start: number) =>
    memoize((written: string) => this.search(nameIn(written), start)),
  );
  private readonly beside = memoize((isSystem: boolean) =>
    memoize((folder: string) =>
      memoize((written: string) => this.headerAt(folder + sep + nameIn(written), 0, isSystem)),
    ),
  );

  /** The folders are absolute. */
  constructor(
    private readonly files: SourceFiles,
    quote: string[],
    angle: string[],
    system: string[],
  ) {
    const real = (folders: string[]): string[] => [...new Set(folders.map(realPath))];
    const [quoted, late] = [real(quote), real(system)];
    // A system folder keeps its place even if -I names it too.
    const early = real(angle).filter((folder) => !late.includes(folder));
    this.folders = [...quoted, ...early, ...late];
    this.firstAngle = quoted.length;
    this.firstSystem = quoted.length + early.length;
  }

  /** `written` has its quotes or angle brackets, and one character to a byte. */
  find(written: string, from: Header, isNext: boolean): Header | undefined {
    const goesOn = isNext && from.next > 0;
    if (goesOn || !written.startsWith('"'))
      return this.searchFrom(goesOn ? from.next : this.firstAngle)(written);
    return this.beside(from.isSystem)(from.folder)(written) ?? this.searchFrom(0)(written);
  }

  private search(name: string, start: number): Header | undefined {
    if (isAbsolute(name)) return this.headerAt(name, 0, false);
    for (let at = start; at < this.folders.length; at++) {
      const folder = this.folders[at]!;
      const inFolder = folder.endsWith("Frameworks") ? name.replace("/", ".framework/Headers/") : name;
      const header = this.headerAt(folder + sep + inFolder, at + 1, at >= this.firstSystem);
      if (header) return header;
    }
    return undefined;
  }

  private headerAt(spelling: string, next: number, isSystem: boolean): Header | undefined {
    const file = this.files.at(spelling);
    if (!file) return undefined;
    const folder = dirname(spelling);
    return {
      file,
      folder: folder.includes("..") ? realPath(folder) : folder,
      next,
      isSystem: isSystem && !isInside(this.files.root, file.path!),
    };
  }
}

function nameIn(written: string): string {
  return decodeBytes(written.slice(1, -1));
}
