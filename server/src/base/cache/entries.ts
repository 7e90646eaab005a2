// Lists what clindex has written in the cache folder. `CLINDEX_CACHE_DIR` may name a folder that holds other things,
// so a file counts only if its place and name are ours and, where a name could be chance, its first bytes too.
import { closeSync, constants, openSync, readSync, type Dirent } from "node:fs";
import { lstat, readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { groupBy } from "../collections.js";
import { CACHE_FILE_MAGIC } from "../files/cache-file.js";
import { isLeasedHere } from "./leases.js";

export const INDEX_FILE = "index.sqlite";
/** Beside a working index: `{ "clindexProject": root }`. */
export const PROJECT_RECORD = "index.json";
/** The folder for copies of prebuilt indexes keeps the name that release 0.1.0 gave it. */
export const PREBUILT_FOLDER = "given";
/** Has a folder for each project that clindex has configured, with the build system's output in `BUILD_LOG`. */
export const BUILDS_FOLDER = "builds";
export const BUILD_LOG = "clindex-configure.log";

const INDEX_FOLDER = /^([\w.-]{0,40}-[\w-]{12})(?:\.\d+)?$/;
/** In the order of removal: a database without its log could be corrupt, and the record identifies the folder. */
const INDEX_FILES = [
  ...["", "-wal", "-shm", "-journal"].map((suffix) => INDEX_FILE + suffix),
  PROJECT_RECORD,
];
const INDEX_LEFTOVER = /^(?:shared-\d+-\d+|index\.sqlite\.[\da-f-]{36})$/;
const PREBUILT_COPY = /^(?:([\w-]{20})\.[\w-]{20}|draft-\w{6})$/;
const PCH_FILE = /^([\w-]{20}|[\da-f]{16,})\.(?:pch|json|h)([.-].+)?$/;
/** The groups of `CacheFile`s. Release 0.1.0 writes no magic, so its files are known by their own first bytes. */
const CACHE_FILES = [
  { kind: "code", name: /^(?:server|cli|parser)-[\da-z]{1,11}(\.\d+)?$/, unmarked: /^..\xde\xc0/s },
  { kind: "units", name: /^[\w-]{20}(\.\d+)?$/, unmarked: /^\{"indexFile":/ },
  { kind: "diagnostics", name: /^[\w-]{20}(\.\d+)?$/, unmarked: undefined },
] as const;

export interface CacheEntry {
  /** `unfinished`: left by a write that was interrupted, or is under way. */
  kind: "index" | "prebuilt" | "build" | "pch" | "code" | "units" | "diagnostics" | "unfinished";
  /** What a lease names. If it is a folder, it is removed once it is empty. */
  path: string;
  /** Files and folders to remove, in order. */
  parts: string[];
  bytes: number;
  /** The latest mtime. */
  usedAt: number;
  /** Shared by the copies of one index. */
  family?: string;
  /** An index's project, unless release 0.1.0 wrote it. */
  root?: string;
}

export async function listEntries(home: string): Promise<CacheEntry[]> {
  const entries: CacheEntry[] = [];
  for (const folder of await filesAndFolders(home)) {
    const family = folder.isDirectory() && INDEX_FOLDER.exec(folder.name)?.[1];
    if (family) entries.push(...(await indexEntries(join(home, folder.name), family)));
  }
  entries.push(
    ...(await prebuiltEntries(join(home, PREBUILT_FOLDER))),
    ...(await buildEntries(join(home, BUILDS_FOLDER))),
    ...(await pchEntries(join(home, "pch"))),
  );
  for (const { kind, name, unmarked } of CACHE_FILES) {
    for (const file of await filesAndFolders(join(home, kind))) {
      const [match, path] = [name.exec(file.name), join(home, kind, file.name)];
      if (!match || !file.isFile()) continue;
      const head = headOf(path, 16);
      if (head.startsWith(CACHE_FILE_MAGIC) || unmarked?.test(head))
        entries.push({ kind: match[1] ? "unfinished" : kind, path, ...(await measure([path])) });
    }
  }
  return entries;
}

async function indexEntries(path: string, family: string): Promise<CacheEntry[]> {
  const root = await recordedRoot(path);
  // Closing a descriptor drops all of this process's POSIX locks on the file, including SQLite's.
  if (root === undefined && !isLeasedHere(path) && !hasIndexSchema(path)) return [];
  const names = (await filesAndFolders(path)).map(({ name }) => name);
  const files = INDEX_FILES.filter((name) => names.includes(name)).map((name) => join(path, name));
  const leftovers = names.filter((name) => INDEX_LEFTOVER.test(name)).map((name) => join(path, name));
  const { bytes, usedAt } = await measure(files);
  const touchedAt = (await lstat(path).catch(() => undefined))?.mtimeMs ?? 0;
  const parts = [...leftovers, ...files];
  const entries: CacheEntry[] = [
    { kind: "index", path, parts, bytes, usedAt: Math.max(usedAt, touchedAt), family, root },
  ];
  if (leftovers.length > 0) entries.push({ kind: "unfinished", path, ...(await measure(leftovers)) });
  return files.length > 0 ? entries : [];
}

async function recordedRoot(folder: string): Promise<string | undefined> {
  try {
    const file = join(folder, PROJECT_RECORD);
    if (!(await lstat(file)).isFile()) return undefined;
    const { clindexProject } = JSON.parse(await readFile(file, "utf8")) as { clindexProject?: unknown };
    return typeof clindexProject === "string" ? clindexProject : undefined;
  } catch {
    return undefined;
  }
}

/** The schema is on the first page, which is in the log until the first checkpoint. */
function hasIndexSchema(folder: string): boolean {
  return ["", "-wal"].some((suffix) =>
    headOf(join(folder, INDEX_FILE + suffix), 8192).includes("CREATE TABLE unit_variants"),
  );
}

async function prebuiltEntries(folder: string): Promise<CacheEntry[]> {
  const entries: CacheEntry[] = [];
  for (const copy of await filesAndFolders(folder)) {
    const [match, path] = [PREBUILT_COPY.exec(copy.name), join(folder, copy.name)];
    if (!match || !copy.isDirectory()) continue;
    const isOnlyAnIndex = (await readdir(path).catch(() => [])).every((name) => INDEX_FILES.includes(name));
    const family = match[1];
    if (isOnlyAnIndex)
      entries.push({ kind: family ? "prebuilt" : "unfinished", path, family, ...(await measure([path])) });
  }
  return entries;
}

async function buildEntries(folder: string): Promise<CacheEntry[]> {
  const entries: CacheEntry[] = [];
  for (const { name } of await filesAndFolders(folder)) {
    const path = join(folder, name);
    if ((await filesAndFolders(path)).some((file) => file.name === BUILD_LOG))
      entries.push({ kind: "build", path, ...(await measure([path])) });
  }
  return entries;
}

async function pchEntries(folder: string): Promise<CacheEntry[]> {
  const entries: CacheEntry[] = [];
  const names = (await filesAndFolders(folder)).flatMap((file) =>
    file.isFile() && PCH_FILE.exec(file.name) ? file.name : [],
  );
  // A finished header's files form one entry, and each temporary file is one of its own.
  const groups = groupBy(names, (name) => {
    const [, key, temporarySuffix] = PCH_FILE.exec(name)!;
    return temporarySuffix ? name : `${key}.pch`;
  });
  for (const [name, members] of groups) {
    const kind = name.endsWith(".pch") && members.includes(name) ? "pch" : "unfinished";
    const parts = members.map((member) => join(folder, member));
    entries.push({ kind, path: join(folder, name), ...(await measure(parts)) });
  }
  return entries;
}

/** The total size and the latest mtime of files and folders. Links are not followed. */
export async function measure(parts: string[]): Promise<Pick<CacheEntry, "parts" | "bytes" | "usedAt">> {
  let [bytes, usedAt] = [0, 0];
  for (const queue = [...parts]; queue.length > 0;) {
    const path = queue.pop()!;
    const stats = await lstat(path).catch(() => undefined);
    usedAt = Math.max(usedAt, stats?.mtimeMs ?? 0);
    if (!stats?.isDirectory()) bytes += stats?.size ?? 0;
    else for (const name of await readdir(path).catch(() => [])) queue.push(join(path, name));
  }
  return { parts, bytes, usedAt };
}

/** Files and folders only: clindex makes no links or pipes. */
async function filesAndFolders(folder: string): Promise<Dirent[]> {
  const all = await readdir(folder, { withFileTypes: true }).catch(() => []);
  return all.filter((entry) => entry.isFile() || entry.isDirectory());
}

/** Synchronous, so that this process cannot open the file as a database while the descriptor is open. */
function headOf(file: string, length: number): string {
  let handle: number | undefined;
  try {
    const bytes = Buffer.alloc(length);
    handle = openSync(file, constants.O_RDONLY | constants.O_NONBLOCK);
    return bytes.toString("latin1", 0, readSync(handle, bytes));
  } catch {
    return "";
  } finally {
    if (handle !== undefined) closeSync(handle);
  }
}
