import { Option } from "commander";
import { fileName, upTo } from "../shared/option-values.js";
import { sourcePath } from "../shared/places.js";
import { pathShowerOf } from "../shared/questions/context.js";
import { includers, includes, type IncludeOptions } from "../shared/questions/includes.js";
import { exitWith, withLimit, type Commands } from "./commands.js";
import { includesToDot, toSvg } from "./graph.js";
import { cutNote, printListing, sayIfCut, sayWarning, withContext, type ListOptions } from "./listing.js";
import { Exit } from "./open.js";

interface Options extends ListOptions, IncludeOptions {
  format?: "text" | "dot" | "svg";
}

export function addIncludeCommands(commands: Commands): void {
  for (const [name, ask, description] of [
    ["includes", includes, "print what a file includes"],
    ["includers", includers, "print the lines that include a file"],
  ] as const) {
    const command = withLimit(commands.command(name, description))
      .argument("<file>", "a source or header", fileName)
      .option("--transitive", "also by way of other files")
      .option("--depth <steps>", "the same, in at most so many steps", upTo(1000))
      .addOption(
        new Option("--format <format>", "text, or a graph").choices(["text", "dot", "svg"]).conflicts("json"),
      )
      .action(exitWith((file: string, options: Options) => print(ask, file, options)));
    if (ask === includes) command.option("--library", "also follow system headers");
  }
}

function print(ask: typeof includes, file: string, options: Options): Promise<number> {
  const { format = "text", limit } = options;
  return withContext(options, async (context) => {
    const found = await ask(context, file, options);
    const { total, noun, warnings } = found;
    if (format === "text") return printListing(found, options);
    const lines = found.items(0, limit);
    const notes = [...warnings, ...(lines.length < total ? [cutNote(lines.length, total, noun)] : [])];
    const dot = includesToDot(pathShowerOf(context)(sourcePath(file)), lines, notes);
    console.log(format === "dot" ? dot : await toSvg(dot, lines.length));
    warnings.forEach(sayWarning);
    sayIfCut(lines.length, total, noun);
    return total > 0 ? Exit.Found : Exit.NothingFound;
  });
}
