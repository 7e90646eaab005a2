import path from "node:path";
import { memoize } from "../base/collections.js";
import { realPath } from "../base/files/paths.js";
import { absoluteAsWritten, applyMappings, type Mapping } from "./mapping.js";

/** Resolves the paths in a command, relative to its working folder, to paths on this machine. */
export class PathResolver {
  /** The real path of a folder. It need not exist. */
  readonly folder = memoize((written) => {
    const absolute = absoluteAsWritten(this.directory, written, this.isFromWindows);
    // Not normalised first: `..` after a symlink must resolve as it did for the compiler.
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

  /** Symlinks are not resolved: the trust check needs them, and a compiler's mode can depend on its name. */
  program(written: string): string {
    const absolute = absoluteAsWritten(this.directory, written, this.isFromWindows);
    return applyMappings(this.mappings, absolute) ?? path.normalize(absolute);
  }

  /** Resolves symlinks in the file's folder, but not the file itself. */
  file(written: string): string {
    const slashed = this.isFromWindows || path.sep === "\\" ? written.replaceAll("\\", "/") : written;
    const nameStart = slashed.lastIndexOf("/") + 1;
    return path.join(this.folder(slashed.slice(0, nameStart) || "."), slashed.slice(nameStart));
  }
}
