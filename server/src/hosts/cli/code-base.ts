import { Option } from "commander";
import { DEFAULT_BOUNDS } from "../shared/questions/calls.js";
import { calls } from "./calls.js";
import { KIND_NAMES, symbols } from "../shared/questions/symbols.js";
import { exitWith, withLimit, type Commands } from "./commands.js";
import { addIncludeCommands } from "./includes.js";
import { listing } from "./listing.js";
import { fileNames, someOf, upTo } from "../shared/option-values.js";

export function addCodeBaseCommands(commands: Commands): void {
  withLimit(commands.command("symbols", "list the project's symbols"))
    .argument("[name]", "a part of the name in any case, or all of it with * and ?; it may be qualified")
    .option("--kind <kinds>", `only these, separated by commas: ${KIND_NAMES.join(", ")}`, someOf(KIND_NAMES))
    .option("--file <path>", "only what this file, folder or glob declares; may be repeated", fileNames)
    .option("--library", "also list what system headers declare")
    .action(listing(symbols));
  addIncludeCommands(commands);

  const { tree, paths } = DEFAULT_BOUNDS;
  commands
    .query("calls", "print the tree of what a function calls")
    .option("--callers", "print the tree of its callers instead")
    .addOption(
      new Option("--to <subject>", "print the call paths to this function instead").conflicts("callers"),
    )
    .option(
      "--depth <calls>",
      `follow at most so many calls in a row (default: ${tree.depth}; with --to: ${paths.depth})`,
      upTo(1000),
    )
    .option(
      "--limit <count>",
      `print at most so many calls (default: ${tree.limit}), or paths (default: ${paths.limit})`,
      upTo(100_000),
    )
    .option("--callbacks", "count taking a function's address as a call")
    .option("--no-indirect", "leave out the calls through pointers, callbacks and signals")
    .option("--no-library", "leave out what system headers declare")
    .addOption(
      new Option("--format <format>", "text, or a graph").choices(["text", "dot", "svg"]).conflicts("json"),
    )
    .action(exitWith(calls));
}
