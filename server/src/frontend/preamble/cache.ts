import { accessSync, constants, mkdirSync, rmSync, utimesSync } from "node:fs";
import { dirname, join } from "node:path";
import { CacheFile } from "../../base/files/cache-file.js";
import { cacheHome } from "../../base/files/cache-home.js";
import { Disk, settledStampOf, type Stamped } from "../../base/files/disk.js";
import { stampOf } from "../../base/files/files.js";
import { digest } from "../../base/hash.js";
import { version } from "../../base/version.js";
import { isSource } from "../../build/flags/language.js";
import { preambleEnd } from "../../syntax/preamble.js";
import type { Parser } from "../parser/parser.js";
import { buildPreamble, type PreambleRequest } from "./build.js";
import type { Preamble } from "./preamble.js";

interface Manifest {
  preamble: Preamble;
  /** They spare reading the files that have not changed. */
  stamps: [path: string, stamped: Stamped][];
}

export interface FoundPreamble {
  key: string;
  preamble: Preamble | "hosted" | undefined;
  stamps?: Map<string, Stamped>;
  isNew?: boolean;
}

type Request = Pick<PreambleRequest, "command" | "host" | "source" | "unsaved">;

/** Files of one folder that start alike and have the same flags share a preamble. */
export function preambleKey({ setup }: Parser, { command, host, source }: Request): string {
  const { file, language, directory, arguments: args } = command;
  const place = host || !isSource(file) ? [file, host?.file] : dirname(file);
  return digest(
    JSON.stringify([
      version,
      setup.salt,
      setup.libclang,
      setup.root,
      language,
      directory,
      args,
      place,
      source.bytes.slice(0, preambleEnd(source)),
    ]),
  );
}

/** The preamble from the cache if all that it has read is unchanged, or else a new one, which is put there. */
export function findPreamble(parser: Parser, request: Request): FoundPreamble {
  const key = preambleKey(parser, request);
  const { command, unsaved } = request;
  const disk = new Disk();
  const hashOf = (path: string): string =>
    unsaved.has(path) ? digest(unsaved.get(path)!) : disk.hashOf(path);
  const folder = writableFolder();
  const manifestFile = new CacheFile(join(folder, `${key}.json`), key);
  const bytes = manifestFile.read();
  if (bytes) {
    const { preamble, stamps } = JSON.parse(bytes.toString()) as Manifest;
    disk.remember(new Map(stamps));
    const inputs = [...preamble.files, ...preamble.otherInputs];
    if (
      isIntact(preamble) &&
      inputs.every(({ path, contentHash }) => path !== command.file && hashOf(path) === contentHash)
    ) {
      touch(join(folder, `${key}.json`));
      return { key, preamble, stamps: new Map(stamps) };
    }
  }
  const file = join(folder, `${key}.pch`);
  const standIn = join(dirname(command.file), `.${key}.h`);
  const start = Date.now();
  const preamble = buildPreamble(parser, { ...request, file, standIn, hashOf });
  if (typeof preamble !== "object") return { key, preamble };
  const stamps = preamble.files.flatMap(({ path, contentHash: hash, isDecoded }): Manifest["stamps"] => {
    const stamp = isDecoded ? undefined : settledStampOf(path, start);
    return stamp === undefined ? [] : [[path, { stamp, hash }]];
  });
  manifestFile.write(Buffer.from(JSON.stringify({ preamble, stamps } satisfies Manifest)));
  return { key, preamble, stamps: new Map(stamps), isNew: true };
}

/** False once it has been removed, damaged, or replaced by another process. */
export function isIntact({ file, stamp }: Preamble): boolean {
  return stampOf(file) === stamp;
}

export function removePreamble({ file }: Preamble): void {
  try {
    for (const path of [file.replace(/pch$/, "json"), file]) rmSync(path, { force: true });
  } catch {
    // Windows keeps a file that is open. The cache's budget will see to it.
  }
}

/** The worker's own temporary folder does if the cache is read-only. */
function writableFolder(): string {
  const folder = join(cacheHome(), "pch");
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    accessSync(folder, constants.W_OK);
    return folder;
  } catch {
    return process.env.CLINDEX_SCRATCH ?? folder;
  }
}

/** The cache removes first what was used longest ago. */
function touch(file: string): void {
  try {
    utimesSync(file, new Date(), new Date());
  } catch {
    // It then only goes sooner.
  }
}
