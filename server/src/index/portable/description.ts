import { isDeepStrictEqual } from "node:util";
import type { Command } from "../../base/command.js";
import { statOf } from "../../base/files/files.js";
import { withoutRoot } from "../../base/root-mark.js";
import { version } from "../../base/version.js";
import type { Libclang } from "../../build/llvm/locate.js";
import { flagsByPath, type Settings } from "../../build/settings/settings.js";
import type { Shard } from "./shards.js";

/** Everything besides the sources and the build that affects an index's facts. */
export interface Conditions {
  clindex: string;
  libclang: { major?: number; bytes?: number };
  settings: Pick<Settings, "addFlags" | "removeFlags" | "exclude" | "systemReferences"> & {
    byPath?: string[][][];
  };
  /** Goes into every key and fingerprint. */
  salt: string;
}

/** A unit of the build. Paths inside the project are relative. */
export interface ListedUnit extends Omit<Command, "arguments"> {
  key: string;
  /** Of the source file. */
  contentHash: string;
}

/** An index file's metadata. */
export interface Description extends Conditions {
  /** The shard, or 1 of 1 for a whole index. The key `share` is part of the file format. */
  share: Shard;
  /** All units of the build, in its order, even if the file is one shard. */
  units: ListedUnit[];
}

export function conditionsOf(root: string, settings: Settings, libclang: Libclang, salt: string): Conditions {
  const portable = (texts: string[]): string[] => texts.map(withoutRoot(root));
  return {
    clindex: version,
    libclang: { major: libclang.major, bytes: statOf(libclang.path)?.size },
    settings: {
      addFlags: portable(settings.addFlags),
      removeFlags: portable(settings.removeFlags),
      byPath: flagsByPath(settings)?.map((lists) => lists.map(portable)),
      exclude: portable(settings.exclude),
      systemReferences: settings.systemReferences,
    },
    salt,
  };
}

/** How `theirs` differs from `ours`, worded to follow "was built with". Undefined if it does not. */
export function conditionsMismatch(theirs: Conditions, ours: Conditions): string | undefined {
  const [their, our] = [theirs.libclang, ours.libclang];
  if (their.major !== our.major)
    return `libclang ${their.major ?? "of unknown version"}, not ${our.major ?? "this one"}`;
  if (their.bytes !== our.bytes)
    return `another build of libclang (a file of ${their.bytes} bytes, not ${our.bytes})`;
  for (const name of Object.keys(ours.settings) as (keyof Conditions["settings"])[]) {
    const [a, b] = [theirs.settings[name], ours.settings[name]];
    if (!isDeepStrictEqual(a, b))
      return `the setting "${name}" at ${JSON.stringify(a)}, not ${JSON.stringify(b)}`;
  }
  return theirs.salt === ours.salt
    ? undefined
    : `another release of clindex (${theirs.clindex}, not ${ours.clindex})`;
}
