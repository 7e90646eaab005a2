import { extname } from "node:path";
import { sortedBy } from "../../base/collections.js";
import type { Command, Language } from "../../base/command.js";
import type { Build } from "../../build/build.js";
import { asLanguage } from "../../build/flags/language.js";
import type { IndexCache } from "../../index/cache.js";
import type { Store } from "../../index/store.js";
import type { Unit, Units } from "../../index/units.js";
import { byLikelihood } from "../indexing/includers.js";
import type { DocumentTraits } from "./documents.js";

/** How to parse one file. */
export interface Plan {
  /** The unit of the build that it belongs to, if any. */
  unit: Unit | undefined;
  /** The command for the file itself. Undefined for a fragment, which cannot be parsed alone. */
  command: Command | undefined;
  /** The command of a source that includes the file. */
  host: Command | undefined;
}

const EDITOR_LANGUAGES: Record<string, Language | undefined> = {
  c: "c",
  cpp: "c++",
  "cuda-cpp": "cuda",
  cuda: "cuda",
  "objective-c": "objective-c",
  "objective-cpp": "objective-c++",
};

/** Chooses the compile command with which each file is parsed. */
export class Contexts {
  private readonly chosen = new Map<string, Unit>();

  constructor(
    private readonly cache: IndexCache,
    public build: Build,
    public units: Units,
    /** A unit that is yet to be indexed and includes the file. */
    private readonly pendingIncluderOf: (path: string) => Unit | undefined,
  ) {}

  /** The file's own units, or else those that include it. The one in use comes first. */
  configurationsOf(path: string): Unit[] {
    const own = this.units.of(path);
    const stored = own.length > 0 ? own : includersOf(this.cache.store, this.units, path);
    const units = stored.length > 0 ? stored : [this.pendingIncluderOf(path) ?? []].flat();
    const chosen = this.chosen.get(path);
    if (!chosen) return units;
    // Changed flags give a unit a new key, so the choice passes to the most similar unit.
    const flags = new Set(chosen.command.arguments);
    const differences = ({ command }: Unit): number =>
      flags.size + command.arguments.length - 2 * command.arguments.filter((flag) => flags.has(flag)).length;
    const [best] = sortedBy(units, (unit) => [
      unit.key !== chosen.key,
      unit.command.file !== chosen.command.file,
      differences(unit),
    ]);
    return sortedBy(units, (unit) => [unit !== best]);
  }

  choose(path: string, unit: Unit): void {
    this.chosen.set(path, unit);
  }

  /** `openIncluder` is used for a file that nothing in the build includes. */
  planFor(path: string, { languageId, copyOf }: DocumentTraits = {}, openIncluder?: Command): Plan {
    if (copyOf !== undefined) {
      const { command, host } = this.planFor(copyOf, { languageId });
      return { unit: undefined, host: undefined, command: { ...(command ?? host)!, file: path } };
    }
    const [unit] = this.configurationsOf(path);
    if (unit?.command.file === path) return { unit, command: unit.command, host: undefined };
    const host = unit?.command ?? openIncluder;
    if (host)
      return {
        unit,
        host,
        command: /^(?:\.h(?:h|pp|xx|\+\+)?|\.cuh)?$/i.test(extname(path))
          ? asLanguage(host, path, host.language)
          : undefined,
      };
    const borrowed = this.build.borrow(path);
    const language = extname(path) === "" ? EDITOR_LANGUAGES[languageId ?? ""] : undefined;
    return { unit, host, command: language ? asLanguage(borrowed, path, language) : borrowed };
  }
}

/** The units that have parsed a file, best first. */
export function includersOf(store: Store, units: Units, path: string): Unit[] {
  const includers = store.unitsIncluding(path).flatMap((key) => units.get(key) ?? []);
  return byLikelihood(includers, units, path);
}
