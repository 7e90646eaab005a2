import { lstatSync } from "node:fs";
import { basename, dirname, isAbsolute, join, sep } from "node:path";
import { LRUCache } from "lru-cache";
import { append, groupBy, memoize } from "../../base/collections.js";
import { isInside, portablePath, realPath } from "../../base/files/paths.js";
import { digest, hash53 } from "../../base/hash.js";
import type { ImportedModules } from "../../base/modules.js";
import { isSource } from "../../build/flags/language.js";
import { SourceText } from "../../syntax/source-text.js";
import type { Cursor } from "../clang/cursor.js";
import {
  isInMacro,
  isPrecompiled,
  type FileHandle,
  type FileOffset,
  type Parse,
  type SourceLocation,
} from "../clang/parse.js";

export interface UnitOrigin {
  /** The project's folder. */
  root: string;
  /** The folder that the compiler's relative paths start from. */
  directory: string;
  isCpp: boolean;
  isCpp20?: boolean;
  /** Set if the unit imports any. */
  modules?: ImportedModules;
  /** Record the uses inside system headers, and not only their declarations. */
  libraryUses?: boolean;
  /** The files of a preamble or precompiled header that the unit starts from, which libclang is slow to look up. */
  precompiled?: Pick<ReadonlyMap<string, Reading>, "get">;
  /** For files that libclang was given in another encoding, the hashes of what is on disk. */
  diskHashes?: ReadonlyMap<string, string>;
  /** For a main file whose first lines are precompiled: the file that stood in for them, and what it skipped. */
  preamble?: { standIn: string; inactive: Span[] };
}

export interface Place {
  file: UnitFile;
  offset: number;
}

export type Span = [start: number, end: number];

/** A file as it was read. */
export interface Reading {
  contents: Buffer;
  /** Of `contents`, which for a UTF-16 file are not the bytes on disk. */
  hash: string;
  /** A system header outside the project. */
  isSystem: boolean;
}

/** Every unit reads the same headers again, and comparing them is much quicker than copying and hashing. */
const recentReadings = new LRUCache<string, Reading>({
  maxSize: 32 << 20,
  sizeCalculation: ({ contents }) => contents.length + 1,
});

/** A file as one parse read it. */
export class UnitFile {
  readonly contentHash: string;
  readonly size: number;
  readonly isSystem: boolean;
  /** `path` as it enters keys. */
  readonly key: string;
  readonly keyHash: number;
  readonly isSource: boolean;
  readonly reading: Reading;
  private readonly contents: Buffer;
  private text: SourceText | undefined;
  private weak: Set<string> | undefined;

  constructor(
    private readonly parse: Parse,
    /** 0 until libclang has named the file. */
    public handle: FileHandle,
    readonly path: string,
    { root, diskHashes, precompiled }: UnitOrigin,
  ) {
    this.reading = precompiled?.get(path) ?? this.read(root);
    this.contents = this.reading.contents;
    this.size = this.contents.length;
    this.isSystem = this.reading.isSystem;
    this.contentHash = diskHashes?.get(path) ?? this.reading.hash;
    this.key = portablePath(root, path);
    this.keyHash = hash53(this.key);
    this.isSource = isSource(path);
  }

  private read(root: string): Reading {
    const { parse, handle, path } = this;
    const known = recentReadings.get(path);
    const contents = parse.written.get(path) ?? parse.fileContents(handle, known?.contents);
    const start = isInside(root, path) ? 0 : parse.locationAt(handle, 0);
    // Asked at the end, since a pragma makes a system header only of the lines after it.
    const isSystem = start !== 0 && parse.isInSystemHeader(start + contents.length);
    const reading = {
      contents,
      hash: contents === known?.contents ? known.hash : digest(contents),
      isSystem,
    };
    recentReadings.set(path, reading);
    return reading;
  }

  get source(): SourceText {
    return (this.text ??= SourceText.of(this.reading.hash, this.contents));
  }

  /** Those in a `#pragma weak`. */
  get weakNames(): Set<string> {
    return (this.weak ??= new Set(
      Array.from(this.source.bytes.matchAll(/pragma weak +([\w$]+)/g), ([, name]) => name!),
    ));
  }

  /** Of the file's first inclusion. */
  get skippedRanges(): [SourceLocation, SourceLocation][] {
    return this.parse.skippedRanges(this.handle);
  }

  /** The innermost node at a token. It takes time in proportion to the body or class around the token. */
  cursorAt(token: number): Cursor | undefined {
    if (!this.handle) return undefined;
    return this.parse.cursorAt(this.parse.locationAt(this.handle, this.source.tokens.start(token)));
  }

  /** Whether the word at `offset` is `name`. It may say no to a name that is not plain ASCII. */
  spells(offset: number, name: string): boolean {
    const { contents } = this;
    for (let at = 0; at < name.length; at++) if (contents[offset + at] !== name.charCodeAt(at)) return false;
    const next = contents[offset + name.length] ?? 0;
    return (
      name.length > 0 &&
      !(next === 95 || (next >= 48 && next <= 57) || ((next | 32) >= 97 && (next | 32) <= 122))
    );
  }

  textAt(offset: number, length: number): string {
    return this.contents.toString("latin1", offset, offset + length);
  }

  /** A quick test that needs neither decoding nor tokens. */
  contains(text: string): boolean {
    return this.contents.includes(text);
  }
}

/** The files of one parse, one object for each real path, and the way from locations to them. */
export class UnitFiles {
  private readonly byHandle = new Map<FileHandle, UnitFile>();
  private readonly byPath = new Map<string, UnitFile>();
  /** Absolute paths as the compiler spelt them, symbolic links included. */
  readonly spellings = new Map<string, UnitFile>();
  private readonly realFolder = memoize(realPath);
  private recent: { file: UnitFile; start: SourceLocation } | undefined;
  private entries: { file: UnitFile; from: SourceLocation | undefined }[] | undefined;
  private firstEntries: Map<UnitFile, SourceLocation | undefined> | undefined;
  private byFile: Map<UnitFile, unknown[]> | undefined;
  private byName: Map<string, UnitFile[]> | undefined;
  private mainFile: UnitFile | undefined;
  private mainSkipped: Span[] | undefined;
  private skipped: Map<UnitFile, Span[]> | undefined;

  constructor(
    readonly parse: Parse,
    readonly origin: UnitOrigin,
  ) {}

  /** Every time that a file was entered, in order. */
  get inclusions(): { file: UnitFile; from: SourceLocation | undefined }[] {
    return (this.entries ??= this.parse.inclusions.map(({ file, from }) => ({ file: this.of(file), from })));
  }

  get all(): UnitFile[] {
    return [...new Set(this.inclusions.map(({ file }) => file))];
  }

  /** Whether the file was entered more than once. */
  isRepeated(file: UnitFile): boolean {
    return this.entriesOf(file) > 1;
  }

  private entriesOf(file: UnitFile): number {
    return (this.byFile ??= groupBy(this.inclusions, (entry) => entry.file)).get(file)?.length ?? 1;
  }

  /** The `#include` that first entered a file. */
  includeOf(file: UnitFile): Place | undefined {
    if (file === this.main) return undefined;
    this.firstEntries ??= new Map(this.inclusions.toReversed().map((entry) => [entry.file, entry.from]));
    return this.placeOf(this.firstEntries.get(file) ?? 0);
  }

  get main(): UnitFile {
    return (this.mainFile ??= this.toPlace(this.parse.fileOffset(this.parse.root.extent[0]))!.file);
  }

  /** The files of `all` that have this base name. */
  named(name: string): UnitFile[] {
    return (this.byName ??= groupBy(this.all, ({ path }) => basename(path))).get(name) ?? [];
  }

  find(path: string): UnitFile | undefined {
    return this.main.path === path ? this.main : this.all.find((file) => file.path === path);
  }

  /** A file of `origin.precompiled`, which libclang may not have loaded yet. */
  precompiledAt(path: string): UnitFile {
    let file = this.byPath.get(path);
    if (!file) this.byPath.set(path, (file = new UnitFile(this.parse, 0, path, this.origin)));
    return file;
  }

  of(handle: FileHandle): UnitFile {
    let file = this.byHandle.get(handle);
    if (file) return file;

    const name = this.parse.fileName(handle);
    // Not `resolve`: it would cancel `..` against a symbolic link.
    const spelling = isAbsolute(name) ? name : this.origin.directory + sep + name;
    if (spelling === this.origin.preamble?.standIn) return this.main;
    const isPlain = process.platform === "linux" && lstatSync(spelling, { throwIfNoEntry: false })?.isFile();
    const path = isPlain ? join(this.realFolder(dirname(spelling)), basename(spelling)) : realPath(spelling);
    file = this.byPath.get(path) ?? new UnitFile(this.parse, handle, path, this.origin);
    file.handle ||= handle;
    this.byHandle.set(handle, file);
    this.byPath.set(path, file);
    this.spellings.set(spelling, file);
    return file;
  }

  /** Where a token stands in a file: a macro's argument at the argument, its body at the macro's use. */
  placeOf(location: SourceLocation): Place | undefined {
    // One inclusion of a file is a run of consecutive locations, so neighbours need no call.
    const { recent } = this;
    if (recent && location >= recent.start && location <= recent.start + recent.file.size) {
      return { file: recent.file, offset: location - recent.start };
    }
    const place = this.toPlace(this.parse.fileOffset(location));
    // A preamble holds only the start of the main file, and other files follow.
    const isWhole = !isInMacro(location) && !(isPrecompiled(location) && place?.file === this.main);
    if (place && isWhole) this.recent = { file: place.file, start: location - place.offset };
    return place;
  }

  /** Where a token is written, which may be in a macro's definition. */
  spellingOf(location: SourceLocation): Place | undefined {
    return this.toPlace(this.parse.spellingOffset(location));
  }

  /** The parts of a file that the preprocessor skipped every time that it read the file. */
  inactiveSpans(file: UnitFile): Span[] {
    // For one file, libclang looks up the file of every range, also those in a shared header.
    if (file === this.main && (this.origin.preamble || !this.origin.precompiled || this.isRepeated(file)))
      return (this.mainSkipped ??= [
        ...(this.origin.preamble?.inactive ?? []),
        ...coveredBy(this.spansOf(file.skippedRanges).get(file) ?? [], 1),
      ]);
    this.skipped ??= this.findInactiveSpans();
    return this.skipped.get(file) ?? [];
  }

  private findInactiveSpans(): Map<UnitFile, Span[]> {
    const { precompiled, preamble } = this.origin;
    const { all, inclusions } = this;
    // For all files at once, libclang also reads every header of a shared PCH, which takes as long as two single ones.
    const isFew = precompiled && !preamble && inclusions.length <= 2 && inclusions.length === all.length;
    const ranges = isFew
      ? all.flatMap((file) => file.skippedRanges)
      : this.parse.skippedRanges(undefined, (start) => !(precompiled && isPrecompiled(start)));
    return new Map(
      [...this.spansOf(ranges)].map(([file, spans]) => [file, coveredBy(spans, this.entriesOf(file))]),
    );
  }

  private spansOf(ranges: [SourceLocation, SourceLocation][]): Map<UnitFile, Span[]> {
    const spans = new Map<UnitFile, Span[]>();
    for (const [start, end] of ranges) {
      const place = this.placeOf(start);

      if (place) append(spans, place.file, [place.offset, this.placeOf(end)?.offset ?? place.file.size]);
    }
    return spans;
  }

  private toPlace(found: FileOffset | undefined): Place | undefined {
    return found && { file: this.of(found.file), offset: found.offset };
  }
}

/** The stretches that lie in at least `count` of the spans. */
function coveredBy(spans: Span[], count: number): Span[] {
  const edges = spans.flatMap(([start, end]) => [
    { at: start, step: 1 },
    { at: end, step: -1 },
  ]);
  edges.sort((a, b) => a.at - b.at || a.step - b.step);
  const covered: Span[] = [];
  let depth = 0;
  for (const { at, step } of edges) {
    depth += step;
    if (step > 0 && depth === count) covered.push([at, at]);
    else if (step < 0 && depth === count - 1) covered.at(-1)![1] = at;
  }
  return covered;
}
