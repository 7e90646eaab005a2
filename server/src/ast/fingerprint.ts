import { memoize } from "../model/collections.js";
import type { Variant } from "../model/facts.js";
import { digest, hash53, mix } from "../model/hash.js";
import type { Survey } from "./survey.js";
import type { UnitFile } from "./unit-files.js";

/** A 64-bit hash of a set of tuples, whatever their order. */
class SetHash {
  private low = 0;
  private high = 0;

  add(id: number, detail: number): void {
    const [idLow, idHigh] = [id | 0, (id / 2 ** 32) | 0];
    this.low = (this.low + mix(mix(idLow, detail), idHigh)) | 0;
    this.high = (this.high + mix(mix(detail, idHigh), ~idLow)) | 0;
  }

  toString(): string {
    return `${this.low},${this.high}`;
  }
}

/** For each file, what it passes on to its includers, and what it includes. */
export type IncludeGraph = Map<string, { weight: number; includes: string[] }>;

/**
 * Tells, without describing anything, which files mean what they meant in another unit. A fingerprint
 * covers the text, the active branches, what every name and macro resolves to, and the included headers,
 * on which sizes and values depend. `salt` holds whatever else can change facts, and `precompiled` the
 * files that the survey has not seen.
 */
export function variantsOf(
  survey: Survey,
  salt: string,
  precompiled: IncludeGraph = new Map(),
): Map<UnitFile, Variant> {
  const graph = new Map([...precompiled, ...includeGraphOf(survey)]);
  const version = memoize(versionOf);
  const setting = `${salt}|${survey.parse.targetTriple}`;

  return new Map(
    survey.files.all.map((file) => {
      const { uses, macros, includes } = survey.of(file);
      const meaning = new SetHash();
      for (const { entity, roles, offset, file: holder } of uses) {
        meaning.add(entity.id, mix(holder === file ? offset : mix(version(holder) | 0, offset), roles));
      }
      for (const [offset, { id, place }] of macros) {
        meaning.add(id, place ? mix(mix(offset, version(place.file) | 0), place.offset) : offset);
      }
      for (const { target, offset } of includes) meaning.add(target ? version(target) : 0, offset);
      for (const [start, end] of survey.files.inactiveSpans(file)) meaning.add(start, end);
      const reached = new Set([file.path]);
      for (const path of reached) {
        const node = graph.get(path);
        meaning.add(node?.weight ?? 0, -1);
        for (const included of node?.includes ?? []) reached.add(included);
      }
      const fingerprint = digest(
        `${setting}|${file.key}|${file.contentHash}|${file.isSystem}|${meaning.toString()}`,
      );
      return [file, { path: file.path, contentHash: file.contentHash, fingerprint }];
    }),
  );
}

/** A file passes on its text, and the values that the command line gave it. */
export function includeGraphOf(survey: Survey): IncludeGraph {
  return new Map(
    survey.files.all.map((file) => {
      const { macros, includes } = survey.of(file);
      const values = new Set<string>();
      for (const { predefinition } of macros.values()) if (predefinition) values.add(predefinition);
      const weight = hash53([versionOf(file), ...[...values].sort()].join("|"));
      return [file.path, { weight, includes: includes.flatMap(({ target }) => target?.path ?? []) }];
    }),
  );
}

function versionOf({ key, contentHash }: UnitFile): number {
  return hash53(key + contentHash);
}
