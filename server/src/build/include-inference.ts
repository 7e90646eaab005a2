import path from "node:path";
import { append, memoize } from "../base/collections.js";
import { ancestorsOf, readOptionalFile, stampOf } from "../base/files/files.js";
import { compareText, isInside, pathDistance } from "../base/files/paths.js";
import { wordSet } from "./flags/options.js";

/** The includes of each file that was read, as `"name` or `<name`, with the file's stamp. */
export type IncludeLines = Map<string, { stamp: string; includes: string[] }>;

const INCLUDE = /^[ \t]*#[ \t]*(?:include|import)[ \t]*(["<][^">\r\n\0]+)[">]/gm;

/** Never resolved in the project: a file with such a name is a shim for another platform, or unrelated. */
const SYSTEM_HEADERS = wordSet(`
  alloca assert complex ctype dirent dlfcn elf endian err errno error fcntl features fenv float fnmatch getopt glob
  grp iconv inttypes io libgen limits link locale malloc math memory netdb poll process pthread pwd regex sched
  search semaphore setjmp signal stdalign stdarg stdatomic stdbool stddef stdint stdio stdlib string strings
  syslog termios tgmath threads time uchar unistd utime wchar wctype windows
`);

const PLATFORM_ALIASES: Record<string, string> = {
  linux: "unix posix",
  darwin: "macos mac apple unix posix",
  win32: "windows win",
  x64: "x86 x86_64 amd64",
  arm64: "aarch64",
};
const HOST_NAMES = wordSet(
  [process.platform, process.arch].map((name) => `${name} ${PLATFORM_ALIASES[name] ?? ""}`).join(" "),
);

/** Works out include folders from `#include` lines, for a workspace that has no database. */
export class IncludeInference {
  readonly lines: IncludeLines = new Map();
  private readonly files: Set<string>;
  private readonly byName = new Map<string, string[]>();
  private readonly includeFolders = new Set<string>();

  /** Every folder in which an include name resolves to a project file. */
  private readonly foldersFor = memoize((name) => {
    const segments = path.normalize(name).split(path.sep);
    const ending = path.sep + segments.join(path.sep);
    const files = this.byName.get(segments.at(-1)!) ?? [];
    return files.filter((file) => file.endsWith(ending)).map((file) => file.slice(0, -ending.length));
  });

  /** Splits a file's includes into those found relative to it and those that need a search path. */
  private readonly classifyIncludes = memoize((file) => {
    const includes = { beside: [] as string[], searched: [] as string[] };
    for (const include of this.includesOf(file)) {
      const beside = include.startsWith('"') && path.join(path.dirname(file), include.slice(1));
      if (beside && this.files.has(beside)) includes.beside.push(beside);
      else if (!isSystemHeader(include) && this.foldersFor(include.slice(1)).length > 0)
        includes.searched.push(include);
    }
    return includes;
  });

  constructor(
    private readonly root: string,
    files: readonly string[],
    private readonly previous?: IncludeLines,
  ) {
    this.files = new Set(files);
    for (const file of files) {
      append(this.byName, path.basename(file), file);
      const folder = /^.*[\\/]include(?=[\\/])/.exec(file)?.[0];
      if (folder) this.includeFolders.add(folder);
    }
  }

  /** The include flags for `sources`, which are all in one folder. Of headers with the same name, the nearest wins. */
  flagsFor(sources: readonly string[]): string[] {
    // Among equally near platform variants of a header, prefer the host's, which is the most likely to parse.
    const distance = memoize(
      (folder) => pathDistance(path.dirname(sources[0]!), folder) - (this.isForHost(folder) ? 0.5 : 0),
    );
    const byDistance = (a: string, b: string): number => distance(a) - distance(b) || compareText(a, b);
    // Use -iquote for a folder that only quoted includes need, so that it cannot hide system headers.
    const flagOf = new Map<string, "-I" | "-iquote">();
    const resolved = new Set<string>();
    const reached = new Set(sources);
    for (const file of reached) {
      const { beside, searched } = this.classifyIncludes(file);
      for (const header of beside) reached.add(header);
      for (const include of searched) {
        if (resolved.has(include)) continue;
        resolved.add(include);
        const folder = this.foldersFor(include.slice(1)).reduce((a, b) => (byDistance(a, b) <= 0 ? a : b));
        if (flagOf.get(folder) !== "-I") flagOf.set(folder, include.startsWith("<") ? "-I" : "-iquote");
        reached.add(path.join(folder, include.slice(1)));
      }
    }
    // Add enclosing `include` folders too, for #include lines that are typed but not yet saved.
    for (const ancestor of ancestorsOf(sources[0]!)) {
      const folder = path.join(ancestor, "include");
      if (isInside(this.root, folder) && this.includeFolders.has(folder)) flagOf.set(folder, "-I");
    }
    const folders = [...flagOf.keys()].sort(byDistance);
    // Quoted includes search every -iquote before any -I, so a nearer -I folder has to be named both ways.
    const lastQuoted = folders.findLastIndex((folder) => flagOf.get(folder) === "-iquote");
    return [
      ...folders.slice(0, lastQuoted + 1).flatMap((folder) => ["-iquote", folder]),
      ...folders.filter((folder) => flagOf.get(folder) === "-I").map((folder) => `-I${folder}`),
    ];
  }

  /** Whether the file's #include lines have changed since it was read. */
  hasChanged(file: string): boolean {
    const known = this.lines.get(file);
    return known !== undefined && known.includes.join("\n") !== readIncludes(file).join("\n");
  }

  private isForHost(folder: string): boolean {
    const segments = folder.slice(this.root.length).toLowerCase().split(path.sep);
    return segments.some((step) => HOST_NAMES.has(step));
  }

  /** The base name of every header that one of `files` includes. */
  includedNames(files: readonly string[]): Set<string> {
    return new Set(
      files.flatMap((file) => this.includesOf(file).map((include) => path.basename(include.slice(1)))),
    );
  }

  private includesOf(file: string): string[] {
    const stamp = stampOf(file);
    const previous = this.previous?.get(file);
    const entry = previous?.stamp === stamp ? previous : { stamp, includes: readIncludes(file) };
    this.lines.set(file, entry);
    return entry.includes;
  }
}

/** As `"name` or `<name`. */
export function readIncludes(file: string): string[] {
  const found = [...readOptionalFile(file).matchAll(INCLUDE)].map(([, include]) =>
    include!.replaceAll("\\", "/"),
  );
  // Copied, because a slice would keep the file's whole text alive.
  return found.map((include) => Buffer.from(include).toString());
}

export function isSystemHeader(include: string): boolean {
  return (
    include.startsWith("<") &&
    (SYSTEM_HEADERS.has(include.slice(1, -2)) || /^<(?:sys|arpa|netinet)\//.test(include))
  );
}
