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

/**
 * Tells, without describing anything, which files mean what they meant in another unit. A fingerprint
 * covers the text, the active branches, what every name and macro resolves to, and the included headers,
 * on which sizes and values depend. `salt` holds whatever else can change facts.
 */
export function variantsOf(survey: Survey, salt: string): Map<UnitFile, Variant> {
  const files = survey.files.all;
  const versions = new Map(files.map((file) => [file, hash53(file.key + file.contentHash)]));
  const weights = new Map(files.map((file) => [file, weightOf(survey, file, versions.get(file)!)]));
  const version = (file: UnitFile): number => (versions.get(file) ?? 0) | 0;
  const setting = `${salt}|${survey.parse.targetTriple}`;

  return new Map(
    files.map((file) => {
      const { uses, macros, includes } = survey.of(file);
      const meaning = new SetHash();
      for (const { entity, roles, offset, file: holder } of uses) {
        const place = holder === file ? offset : mix(version(holder), offset);
        meaning.add(entity.id, mix(place, roles));
      }
      for (const [offset, macro] of macros) {
        meaning.add(
          macro.id,
          macro.place ? mix(mix(offset, version(macro.place.file)), macro.place.offset) : offset,
        );
      }
      for (const { target, offset } of includes) meaning.add(target ? versions.get(target)! : 0, offset);
      for (const [start, end] of survey.files.inactiveSpans(file)) meaning.add(start, end);
      for (const included of reachableFrom(survey, file)) meaning.add(weights.get(included) ?? 0, -1);
      const fingerprint = digest(
        `${setting}|${file.key}|${file.contentHash}|${file.isSystem}|${meaning.toString()}`,
      );
      return [file, { path: file.path, contentHash: file.contentHash, fingerprint }];
    }),
  );
}

/** What a file passes on to its includers: its text, and the values that the command line gave it. */
function weightOf(survey: Survey, file: UnitFile, version: number): number {
  const values = new Set([...survey.of(file).macros.values()].flatMap((macro) => macro.predefinition ?? []));
  return values.size === 0 ? version : hash53([version, ...[...values].sort()].join("|"));
}

function reachableFrom(survey: Survey, file: UnitFile): Set<UnitFile> {
  const reached = new Set([file]);
  for (const includer of reached) {
    for (const { target } of survey.of(includer).includes) if (target) reached.add(target);
  }
  return reached;
}
