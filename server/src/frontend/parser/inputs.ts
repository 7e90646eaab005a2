import { existsSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { memoize } from "../../base/collections.js";
import type { Command } from "../../base/command.js";
import { ABSENT, type Input } from "../../base/facts.js";
import { Disk } from "../../base/files/disk.js";
import { isInside, realPath } from "../../base/files/paths.js";
import { groupArguments } from "../../build/flags/options.js";
import { searchFolders } from "../../build/flags/search-folders.js";
import type { UnitFile } from "../ast/unit-files.js";
import type { UnitScan } from "../ast/unit-scan.js";

/**
 * What a parse depends on besides the files that it read: the links through which it found them, and
 * the empty places where a new header would be found first.
 */
export function otherInputs(scan: UnitScan, command: Command, files = scan.files.all): Input[] {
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
    if (file.isSystem || !file.contains("__has_include")) continue;
    for (const [, quote, name] of file.source.bytes.matchAll(/__has_include\w*\s*\(\s*(["<])([^">\n]+)/g)) {
      for (const candidate of placesFor(file, name!, quote === '"')) {
        if (exists(candidate)) asked.add(candidate);
        else expectNothingAt(candidate);
      }
    }
  }
  for (const [flag, name] of groupArguments(command.arguments)) {
    if (flag === "-include" && name) expectNothingAt(resolve(command.directory, name));
  }
  const links = [...scan.files.spellings].flatMap(([spelling, { path, contentHash }]) => {
    const link = resolve(spelling);
    return link !== path && isInside(root, link) && realPath(link) === path
      ? { path: link, contentHash }
      : [];
  });
  const disk = new Disk();
  return [
    ...links,
    ...[...asked].map((path) => ({ path, contentHash: disk.hashOf(path) })),
    ...[...absent].map((path) => ({ path, contentHash: ABSENT })),
  ];
}
