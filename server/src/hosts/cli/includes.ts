import { fileName, upTo } from "../shared/option-values.js";
import { includers, includes } from "../shared/questions/includes.js";
import { withLimit, type Commands } from "./commands.js";
import { listing } from "./listing.js";

export function addIncludeCommands(commands: Commands): void {
  for (const [name, ask, description] of [
    ["includes", includes, "print what a file includes"],
    ["includers", includers, "print the lines that include a file"],
  ] as const) {
    const command = withLimit(commands.command(name, description))
      .argument("<file>", "a source or header", fileName)
      .option("--transitive", "also by way of other files")
      .option("--depth <steps>", "the same, in at most so many steps", upTo(1000))
      .action(listing(ask));
    if (ask === includes) command.option("--library", "also follow system headers");
  }
}
