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

/**
 * What a parse depends on besides the files that it read: the links through which it found them, and
 * the empty places where a new header would be found first.
 */
export function otherInputs(
  scan: Pick<UnitScan, "files" | "origin"> & { of(file: UnitFile): Pick<FileUses, "includes"> },
  command: Command,
  files = scan.files.all,
): Input[] {
  const { root } = scan.origin;
  const folders = searchFolders(command);
  const exists = memoize(existsSync);
  const absent = new Set<string>();
  const expectNothingAt = (path: string): void => {
    if (exists(dirname(path))) {
      if (!exists(path)) absent.add(path);
    } else if (dirname(path) !== path) expectNothingAt(dirname(path));
  };
  const placesFor = (file: UnitFile, name: string, isQuoted: boolean): string[] =>
    isAbsolute(name)
      ? [name]
      : (isQuoted ? [dirname(file.path), ...folders] : folders).map((folder) => join(folder, name));
  const searched = new Set<string>();
  const asked = new Set<string>();
  const probe = (file: UnitFile, name: string, isQuoted: boolean): void => {
    for (const candidate of placesFor(file, name, isQuoted)) {
      // A system header's answer changes with the system, which also changes the headers that were read.
      if (file.isSystem && !isInside(root, candidate)) continue;
      if (exists(candidate)) asked.add(candidate);
      else expectNothingAt(candidate);
    }
  };
  for (const file of files) {
    for (const { name, target, offset } of scan.of(file).includes) {
      const isQuoted = !file.isSystem && /^[^<\n]*"/.test(file.textAt(offset, 32));
      const key = isQuoted ? `${dirname(file.path)}\0${name}` : name;
      if (searched.has(key)) continue;
      searched.add(key);
      for (const candidate of placesFor(file, name, isQuoted)) {
        if (candidate === target?.path) break;
        if (!target || isInside(root, candidate)) expectNothingAt(candidate);
      }
    }
    for (const { name, isQuoted } of probedHeaders(file)) probe(file, name, isQuoted);
  }
  for (const { name, isQuoted } of headerNamesIn(
    command.arguments.filter((flag) => flag.startsWith("-D")).join("\n"),
  ))
    probe(scan.files.main, name, isQuoted);
  for (const [flag, name] of groupArguments(command.arguments)) {
    if (flag === "-include" && name) expectNothingAt(resolve(command.directory, name));
  }
  const linksTo = memoize((folder: string) => [...linksOnTheWay(folder)]);
  for (const [spelling, { path }] of scan.files.spellings) {
    if (spelling === path) continue;
    const isLink = linkStatOf(spelling)?.isSymbolicLink();
    for (const link of linksTo(isLink ? spelling : dirname(spelling))) asked.add(link);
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
