import { writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { isFolder } from "../../base/files/files.js";
import { realPath } from "../../base/files/paths.js";
import { listOf, plural } from "../../base/listing.js";
import type { Location } from "../../base/position.js";
import { messageOf, UserError } from "../../base/problem.js";
import { isHeader, isSource } from "../../build/flags/language.js";
import { hostFor } from "../../build/llvm/host.js";
import { locateLibclang } from "../../build/llvm/locate.js";
import { loadSettings } from "../../build/settings/settings.js";
import {
  analysisInput,
  analyze,
  chooseDefinitions,
  Clang,
  INVOCATIONS_FILE,
  MAP_FILE,
  toolsOf,
  toSarif,
  writeMapFiles,
  type Analysis,
  type Unit,
} from "../../engine/api.js";
import { placeShower, printable, sourcePath } from "../shared/places.js";
import { sayIfCut, type ListOptions } from "./listing.js";
import {
  bringUpToDate,
  Exit,
  printJson,
  progressBar,
  sayProblem,
  withProject,
  type CommonOptions,
} from "./open.js";

export interface AnalyzeOptions extends ListOptions {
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
  // Bad arguments are reported before waiting for the index.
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
    const workspace = await bringUpToDate(project);
    const { databases, units, linkage } = await analysisInput(
      workspace,
      paths.map((path, at) => [path, written[at]!]),
    );
    if (output !== undefined) assertFitForReport(output, databases);
    if (units.length === 0) throw new UserError(`There is nothing to analyse in ${root}.`);

    const { jobs, memoryMB } = (await toolsOf(project)).settings;
    const bar = progressBar("Analysing {bar} {value}/{total}");
    bar.start(units.length, 0);
    const analysis = await analyze({
      root,
      clang,
      linkage,
      units,
      jobs: Math.max(1, Math.min(jobs, Math.floor(memoryMB / MB_PER_JOB))),
      timeoutSeconds: options.timeout,
      onUnitDone: () => bar.increment(),
    }).finally(() => bar.stop());

    const { findings, problems } = analysis;
    const kept = { ...analysis, findings: findings.slice(0, options.limit) };
    const data =
      options.format === "sarif"
        ? toSarif(root, clang.version, kept)
        : options.json && { units: units.length, findings: shown(root, kept), problems };
    const text = data ? `${JSON.stringify(data, undefined, 2)}\n` : toText(root, kept);
    if (output === undefined) process.stdout.write(text);
    else writing(output, () => writeFileSync(output, text));
    problems.forEach(sayProblem);
    sayIfCut(kept.findings.length, findings.length, "finding");
    console.error(`${plural(findings.length, "finding")} in ${plural(units.length, "unit")}.`);
    if (problems.some(({ severity }) => severity === "error")) return Exit.Error;
    return options.check && findings.length > 0 ? HAS_FINDINGS : Exit.Found;
  });
}

export function writeMap(written: string | undefined, options: MapOptions): Promise<number> {
  const path = written === undefined ? undefined : sourcePath(written);
  return withProject(options, {}, async (project) => {
    const named: [string, string][] = path === undefined ? [] : [[path, written!]];
    const { units, linkage } = await analysisInput(await bringUpToDate(project), named);
    const unit = path === undefined ? undefined : units[0];
    const caller = unit && {
      unit,
      accepts: ({ command }: Unit) => command.language === unit.command.language,
    };
    const { chosen, ambiguous } = chooseDefinitions(linkage.definitions, caller);
    const { output } = options;
    const format = {
      major: (await toolsOf(project)).libclang.major,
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
