import { Option } from "commander";
import type { AnalyzeOptions, MapOptions } from "./analyze.js";
import { exitWith, withLimit, type Commands } from "./commands.js";
import { fileName, fileNames, upTo } from "../shared/option-values.js";

export function addAnalysisCommands(commands: Commands): void {
  withLimit(
    commands.command("analyze", "run clang's static analyser, following calls from one file into another"),
  )
    .argument("[files...]", "sources, headers or folders (default: the whole build)", fileNames)
    .addOption(
      new Option("--format <format>", "how to print the findings")
        .choices(["text", "sarif"])
        .conflicts("json"),
    )
    .option("-o, --output <file>", "write the findings there", fileName)
    .option("--check", "exit with status 1 if there are findings")
    .option("--clang <path>", "the clang to run (default: the one that goes with libclang)")
    .option("--timeout <seconds>", "the time allowed for one unit", upTo(999_999), 600)
    .addHelpText(
      "after",
      "\nExit status: 0 analysed, 1 findings with --check, 2 error or a unit that was not analysed.",
    )
    .action(
      exitWith(async (files: string[], options: AnalyzeOptions) =>
        (await import("./analyze.js")).analyzeFiles(files, options),
      ),
    );
  commands
    .command(
      "extdef-map",
      "write externalDefMap.txt and invocations.yaml, for running clang's analyser yourself",
    )
    .argument("[file]", "the source whose program decides between several definitions of a name", fileName)
    .option("-o, --output <folder>", "where to write them", fileName, ".")
    .action(
      exitWith(async (file: string | undefined, options: MapOptions) =>
        (await import("./analyze.js")).writeMap(file, options),
      ),
    );
}
