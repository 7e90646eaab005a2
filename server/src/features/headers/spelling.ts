import { basename, sep } from "node:path";
import { memoize, sortedBy } from "../../base/collections.js";
import type { Command } from "../../base/command.js";
import { readSource } from "../../base/files/disk.js";
import { cxxHeaderFor, type StandardName } from "../../syntax/standard-library.js";
import { HeaderSearch, namedHeaders } from "./header-search.js";

const PRIVATE = /IWYU pragma: private(?:, include ("[^"\n]+"|<[^>\n]+>))?/;
const REFUSES = /^[ \t]*#[ \t]*error\b.*(?:\bdirectly\b|\binstead\b)/im;
const DEFAULT_FOLDERS = /^\/usr\/(?:local\/)?include\//;

/** Writes the headers that one file may include as the project writes them. */
export class HeaderSpeller {
  /** What the file includes already. */
  readonly own: string[];
  private readonly search: HeaderSearch;
  private readonly known = new Map<string, string | undefined>();
  private readonly namedIn = memoize((path: string) => namedHeaders(readSource(path) ?? ""));
  private readonly found = memoize((written: string) => this.search.find(written, this.path));

  constructor(
    private readonly path: string,
    text: string,
    private readonly command: Command,
  ) {
    this.own = namedHeaders(text);
    this.search = new HeaderSearch(command);
  }

  /** Undefined if the file includes it already. In C++, a header of C is written as the file writes others. */
  standard({ header, scope, isPosix }: StandardName): string | undefined {
    const [plain, modern] = [`<${header}>`, `<${cxxHeaderFor(header)}>`];
    if (this.own.includes(modern) || (!scope && this.own.includes(plain))) return undefined;
    const isPlain = (written: string): boolean => cxxHeaderFor(written.slice(1, -1)) !== written.slice(1, -1);
    const isC = /^(?:objective-)?c$/.test(this.command.language);
    return isC || isPosix || (!scope && this.own.some(isPlain)) ? plain : modern;
  }

  /** `users` gives files that may include it. Undefined if it cannot be reached, or is not meant to be included. */
  spell(header: string, isSystem: boolean, users: () => string[]): string | undefined {
    if (!this.known.has(header)) this.known.set(header, this.choose(header, isSystem, users()));
    return this.known.get(header);
  }

  private choose(header: string, isSystem: boolean, users: string[]): string | undefined {
    const text = readSource(header) ?? "";
    const pragma = PRIVATE.exec(text);
    if (pragma) return pragma[1];
    const examples = users.filter((user) => user !== header).flatMap(this.namedIn);
    const name = basename(header);
    const same = examples.find(
      (written) => written.slice(0, -1).endsWith(name) && this.found(written)?.path === header,
    );
    if (same) return same;
    if (isSystem) return this.ofLibrary(header, examples);
    if (REFUSES.test(text)) return undefined;
    const habit = (folder: string, mark: string): number =>
      this.own.filter((written) => written[0] === mark && this.found(written)?.folder === folder).length;
    return sortedBy(this.search.spellings(header, this.path), ({ folder, written }) => [
      written.startsWith("..", 1) && !this.own.some((one) => one.startsWith("..", 1)),
      -habit(folder, written[0]!),
    ])[0]?.written;
  }

  /** A library's header is offered only as the project includes it: itself, or through a neighbour that includes it. */
  private ofLibrary(header: string, examples: string[]): string | undefined {
    const path = header.replaceAll(sep, "/");
    const reachable = examples.filter((written) => this.found(written) ?? DEFAULT_FOLDERS.test(path));
    const isUmbrella = (written: string): boolean => {
      const at = written.includes("/") ? path.lastIndexOf(`/${written.slice(1, written.indexOf("/"))}/`) : -1;
      const inner = at < 0 ? [] : this.namedIn(`${path.slice(0, at)}/${written.slice(1, -1)}`);
      return inner.some((one) => basename(one.slice(1, -1)) === basename(path));
    };
    return (
      reachable.find((written) => path.endsWith(`/${written.slice(1, -1)}`)) ?? reachable.find(isUmbrella)
    );
  }
}
