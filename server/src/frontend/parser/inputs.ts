import { existsSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { LRUCache } from "lru-cache";
import { memoize } from "../../base/collections.js";
import type { Command } from "../../base/command.js";
import { ABSENT, type Input } from "../../base/facts.js";
import { Disk } from "../../base/files/disk.js";
import { linkStatOf } from "../../base/files/files.js";
import { isInside, linksOnTheWay } from "../../base/files/paths.js";
import { groupArguments } from "../../build/flags/options.js";
import { searchFolders } from "../../build/flags/search-folders.js";
import { headerNamesIn, probedHeaderNames, type HeaderName } from "../../syntax/header-probes.js";
import type { UnitFile } from "../ast/unit-files.js";
import type { FileUses, UnitScan } from "../ast/unit-scan.js";

/** A header that a file includes, or may test for. */
export interface Search extends HeaderName {
  from: string;
  isSystem: boolean;
  /** The path that was found, or empty. Undefined for a test. */
  target: string | undefined;
}

type Includes = Pick<UnitScan, "files" | "origin"> & { of(file: UnitFile): Pick<FileUses, "includes"> };

/**
 * What a parse depends on besides the files that it read: the links through which it found them, the empty
 * places where a new header would be found first, and what its modules were built from.
 */
export function otherInputs(scan: Includes, command: Command, files = scan.files.all): Input[] {
  const from = scan.files.main.path;
  const defines = command.arguments.filter((flag) => flag.startsWith("-D")).join("\n");
  const forced = groupArguments(command.arguments).flatMap(([flag, name]) =>
    flag === "-include" && name ? resolve(command.directory, name) : [],
  );
  const searches = [
    ...searchesIn(scan, files),
    ...headerNamesIn(defines).map((name) => ({ ...name, from, isSystem: false, target: undefined })),
    ...forced.map((name) => ({ name, isQuoted: true, from, isSystem: false, target: "" })),
  ];
  const links = new Set<string>();
  const linksTo = memoize((folder: string) => [...linksOnTheWay(folder)]);
  for (const [spelling, { path }] of scan.files.spellings) {
    if (spelling === path) continue;
    const isLink = linkStatOf(spelling)?.isSymbolicLink();
    for (const link of linksTo(isLink ? spelling : dirname(spelling))) links.add(link);
  }
  const imported = command.modules?.inputs.map(({ path, contentHash }) => ({ path, contentHash })) ?? [];
  return [...inputsOfSearches(scan.origin.root, searches, searchFolders(command), links), ...imported];
}

export function searchesIn(scan: Includes, files: UnitFile[]): Search[] {
  return files.flatMap((file) => {
    const { path: from, isSystem } = file;
    const includes = scan.of(file).includes.map(({ name, target, offset }): Search => {
      const isQuoted = !isSystem && /^[^<\n]*"/.test(file.textAt(offset, 32));
      return { name, isQuoted, from, isSystem, target: target?.path ?? "" };
    });
    return includes.concat(
      probedHeaders(file).map((name) => ({ ...name, from, isSystem, target: undefined })),
    );
  });
}

/** Where a header is looked for, in order, besides the compiler's own folders. */
export function placesFor({ name, isQuoted, from }: Search, folders: string[]): string[] {
  if (isAbsolute(name)) return [name];
  return (isQuoted ? [dirname(from), ...folders] : folders).map((folder) => join(folder, name));
}

/** The places whose contents decide what `searches` find, and those in `asked`. */
export function inputsOfSearches(
  root: string,
  searches: Search[],
  folders: string[],
  asked = new Set<string>(),
): Input[] {
  const exists = memoize(existsSync);
  const absent = new Set<string>();
  const expectNothingAt = (path: string): void => {
    if (exists(dirname(path))) {
      if (!exists(path)) absent.add(path);
    } else if (dirname(path) !== path) expectNothingAt(dirname(path));
  };
  const searched = new Set<string>();
  for (const search of searches) {
    const { name, isQuoted, from, isSystem, target } = search;
    const key = isQuoted ? `${dirname(from)}\0${name}` : name;
    if (target !== undefined && searched.size === searched.add(key).size) continue;
    for (const candidate of placesFor(search, folders)) {
      if (candidate === target) break;
      // A system header's answer changes with the system, which also changes the headers that were read.
      const matters = target === "" || (target === undefined && !isSystem) || isInside(root, candidate);
      if (matters && target === undefined && exists(candidate)) asked.add(candidate);
      else if (matters) expectNothingAt(candidate);
    }
  }
  const disk = new Disk();
  return [
    ...[...asked].map((path) => ({ path, contentHash: disk.hashOf(path) })),
    ...[...absent].map((path) => ({ path, contentHash: ABSENT })),
  ];
}

const probes = new LRUCache<string, HeaderName[]>({ max: 20_000 });

function probedHeaders(file: UnitFile): HeaderName[] {
  let names = probes.get(file.contentHash);
  if (!names) probes.set(file.contentHash, (names = probedHeaderNames(file.textAt(0, file.size))));
  return names;
}
