import { memoize } from "../../base/collections.js";
import type { Variant } from "../../base/facts.js";
import { digest, hash53, mix } from "../../base/hash.js";
import type { UnitFile } from "./unit-files.js";
import type { UnitScan } from "./unit-scan.js";

/** A 64-bit hash of a set of tuples, whatever their order. */
class SetHash {
  private low = 0;
  private high = 0;

  add(id: number, detail: number): void {
    const idLow = id | 0;
    const idHigh = (id / 2 ** 32) | 0;
    this.low = (this.low + mix(mix(idLow, detail), idHigh)) | 0;
    this.high = (this.high + mix(mix(detail, idHigh), ~idLow)) | 0;
  }

  addAll({ low, high }: SetHash): void {
    this.low = (this.low + low) | 0;
    this.high = (this.high + high) | 0;
  }

  toString(): string {
    return `${this.low},${this.high}`;
  }
}

interface Node {
  hash: SetHash;
  includes: string[];
  targets: Node[] | undefined;
  /** The last file from which it was reached. */
  visitor: UnitFile | undefined;
}

/** For each file, what it passes on to its includers, and what it includes. */
export type IncludeGraph = Map<string, { weight: number; includes: string[] }>;

/**
 * Tells, without describing anything, which files mean what they meant in another unit. A fingerprint
 * covers the text, the active branches, what every name and macro resolves to, and the included headers,
 * on which sizes and values depend. `salt` holds whatever else can change facts, and `precompiled` the
 * files that the survey has not seen.
 */
export function variantMaker(
  scan: UnitScan,
  salt: string,
  precompiled: IncludeGraph = new Map(),
): (file: UnitFile) => Variant {
  const own = includeGraphOf(scan);
  const nodeOf = memoize((path: string): Node => {
    const { weight = 0, includes = [] } = own.get(path) ?? precompiled.get(path) ?? {};
    const hash = new SetHash();
    hash.add(weight, -1);
    return { hash, includes, targets: undefined, visitor: undefined };
  });
  const version = memoize(versionOf);
  const setting = `${salt}|${scan.parse.targetTriple}`;

  return memoize((file: UnitFile) => {
    const { uses, macros, includes } = scan.of(file);
    const meaning = new SetHash();
    for (const { entity, roles, offset, file: holder } of uses) {
      meaning.add(entity.id, mix(holder === file ? offset : mix(version(holder) | 0, offset), roles));
    }
    macros.forEach(({ id, place }, offset) =>
      meaning.add(id, place ? mix(mix(offset, version(place.file) | 0), place.offset) : offset),
    );
    for (const { target, offset } of includes) meaning.add(target ? version(target) : 0, offset);
    const { modules } = scan.origin;
    if (modules && !file.isSystem) meaning.add(modules.contentHash, -2);
    for (const [start, end] of scan.files.inactiveSpans(file)) meaning.add(start, end);
    for (const due = [nodeOf(file.path)]; due.length > 0;) {
      const node = due.pop()!;
      if (node.visitor === file) continue;
      node.visitor = file;
      meaning.addAll(node.hash);
      for (const target of (node.targets ??= node.includes.map(nodeOf))) due.push(target);
    }
    const fingerprint = digest(
      `${setting}|${file.key}|${file.contentHash}|${file.isSystem}|${meaning.toString()}`,
    );
    return { path: file.path, contentHash: file.contentHash, fingerprint };
  });
}

export function variantsOf(scan: UnitScan, variantOf: (file: UnitFile) => Variant): Map<UnitFile, Variant> {
  return new Map(scan.files.all.map((file) => [file, variantOf(file)]));
}

/** A file passes on its text, and the values that the command line gave it. */
export function includeGraphOf(scan: UnitScan): IncludeGraph {
  return new Map(
    scan.files.all.map((file) => {
      const { macros, includes } = scan.of(file);
      const values = new Set<string>();
      for (const { predefinition } of macros.values()) if (predefinition) values.add(predefinition);
      const weight = hash53([...values].sort().join("|"), versionOf(file));
      return [file.path, { weight, includes: includes.flatMap(({ target }) => target?.path ?? []) }];
    }),
  );
}

function versionOf({ keyHash, contentHash }: UnitFile): number {
  return hash53(contentHash, keyHash);
}
