import { groupBy, preferring, sortedBy } from "../../base/collections.js";
import { compareText, pathDistance } from "../../base/files/paths.js";
import type { Unit } from "../../index/units.js";
import type { Definition } from "./definitions.js";

export interface DefinitionChoice {
  /**
   * One for each USR. Those of one file come from the same unit, since the analyser takes one command for each
   * file.
   */
  chosen: Definition[];
  /** For each name that is left out as ambiguous, its candidate definitions. */
  ambiguous: Definition[][];
}

export interface Caller {
  unit: Unit;
  /** Whether the analyser can import code from `other` into the caller's unit. */
  accepts: (other: Unit) => boolean;
}

const MAIN = /^c:@F@main(?:#|$)/;

/** Chooses one definition for each USR. With a caller, prefers the one that the caller's program would link. */
export function chooseDefinitions(definitions: Map<string, Definition[]>, caller?: Caller): DefinitionChoice {
  const all = [...definitions.values()].flat();
  const programs = new Set(all.flatMap(({ usr, unit }) => (MAIN.test(usr) ? unit.command.targets : [])));
  const isOnlyInPrograms = ({ command: { targets } }: Unit): boolean =>
    targets.length > 0 && targets.every((target) => programs.has(target));
  const configurations = configurationsFor(new Set(all.map(({ unit }) => unit)), caller);
  const choice: DefinitionChoice = { chosen: [], ambiguous: [] };
  for (const usr of [...definitions.keys()].sort(compareText)) {
    let candidates = definitions.get(usr)!.filter(({ unit }) => configurations.has(unit));
    if (caller) candidates = linkedWith(caller.unit, candidates, isOnlyInPrograms);
    candidates = preferring(candidates, ({ isWeak }) => !isWeak);
    if (caller) {
      // A program's own definition overrides a library's. A library prefers library code, since any program may link
      // it.
      const isInProgram = isOnlyInPrograms(caller.unit);
      candidates = preferring(candidates, ({ unit }) => isOnlyInPrograms(unit) === isInProgram);
      candidates = preferring(candidates, ({ unit }) => caller.accepts(unit));
      candidates = nearest(caller.unit, candidates);
    }
    if (candidates.length === 1) choice.chosen.push(candidates[0]!);
    else if (candidates.length > 1 && !MAIN.test(usr)) choice.ambiguous.push(candidates);
  }
  return choice;
}

function shareTarget(a: Unit, b: Unit): boolean {
  return a === b || a.command.targets.some((target) => b.command.targets.includes(target));
}

/** One unit for each file: the one configured most like the caller, or else the first. */
function configurationsFor(units: Set<Unit>, caller: Caller | undefined): Set<Unit> {
  const flags = new Set(caller?.unit.command.arguments);
  const differences = ({ command }: Unit): number =>
    command.arguments.length - 2 * command.arguments.filter((flag) => flags.has(flag)).length;
  const best = (ofFile: Unit[]): Unit =>
    caller && ofFile.length > 1
      ? sortedBy(ofFile, (unit) => [
          !shareTarget(caller.unit, unit),
          !caller.accepts(unit),
          differences(unit),
        ])[0]!
      : ofFile[0]!;
  return new Set([...groupBy(units, ({ command }) => command.file).values()].map(best));
}

/** The candidates that may be linked with the caller: any library, but never another program. */
function linkedWith(
  caller: Unit,
  candidates: Definition[],
  isOnlyInPrograms: (unit: Unit) => boolean,
): Definition[] {
  const own = candidates.filter(({ unit }) => shareTarget(caller, unit));
  if (own.length > 0) return own;
  return isOnlyInPrograms(caller) ? candidates.filter(({ unit }) => !isOnlyInPrograms(unit)) : candidates;
}

function nearest({ command }: Unit, candidates: Definition[]): Definition[] {
  if (candidates.length < 2) return candidates;
  const distances = candidates.map(({ unit }) => pathDistance(command.file, unit.command.file));
  const least = Math.min(...distances);
  return candidates.filter((_, at) => distances[at] === least);
}
