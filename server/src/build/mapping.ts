import path from "node:path";
import { ancestorsOf, isFile, isFolder, statOf } from "../base/files/files.js";
import { isInside, realPath } from "../base/files/paths.js";
import type { Entry } from "./database.js";

/** A folder as the database spells it, with forward slashes, and its path on this machine. */
export type Mapping = [from: string, to: string];

const SAMPLE_SIZE = 100;
const DRIVE = /^[a-z]:\//i;

/** Makes `written` absolute as on the machine that wrote the database, with forward slashes. Keeps `..`. */
export function absoluteAsWritten(folder: string, written: string, isFromWindows: boolean): string {
  const slashed = isFromWindows || path.sep === "\\" ? written.replaceAll("\\", "/") : written;
  return slashed.startsWith("/") || DRIVE.test(slashed)
    ? slashed
    : `${folder.replaceAll(path.sep, "/")}/${slashed}`;
}

/** Applies the mapping with the longest matching prefix. Undefined if none matches. */
export function applyMappings(mappings: readonly Mapping[], written: string): string | undefined {
  if (mappings.length === 0) return undefined;
  const normal = normalize(written);
  const fold = (text: string): string => (DRIVE.test(normal) ? text.toLowerCase() : text);
  let best: Mapping | undefined;
  for (const mapping of mappings) {
    const matches = fold(`${normal}/`).startsWith(fold(`${mapping[0]}/`));
    if (matches && (!best || mapping[0].length > best[0].length)) best = mapping;
  }
  return best && path.join(best[1], `.${normal.slice(best[0].length)}`);
}

export function settingMappings(setting: Record<string, string>): Mapping[] {
  return Object.entries(setting).map(([from, to]) => [normalize(from.replaceAll("\\", "/")), to]);
}

/** Infers path mappings for a database from another machine or checkout. Empty for a local database. */
export function inferMappings(root: string, databaseFolder: string, entries: readonly Entry[]): Mapping[] {
  const step = Math.ceil(entries.length / SAMPLE_SIZE);
  const sample = entries
    .filter((_, index) => index % step === 0)
    .map(({ directory, file, isFromWindows }) => {
      const folder = absoluteAsWritten(databaseFolder, directory, isFromWindows);
      return { folder: normalize(folder), file: normalize(absoluteAsWritten(folder, file, isFromWindows)) };
    });
  const isHere = (file: string): boolean => statOf(file) !== undefined && isInside(root, realPath(file));
  const isLocal = ({ folder, file }: (typeof sample)[number]): boolean =>
    isHere(file) || (isFile(file) && (isHere(folder) || realPath(folder) === databaseFolder));
  if (sample.some(isLocal)) return [];

  const bases = [databaseFolder, ...ancestorsOf(databaseFolder)].filter((folder) => isInside(root, folder));
  const files = sample.map(({ file }) => file);
  const sources = bestMapping(files, [...new Set([root, ...bases])], isFile);
  // If the source folder exists here, it may be another project with some equal file names, so require a majority.
  if (!sources || (isFolder(sources.mapping[0]) && sources.votes * 2 < sample.length)) return [];
  const mappings = [sources.mapping, ...parentMappings(sources.mapping)];

  // A container often has its build folder beside the sources, as in /src and /build.
  const folders = sample.map(({ folder }) => folder);
  const unmapped = folders.filter((folder) => !isFolder(applyMappings(mappings, folder) ?? folder));
  const build = bestMapping(unmapped, [databaseFolder], isFolder)?.mapping;
  return build && build[0] !== sources.mapping[0] && databaseFolder !== root
    ? [...mappings, build]
    : mappings;
}

/** The mapping onto one of `bases` under which most of `paths` exist. The shortest prefix wins a tie. */
function bestMapping(
  paths: string[],
  bases: string[],
  exists: (path: string) => boolean,
): { mapping: Mapping; votes: number } | undefined {
  const tally = new Map<string, { mapping: Mapping; votes: number }>();
  for (const written of paths) {
    const steps = written.split("/");
    for (let kept = steps.length; kept >= 1; kept--) {
      const from = steps.slice(0, kept).join("/");
      for (const to of from ? bases : []) {
        if (!exists(path.join(to, ...steps.slice(kept)))) continue;
        const candidate = tally.get(`${from}\0${to}`) ?? { mapping: [from, to], votes: 0 };
        candidate.votes++;
        tally.set(`${from}\0${to}`, candidate);
      }
    }
  }
  return [...tally.values()].sort(
    (a, b) => b.votes - a.votes || a.mapping[0].length - b.mapping[0].length,
  )[0];
}

/** Extends a mapping to parent folders: if /src/app is ~/code/app, then /src/lib is likely ~/code/lib. */
function parentMappings([from, to]: Mapping): Mapping[] {
  const parent: Mapping = [path.posix.dirname(from), path.dirname(to)];
  const hasSameName = path.posix.basename(from) === path.basename(to) && !isFolder(parent[0]);
  return hasSameName ? [parent, ...parentMappings(parent)] : [];
}

function normalize(written: string): string {
  const uncPrefix = written.startsWith("//") ? "/" : "";
  return uncPrefix + path.posix.normalize(written).replace(/\/$/, "");
}
