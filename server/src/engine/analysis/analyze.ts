import { rmSync } from "node:fs";
import { join } from "node:path";
import { groupBy, memoize, sortedBy, uniqueBy } from "../../base/collections.js";
import { displayPath } from "../../base/files/files.js";
import { listOf } from "../../base/listing.js";
import type { Problem } from "../../base/problem.js";
import { withScratch } from "../../index/portable/scratch.js";
import type { Unit } from "../../index/units.js";
import { chooseDefinitions, type DefinitionChoice } from "./choice.js";
import type { Clang } from "./clang.js";
import type { Definition, Linkage } from "./definitions.js";
import { mergeFindings, type Finding, type IdentifiedFinding } from "./findings.js";
import { writeMapFiles } from "./map-files.js";
import { runAnalyser } from "./run.js";

export interface AnalysisOptions {
  root: string;
  clang: Clang;
  linkage: Linkage;
  units: Unit[];
  jobs: number;
  timeoutSeconds: number;
  onUnitDone: () => void;
}

export interface Analysis {
  findings: IdentifiedFinding[];
  /** An error for each unit that was not analysed, and warnings about calls that were not followed. */
  problems: Problem[];
}

/** Runs clang's static analyser on each unit, importing definitions from the other units of its program. */
export async function analyze(options: AnalysisOptions): Promise<Analysis> {
  const stop = new AbortController();
  const abort = (): void => stop.abort();
  const queue = options.units.entries();
  const results: { findings: Finding[]; problems: Problem[] }[] = [];
  const work = async (scratch: string): Promise<void> => {
    for (const [at, unit] of queue) {
      if (stop.signal.aborted) return;
      const folder = join(scratch, String(at));
      results[at] = await analyzeUnit(options, unit, folder, stop.signal);
      rmSync(folder, { recursive: true, force: true });
      options.onUnitDone();
    }
  };
  process.once("exit", abort);
  try {
    await withScratch((scratch) => Promise.all(Array.from({ length: options.jobs }, () => work(scratch))));
  } finally {
    process.off("exit", abort);
    abort();
  }
  return {
    findings: mergeFindings(
      options.root,
      results.flatMap(({ findings }) => findings),
    ),
    problems: uniqueBy(
      results.flatMap(({ problems }) => problems),
      ({ message }) => message,
    ),
  };
}

async function analyzeUnit(
  { root, clang, linkage, timeoutSeconds }: AnalysisOptions,
  unit: Unit,
  folder: string,
  signal: AbortSignal,
): Promise<{ findings: Finding[]; problems: Problem[] }> {
  const { command } = unit;
  const file = displayPath(root, command.file);
  const { chosen, mismatches, ambiguous } = importsFor(root, clang, linkage, unit);
  writeMapFiles(folder, chosen, { major: clang.major, argumentsOf: (one) => clang.argumentsOf(one) });
  const { findings, failure, limitation } = await runAnalyser(clang, command, folder, {
    timeoutSeconds,
    signal,
  });
  const warnings = [
    ...mismatches,
    ...ambiguous.map((candidates) => `${file} uses ${describeAmbiguity(root, candidates)}`),
    ...(limitation ? [`Some calls from ${file} were not followed: ${limitation}.`] : []),
  ];
  const problems = warnings.map((message): Problem => ({ severity: "warning", message }));
  if (failure) problems.push({ severity: "error", message: `${file} was not analysed, because ${failure}.` });
  return { findings, problems };
}

/** The definitions that the analyser can import into `unit`, and the ones that it uses but cannot import. */
function importsFor(
  root: string,
  clang: Clang,
  linkage: Linkage,
  unit: Unit,
): DefinitionChoice & { mismatches: string[] } {
  const own = clang.dialectOf(unit.command);
  const mismatchWith = memoize(({ command }: Unit): string | undefined => {
    const other = clang.dialectOf(command);
    const aspect = (["language", "target"] as const).find((key) => own[key] !== other[key]);
    return aspect && `a mismatch of ${aspect} (${own[aspect]} and ${other[aspect]})`;
  });
  const accepts = (other: Unit): boolean => mismatchWith(other) === undefined;
  const { chosen, ambiguous } = chooseDefinitions(linkage.definitions, { unit, accepts });
  const isNeeded = ({ usr }: Definition): boolean => linkage.undefinedUses.get(unit.key)?.has(usr) === true;
  const refused = groupBy(
    chosen.filter((one) => isNeeded(one) && !accepts(one.unit)),
    (one) => one.unit,
  );
  const shown = ({ command }: Unit): string => displayPath(root, command.file);
  return {
    chosen: chosen.filter((one) => accepts(one.unit)),
    ambiguous: ambiguous.filter((candidates) => candidates.some(isNeeded)),
    mismatches: [...refused].map(
      ([other, names]) =>
        `The analysis of ${shown(unit)} does not follow ${listOf(names.map(({ name }) => name))} into ${shown(other)}, because of ${mismatchWith(other)}.`,
    ),
  };
}

function describeAmbiguity(root: string, candidates: Definition[]): string {
  const files = sortedBy(
    candidates.map(({ unit }) => displayPath(root, unit.command.file)),
    (path) => [path],
  );
  return `${candidates[0]!.name}, which is left out: it has several definitions (${listOf(files)}), and the build does not show which is linked.`;
}
