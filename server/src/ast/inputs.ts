import { existsSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { groupArguments } from "../build/options.js";
import { searchFolders } from "../build/search-folders.js";
import { memoize } from "../model/collections.js";
import type { Command } from "../model/command.js";
import { ABSENT, type Input } from "../model/facts.js";
import { isInside, realPath } from "../model/paths.js";
import type { Survey } from "./survey.js";

/**
 * What a parse depends on besides the files that it read: the links through which it found them, and
 * the empty places where a new header would be found first.
 */
export function otherInputs(survey: Survey, command: Command): Input[] {
  const { root } = survey.origin;
  const folders = searchFolders(command);
  const exists = memoize(existsSync);
  const absent = new Set<string>();
  const expectNothingAt = (path: string): void => {
    if (exists(dirname(path))) {
      if (!exists(path)) absent.add(path);
    } else if (dirname(path) !== path) expectNothingAt(dirname(path));
  };
  const searched = new Set<string>();
  for (const file of survey.files.all) {
    for (const { name, target, offset } of survey.of(file).includes) {
      const isQuoted = !file.isSystem && /^[^<\n]*"/.test(file.textAt(offset, 32));
      const places = isAbsolute(name) ? [""] : isQuoted ? [dirname(file.path), ...folders] : folders;
      const key = isQuoted ? `${places[0]}\0${name}` : name;
      if (searched.has(key)) continue;
      searched.add(key);
      for (const folder of places) {
        const candidate = join(folder, name);
        if (candidate === target?.path) break;
        if (!target || isInside(root, candidate)) expectNothingAt(candidate);
      }
    }
  }
  for (const [flag, name] of groupArguments(command.arguments)) {
    if (flag === "-include" && name) expectNothingAt(resolve(command.directory, name));
  }
  const links = [...survey.files.spellings].flatMap(([spelling, { path, contentHash }]) => {
    const link = resolve(spelling);
    return link !== path && isInside(root, link) && realPath(link) === path
      ? { path: link, contentHash }
      : [];
  });
  return [...links, ...[...absent].map((path) => ({ path, contentHash: ABSENT }))];
}
