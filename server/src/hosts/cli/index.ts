import { InvalidArgumentError } from "commander";
import { displayPath } from "../../base/files/files.js";
import { plural } from "../../base/listing.js";
import { UserError, type Problem } from "../../base/problem.js";
import {
  assertWritable,
  indexReport,
  MAX_SHARDS,
  mergeShards,
  parseShard,
  shardName,
  writeIndexFile,
  type Shard,
} from "../../engine/api.js";
import { problemsOfUnits, type UnitProblems } from "../shared/unit-problems.js";
import { exitWith, type Commands } from "./commands.js";
import {
  bringUpToDate,
  Exit,
  printJson,
  sayProblem,
  untilSignalled,
  withProject,
  type CommonOptions,
} from "./open.js";
import { fileName, fileNames } from "../shared/option-values.js";

const MAX_NAMED = 5;

interface IndexOptions extends CommonOptions {
  output?: string;
  shard?: Shard;
}

export function addIndexCommands(commands: Commands): void {
  commands
    .command("index", "bring the index up to date")
    .option("-o, --output <file>", "also write it as one file, for --index", fileName)
    .option(
      "--shard <I/N>",
      "index only shard I of N, counting from 1, for `clindex merge`; needs -o",
      asShard,
    )
    .action(exitWith(index));
  commands
    .plain("merge", "join the shards that `clindex index --shard` has written")
    .argument("<part...>", "every shard, in any order", fileNames)
    .requiredOption("-o, --output <file>", "the index to write", fileName)
    .action(exitWith(merge));
}

function asShard(text: string): Shard {
  const parsed = parseShard(text);
  if (parsed) return parsed;
  throw new InvalidArgumentError(
    `It must be I/N, such as 2/8, with I from 1 to N and N at most ${MAX_SHARDS}.`,
  );
}

function index(options: IndexOptions): Promise<number> {
  const start = performance.now();
  const { output, shard } = options;
  if (shard && output === undefined) throw new UserError("--shard needs -o FILE, to write the shard to.");
  if (output !== undefined) assertWritable(output, options.index === undefined ? [] : [options.index]);
  return withProject(options, { shard }, async (project) => {
    const problems: Problem[] = [];
    project.on("problem", (problem) => problems.push(problem));
    await bringUpToDate(project, sayProblem);
    const report = await indexReport(project);
    const { description, hasUnits, parsed } = report;
    if (report.isStandalone) throw new UserError(`Nothing can be indexed. ${description}`);
    if (output !== undefined) {
      if (!hasUnits) throw new UserError(`There is nothing to write to ${output}. ${description}`);
      await writeIndexFile(project, output);
    }
    const shown = (path: string): string => displayPath(project.root, path);
    const listed = (reasons: ReadonlyMap<string, string>): { path: string; reason: string }[] =>
      [...reasons].map(([path, reason]) => ({ path: shown(path), reason }));
    const units = report.units.map((unit) => ({ ...unit, path: shown(unit.path) }));
    const summary = {
      build: description,
      index: shard ? output : report.file,
      output,
      shard: shard && shardName(shard),
      units: units.length,
      parsed: parsed.size,
      shared: report.shared,
      unshared: listed(report.unshared),
      upToDate: units.filter(({ key }) => !parsed.has(key)).length,
      ...problemsOfUnits(units),
      skipped: listed(report.skipped),
      problems,
      seconds: secondsSince(start),
    };
    if (options.json) printJson(summary);
    else {
      const { failed, skipped } = summary;
      const rest = [
        failed.length > 0 && `${failed.length} failed`,
        skipped.length > 0 && `${skipped.length} skipped`,
      ];
      console.log(description);
      console.log(
        `${plural(units.length, "unit")} in ${summary.seconds.toFixed(1)} s: ${[`${summary.parsed} parsed`, `${summary.upToDate} up to date`, ...rest].filter(Boolean).join(", ")}.`,
      );
      printErrors(summary, "`clindex doctor` lists them");
      if (output !== undefined)
        console.log(`Wrote ${shard ? `shard ${shardName(shard)} to ` : ""}${output}.`);
    }
    return hasUnits ? Exit.Found : Exit.NothingFound;
  });
}

async function merge(parts: string[], { output, json }: { output: string; json?: boolean }): Promise<number> {
  const start = performance.now();
  const units = await untilSignalled(() => mergeShards(parts, output));
  const summary = {
    output,
    shards: parts.length,
    units: units.length,
    ...problemsOfUnits(units),
    seconds: secondsSince(start),
  };
  if (json) printJson(summary);
  else {
    for (const { path, reason } of summary.failed)
      console.error(`warning: ${path} is left out, because ${reason}.`);
    printErrors(summary, "--json lists them");
    console.log(`Wrote ${plural(units.length, "unit")} from ${plural(parts.length, "shard")} to ${output}.`);
  }
  return Exit.Found;
}

function printErrors({ withErrors }: UnitProblems, hint: string): void {
  if (withErrors.length > 0)
    console.log(`${plural(withErrors.length, "unit")} with compiler errors, which may hide some uses:`);
  for (const { path, firstError } of withErrors.slice(0, MAX_NAMED))
    console.log(`  ${firstError.startsWith(`${path}:`) ? "" : `${path}: `}${firstError}`);
  if (withErrors.length > MAX_NAMED) console.log(`  and ${withErrors.length - MAX_NAMED} more; ${hint}`);
}

function secondsSince(start: number): number {
  return Math.round(performance.now() - start) / 1000;
}
