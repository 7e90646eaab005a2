import path from "node:path";
import { memoize } from "../base/collections.js";
import { realPath } from "../base/files/paths.js";
import { absoluteAsWritten, applyMappings, type Mapping } from "./mapping.js";

/** Finds on this machine the paths that commands name, as seen from the folder that they ran in. */
export class Places {
  /** The real path of a folder. It need not exist. */
  readonly folder = memoize((written) => {
    const absolute = absoluteAsWritten(this.directory, written, this.isFromWindows);
    // Left to the system, `..` behind a link leads where it led the compiler.
    const mapped = applyMappings(this.mappings, absolute) ?? absolute;
    return path.isAbsolute(mapped) ? this.resolveLinks(mapped) : mapped;
  });

  /** `directory` is absolute, as the database names it. */
  constructor(
    private readonly directory: string,
    private readonly resolveLinks: (folder: string) => string = realPath,
    private readonly mappings: readonly Mapping[] = [],
    readonly isFromWindows = false,
  ) {}

  /** Links are left in: they tell who controls the program, and a compiler may go by the name it is run under. */
  program(written: string): string {
    const absolute = absoluteAsWritten(this.directory, written, this.isFromWindows);
    return applyMappings(this.mappings, absolute) ?? path.normalize(absolute);
  }

  /** The file in its real folder. It may be a link itself. */
  file(written: string): string {
    const slashed = this.isFromWindows || path.sep === "\\" ? written.replaceAll("\\", "/") : written;
    const nameStart = slashed.lastIndexOf("/") + 1;
    return path.join(this.folder(slashed.slice(0, nameStart) || "."), slashed.slice(nameStart));
  }
}
