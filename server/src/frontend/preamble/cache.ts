import { dirname, join } from "node:path";
import { Disk, type Stamped } from "../../base/files/disk.js";
import { digest } from "../../base/hash.js";
import { version } from "../../base/version.js";
import { isSource } from "../../build/flags/language.js";
import { preambleEnd } from "../../syntax/preamble.js";
import type { Parser } from "../parser/parser.js";
import { isCurrent, keepPch, pchFileFor, readPch } from "../pch/cache.js";
import { buildPreamble, type PreambleRequest } from "./build.js";
import type { Preamble } from "./preamble.js";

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
  const file = pchFileFor(key);
  const kept = readPch<Preamble>(file);
  if (kept && isCurrent(kept, disk, (path) => (path === command.file ? "" : hashOf(path))))
    return { key, preamble: kept.pch, stamps: new Map(kept.stamps) };
  const standIn = join(dirname(command.file), `.${key}.h`);
  const start = Date.now();
  const preamble = buildPreamble(parser, { ...request, file, standIn, hashOf });
  if (typeof preamble !== "object") return { key, preamble };
  return { key, preamble, stamps: new Map(keepPch(preamble, start).stamps), isNew: true };
}
