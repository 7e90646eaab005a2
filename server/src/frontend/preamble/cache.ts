import { dirname, join } from "node:path";
import type { Command } from "../../base/command.js";
import { Disk, type Stamped } from "../../base/files/disk.js";
import { digest } from "../../base/hash.js";
import { MissingModules, NO_MODULES } from "../../base/modules.js";
import { version } from "../../base/version.js";
import { isSource } from "../../build/flags/language.js";
import { withoutModuleFlags } from "../../build/flags/modules.js";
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
  const { file, language, directory, arguments: args } = withoutModules(command);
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
  const host = request.host && withoutModules(request.host);
  let preamble: FoundPreamble["preamble"];
  try {
    preamble = buildPreamble(parser, {
      ...request,
      command: withoutModules(command),
      host,
      file,
      standIn,
      hashOf,
    });
  } catch (error) {
    if (!(error instanceof MissingModules)) throw error;
    preamble = host && "hosted";
  }
  if (typeof preamble !== "object") return { key, preamble };
  return { key, preamble, stamps: new Map(keepPch(preamble, start).stamps), isNew: true };
}

/** A preamble imports nothing, so that it outlasts module files. Where headers import, there is none. */
function withoutModules(command: Command): Command {
  return command.modules ? { ...withoutModuleFlags(command), modules: NO_MODULES } : command;
}
