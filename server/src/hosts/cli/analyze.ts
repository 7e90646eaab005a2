import { writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { isFolder } from "../../base/files/files.js";
import { isInside, realPath } from "../../base/files/paths.js";
import { listOf } from "../../base/listing.js";
import type { Location } from "../../base/position.js";
import { messageOf, UserError } from "../../base/problem.js";
import { isHeader, isSource } from "../../build/flags/language.js";
import { hostFor } from "../../build/llvm/host.js";
import { locateLibclang } from "../../build/llvm/locate.js";
import { loadSettings } from "../../build/settings/settings.js";
import { analyze, type Analysis } from "../../engine/analysis/analyze.js";
import { chooseDefinitions } from "../../engine/analysis/choice.js";
import { Clang } from "../../engine/analysis/clang.js";
import { readLinkage, type Linkage } from "../../engine/analysis/definitions.js";
import { INVOCATIONS_FILE, MAP_FILE, writeMapFiles } from "../../engine/analysis/map-files.js";
import { toSarif } from "../../engine/analysis/sarif.js";
import type { Engine } from "../../engine/project/engine.js";
import type { Project } from "../../engine/project/project.js";
import type { Unit } from "../../index/units.js";
import { placeShower, printable, sourcePath } from "../shared/places.js";
import {
  bringUpToDate,
  Exit,
  plural,
  printJson,
  progressBar,
  sayProblem,
  withProject,
  type CommonOptions,
} from "./open.js";

export interface AnalyzeOptions extends CommonOptions {
  format?: "text" | "sarif";
  output?: string;
  check?: boolean;
  clang?: string;
  timeout: number;
}

export interface MapOptions extends CommonOptions {
  output: string;
}

/** An analyser holds several syntax trees at once. */
const MB_PER_JOB = 1024;
const HAS_FINDINGS = 1;

export function analyzeFiles(written: string[], options: AnalyzeOptions): Promise<number> {
  // What can be wrong with the request is said before the wait for the index.
  const paths = written.map((name) => (isFolder(name) ? realPath(name) : sourcePath(name)));
  const { output } = options;
  if (output !== undefined) assertFitForReport(output, options.index ? [options.index] : []);
  return withProject(options, {}, async (project) => {
    const { root } = project;
    const { trustWorkspace = false } = options;
    const { settings } = loadSettings(root, {
      libclang: options.libclang && resolve(options.libclang),
      trustWorkspace,
    });
    const trust = { root, trustWorkspace };
    const libclang = locateLibclang(settings.libclang, hostFor(trust));
    const clang = Clang.locate(options.clang, libclang, trust);
    if (libclang.major !== undefined && clang.major !== libclang.major)
      console.error(
        `warning: ${clang.path} is version ${clang.major} and libclang is ${libclang.major}, so some definitions may not be found.`,
      );
    const engine = await engineWithSources(project);
    if (output !== undefined) assertFitForReport(output, engine.build.databases);
    const all = engine.contexts.units.all;
    const units =
      paths.length > 0
        ? [...new Set(paths.flatMap((path, at) => unitsFor(engine, path, written[at]!)))]
        : all;
    if (units.length === 0) throw new UserError(`There is nothing to analyse in ${root}.`);

    const { jobs, memoryMB } = engine.options.settings;
    const bar = progressBar("Analysing {bar} {value}/{total}");
    bar.start(units.length, 0);
    const analysis = await analyze({
      root,
      clang,
      linkage: linkageOf(engine),
      units,
      jobs: Math.max(1, Math.min(jobs, Math.floor(memoryMB / MB_PER_JOB))),
      timeoutSeconds: options.timeout,
      onUnitDone: () => bar.increment(),
    }).finally(() => bar.stop());

    const { findings, problems } = analysis;
    const data =
      options.format === "sarif"
        ? toSarif(root, clang.version, analysis)
        : options.json && { units: units.length, findings: shown(root, analysis), problems };
    const text = data ? `${JSON.stringify(data, undefined, 2)}\n` : toText(root, analysis);
    if (output === undefined) process.stdout.write(text);
    else writing(output, () => writeFileSync(output, text));
    problems.forEach(sayProblem);
    console.error(`${plural(findings.length, "finding")} in ${plural(units.length, "unit")}.`);
    if (problems.some(({ severity }) => severity === "error")) return Exit.Error;
    return options.check && findings.length > 0 ? HAS_FINDINGS : Exit.Found;
  });
}

export function writeMap(written: string | undefined, options: MapOptions): Promise<number> {
  const path = written === undefined ? undefined : sourcePath(written);
  return withProject(options, {}, async (project) => {
    const engine = await engineWithSources(project);
    const [unit] = path === undefined ? [] : unitsFor(engine, path, written!);
    const caller = unit && {
      unit,
      accepts: ({ command }: Unit) => command.language === unit.command.language,
    };
    const { chosen, ambiguous } = chooseDefinitions(linkageOf(engine).definitions, caller);
    const { output } = options;
    const format = {
      major: engine.libclang.major,
      argumentsOf: (command: Unit["command"]) => command.arguments,
    };
    writing(output, () => writeMapFiles(output, chosen, format));
    const [map, invocations] = [join(output, MAP_FILE), join(output, INVOCATIONS_FILE)];
    if (ambiguous.length > 0) {
      const names = listOf(ambiguous.map((rivals) => rivals[0]!.name));
      const cure = unit
        ? "The build does not tell which is linked"
        : "Name a source, to let its program decide";
      const message = `The map leaves out what has several definitions: ${names}. ${cure}; --json lists them.`;
      sayProblem({ severity: "warning", message });
    }
    if (options.json) {
      printJson({
        map: resolve(map),
        invocations: resolve(invocations),
        definitions: chosen.length,
        ambiguous: ambiguous.map((rivals) => ({
          name: rivals[0]!.name,
          files: rivals.map((one) => one.unit.command.file),
        })),
      });
    } else
      console.log(
        `Wrote ${plural(chosen.length, "definition")} to ${map}, and their commands to ${invocations}.`,
      );
    return chosen.length > 0 ? Exit.Found : Exit.NothingFound;
  });
}

async function engineWithSources(project: Project): Promise<Engine> {
  const { engine } = await bringUpToDate(project);
  if (engine.isStandalone) throw new UserError(`The analyser needs the sources. ${engine.build.description}`);
  return engine;
}

function assertFitForReport(output: string, inputs: string[]): void {
  const refuse = (reason: string): never => {
    throw new UserError(`${output} cannot be written: ${reason}.`);
  };
  const path = realPath(output);
  if (isFolder(path)) refuse("it is a folder");
  if (!isFolder(dirname(path))) refuse("its folder does not exist");
  if (isSource(path) || isHeader(path)) refuse("it is named like a source file");
  if (inputs.map((input) => realPath(input)).includes(path)) refuse("it is also an input");
}

/** A source's configurations, the units that include a header, or those of all sources in a folder. */
function unitsFor(engine: Engine, path: string, written: string): Unit[] {
  const { contexts, build } = engine;
  const units = isFolder(path)
    ? contexts.units.all.filter(({ command }) => isInside(path, command.file))
    : engine.guarded(() => contexts.configurationsOf(path));
  if (units.length > 0) return units;
  const reason =
    build.skipped.get(path) ?? `the build compiles ${isFolder(path) ? "nothing in it" : "no such file"}`;
  throw new UserError(`${written} cannot be analysed: ${reason}.`);
}

function linkageOf(engine: Engine): Linkage {
  return engine.read(undefined, (snapshot) =>
    readLinkage(snapshot, engine.cache.store, engine.contexts.units.all),
  );
}

function writing(path: string, action: () => void): void {
  try {
    action();
  } catch (error) {
    throw new UserError(`${path} cannot be written: ${messageOf(error)}`);
  }
}

interface ShownNote {
  path: string;
  line: number;
  column: number;
  message: string;
}

function shown(
  root: string,
  { findings }: Analysis,
): (ShownNote & { checker: string; function?: string; fingerprint: string; notes: ShownNote[] })[] {
  const show = placeShower(root);
  const note = (place: Location & { message: string }): ShownNote => {
    const { path, line, column } = show(place);
    return { path, line, column, message: place.message };
  };
  return findings.map((finding) => ({
    ...note(finding),
    checker: finding.checker,
    function: finding.function,
    fingerprint: finding.fingerprint,
    notes: finding.steps.map(note),
  }));
}

function toText(root: string, analysis: Analysis): string {
  const line = (label: string, { path, line, column, message }: ShownNote): string =>
    `${path}:${line}:${column}: ${label}: ${message}`;
  return shown(root, analysis)
    .flatMap((finding) => [
      `${line("warning", finding)} [${finding.checker}]`,
      // The last step is the finding itself.
      ...finding.notes.map((note) => line("note", note)).filter((note) => note !== line("note", finding)),
    ])
    .map((text) => `${printable(text)}\n`)
    .join("");
}
