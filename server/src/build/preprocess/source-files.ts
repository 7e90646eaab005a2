import { closeSync, constants, openSync, readSync, type Stats } from "node:fs";
import { basename, dirname, join } from "node:path";
import { LRUCache } from "lru-cache";
import { memoize } from "../../base/collections.js";
import { decodeText, utf16Encoding } from "../../base/encoding.js";
import type { MacroDefinition } from "../../base/entity.js";
import { linkStatOf, statOf } from "../../base/files/files.js";
import { realPath } from "../../base/files/paths.js";
import type { Steps } from "../../base/turns.js";
import { skim, type WordFilter } from "../../syntax/skim.js";
import { SourceText } from "../../syntax/source-text.js";

/** Reading more in one step would hold up the server. */
const MAX_BYTES = 16 << 20;
const NOTHING = Buffer.alloc(0);
const DIRECTIVE = /^(\w*) ?([\w$\x80-\xFF]*)/;
const STACKED = /^pragma (push|pop)_macro ?\( ?"(\w+)"/;

export const Op = {
  Define: 0,
  Undef: 1,
  If: 2,
  Elif: 3,
  Endif: 4,
  Include: 5,
  Once: 6,
  Push: 7,
  Pop: 8,
} as const;

/** A directive that bears on what is read. */
export interface Directive {
  /** Its place in `SourceFiles.directives`, from 1. */
  id: number;
  op: number;
  file: SourceFile;
  start: number;
  end: number;
  /** Such as `include_next`. It is `ifdef` or `ifndef` for any branch that only tests `macro`. */
  keyword: string;
  /** The number of the macro that it sets, or that it only tests for being defined; otherwise -1. */
  macro: number;
  /** What follows the keyword; for a `#define`, what follows the name. */
  text: string;
  /** For a branch, the index of the directive that ends it. For a `#define` or `#undef`, of the next that is neither. */
  next: number;
  /** For a `#define`, once it has been needed. */
  definition: MacroDefinition | undefined;
}

export interface SourceFile {
  id: number;
  /** Real. Undefined for text that stands for a flag or the compiler's own macros. */
  path: string | undefined;
  /** Undefined for a file that is too large. One that cannot be read, or is no regular file, counts as empty. */
  words: WordFilter | undefined;
  directives: Directive[];
  /** For each directive, its `macro` and then its `id`, or 0 for an `#undef`. Reading these is what a trace mostly does. */
  sets: number[];
  /** The macro of an `#ifndef` around all other directives; otherwise -1. */
  guard: number;
  /** The numbers of two nameless macros, which are set when a unit has entered it, and when it may not again. */
  entered: number;
  once: number;
}

/** The directives and words of files, each read once. */
export class SourceFiles {
  /** By number. */
  readonly macroNames: string[] = [];
  readonly directives: (Directive | undefined)[] = [undefined];
  /** By the macro's number. */
  private readonly settersOf: Directive[][] = [];
  private readonly macroNumbers = new Map<string, number>();
  private readonly byPath = new Map<string, SourceFile>();
  private readonly texts = new Map<SourceFile, string>();
  private readonly found = new Map<string, SourceFile | undefined>();
  private readonly stamps = new Map<string, number>();
  private readonly realFolder = memoize(realPath);
  private readonly sources = new LRUCache<SourceFile, SourceText>({
    maxSize: 2 * MAX_BYTES,
    sizeCalculation: ({ bytes }) => bytes.length + 1,
  });
  private buffer = Buffer.allocUnsafeSlow(1 << 18);
  private count = 0;

  /** Text that is in no file. */
  readonly ofText = memoize((text: string): SourceFile => {
    const file = this.compile(undefined, Buffer.from(text));
    this.texts.set(file, text);
    return file;
  });

  /** `root` is the project's folder. */
  constructor(readonly root: string) {}

  /** The file that a compiler would open at an absolute path. Undefined if there is none, or a folder. */
  at(spelling: string): SourceFile | undefined {
    if (this.found.has(spelling)) return this.found.get(spelling);
    const own = linkStatOf(spelling);
    const isPlain = process.platform === "linux" && !own?.isSymbolicLink();
    const stats = own?.isSymbolicLink() ? statOf(spelling) : own;
    let file: SourceFile | undefined;
    if (stats && !stats.isDirectory()) {
      const folder = dirname(spelling);
      const real = isPlain ? this.realFolder(folder) : undefined;
      const path = real === folder ? spelling : real ? join(real, basename(spelling)) : realPath(spelling);
      file = this.byPath.get(path) ?? this.compile(path, this.read(path, stats));
      this.byPath.set(path, file);
    }
    this.stamps.set(spelling, stampOf(stats));
    this.found.set(spelling, file);
    return file;
  }

  /** The file with this real path, if it has been read. */
  get(path: string): SourceFile | undefined {
    return this.byPath.get(path);
  }

  macroNumber(name: string): number {
    let number = this.macroNumbers.get(name);
    if (number === undefined) this.macroNumbers.set(name, (number = this.addMacro(name)));
    return number;
  }

  /** Each `#define` and `#undef` of `name` that has been read. */
  setters(name: string): Directive[] {
    return this.settersOf[this.macroNumbers.get(name) ?? -1] ?? [];
  }

  sourceOf(file: SourceFile): SourceText {
    let source = this.sources.get(file);
    if (source) return source;
    const { path } = file;
    const bytes = path === undefined ? Buffer.from(this.texts.get(file)!) : this.read(path, statOf(path));
    this.sources.set(file, (source = new SourceText(bytes?.toString("latin1") ?? "")));
    return source;
  }

  /** Forgets the files that have changed on disk, and returns whether any path that was looked at has. */
  *forgetChanged(): Steps<boolean> {
    let hasChanged = false;
    for (const [spelling, stamp] of this.stamps) {
      yield;
      if (stampOf(statOf(spelling)) === stamp) continue;
      hasChanged = true;
      const file = this.found.get(spelling);
      if (file) this.byPath.delete(file.path!);
      this.found.delete(spelling);
      this.stamps.delete(spelling);
    }
    return hasChanged;
  }

  private addMacro(name: string): number {
    this.settersOf.push([]);
    return this.macroNames.push(name) - 1;
  }

  /** The bytes last until the next call. A pipe or a device is never opened. */
  private read(path: string, stats: Stats | undefined): Buffer | undefined {
    if (!stats?.isFile()) return NOTHING;
    if (stats.size > MAX_BYTES) return undefined;
    if (stats.size > this.buffer.length) this.buffer = Buffer.allocUnsafeSlow(stats.size);
    try {
      const descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
      try {
        let length = 0;
        for (let read = 1; read > 0 && length < stats.size; length += read)
          read = readSync(descriptor, this.buffer, length, stats.size - length, length);
        const bytes = this.buffer.subarray(0, length);
        return utf16Encoding(bytes) ? Buffer.from(decodeText(bytes)) : bytes;
      } finally {
        closeSync(descriptor);
      }
    } catch {
      return NOTHING;
    }
  }

  private compile(path: string | undefined, bytes: Buffer | undefined): SourceFile {
    const { words, directives: lines = [], offsets = [] } = bytes ? skim(bytes) : {};
    const [entered, once] = [this.addMacro(""), this.addMacro("")];
    const file: SourceFile = {
      id: this.count++,
      path,
      words,
      directives: [],
      sets: [],
      guard: -1,
      entered,
      once,
    };
    const { directives, sets } = file;
    const open: Directive[] = [];
    lines.forEach((line, at) => {
      const directive = this.directiveOf(line, file, offsets[2 * at]!, offsets[2 * at + 1]!);
      if (!directive) return;
      const { op, macro } = directive;
      if (op === Op.Elif || op === Op.Endif) {
        if (open.length === 0) return;
        open.pop()!.next = directives.length;
      }
      if (op === Op.If || op === Op.Elif) open.push(directive);
      if (op === Op.Define || op === Op.Undef) this.settersOf[macro]!.push(directive);
      directive.id = this.directives.push(directive) - 1;
      directives.push(directive);
      sets.push(macro, op === Op.Define ? directive.id : 0);
    });
    for (const branch of open) branch.next = directives.length;
    for (let at = directives.length - 1, end = at + 1; at >= 0; at--) {
      if (directives[at]!.op > Op.Undef) end = at;
      else directives[at]!.next = end;
    }
    const [first] = directives;
    if (first?.keyword === "ifndef" && first.op === Op.If && first.next === directives.length - 1)
      file.guard = first.macro;
    return file;
  }

  private directiveOf(line: string, file: SourceFile, start: number, end: number): Directive | undefined {
    const { 0: head, 1: keyword = "", 2: name = "" } = DIRECTIVE.exec(line)!;
    const make = (
      op: number,
      macro = "",
      text = line.slice(keyword.length).trim(),
      word = keyword,
    ): Directive => {
      const number = macro ? this.macroNumber(macro) : -1;
      return {
        id: 0,
        op,
        file,
        start,
        end,
        keyword: word,
        macro: number,
        text,
        next: 0,
        definition: undefined,
      };
    };
    switch (keyword) {
      case "define":
        return name ? make(Op.Define, name, line.slice(head.length), "define") : undefined;
      case "undef":
        return name ? make(Op.Undef, name) : undefined;
      case "if": {
        const [, not, macro] = /^if ?(!)? ?defined(?: ?\( ?(?=\w+ ?\) ?$)| (?=\w+ ?$))(\w+)/.exec(line) ?? [];
        return macro ? make(Op.If, macro, "", not ? "ifndef" : "ifdef") : make(Op.If);
      }
      case "ifdef":
        return make(Op.If, name, "", "ifdef");
      case "ifndef":
        return make(Op.If, name, "", "ifndef");
      case "elifdef":
      case "elifndef":
        return make(Op.Elif, name, "", keyword === "elifdef" ? "ifdef" : "ifndef");
      case "elif":
        return make(Op.Elif);
      case "else":
        return make(Op.Elif, "", "", "else");
      case "endif":
        return make(Op.Endif, "", "");
      case "include":
      case "include_next":
      case "import":
        return make(Op.Include, "", /^\w+ ?(<[^>]*>|"[^"]*")/.exec(line)?.[1]);
      case "pragma": {
        const [, way, macro] = STACKED.exec(line) ?? [];
        return name === "once"
          ? make(Op.Once)
          : macro
            ? make(way === "push" ? Op.Push : Op.Pop, macro)
            : undefined;
      }
      default:
        return undefined;
    }
  }
}

/** A folder counts as nothing, since its times change with what is in it. */
function stampOf(stats: Stats | undefined): number {
  return !stats || stats.isDirectory()
    ? 0
    : stats.ctimeMs + stats.mtimeMs / 7 + stats.size * 1013 + stats.ino * 3;
}
