import { Command, CommanderError } from "commander";
import { messageOf, UserError } from "../../base/problem.js";
import { version } from "../../base/version.js";
import { describeMcp } from "../shared/project-options.js";
import { addAnalysisCommands } from "./analysis.js";
import { addCodeBaseCommands } from "./code-base.js";
import { addCheckCommands } from "./checks.js";
import { commandsOf, exitWith } from "./commands.js";
import { doctor } from "./doctor.js";
import { addIndexCommands } from "./index.js";
import { addNoteCommands } from "./notes.js";
import { Exit } from "./open.js";
import { addQueryCommands } from "./queries.js";
import { addRenameCommand } from "./rename.js";
import { addUnitCommands, withTwoDashes } from "./units.js";
import { fileName } from "../shared/option-values.js";

export async function run(argv: string[]): Promise<void> {
  // A reader such as `head` may leave early.
  process.stdout.on("error", () => process.exit(Exit.Found));
  const program = new Command("clindex")
    .description(
      "A language server for C and C++, and its index as a tool: names, calls, syntax trees and analysis.",
    )
    .version(version)
    .option("--stdio", "run as a language server")
    .addHelpText("after", "\nExit status: 0 found, 1 nothing found, 2 error.")
    .showHelpAfterError("Run `clindex --help` for the usage.")
    .exitOverride();

  const commands = commandsOf(program);
  addIndexCommands(commands);
  addQueryCommands(commands);
  addCodeBaseCommands(commands);
  addCheckCommands(commands);
  addRenameCommand(commands);
  addNoteCommands(program);
  addUnitCommands(commands);
  addAnalysisCommands(commands);
  commands
    .command("doctor", "say which libclang, database and arguments are in use, and what is wrong")
    .argument("[file]", "a source or header to look into", fileName)
    .option("--configure", "first configure a CMake or Meson project into the cache folder; needs trust")
    .action(exitWith(doctor));
  // The launcher takes this command, so that no other loads its SDK.
  describeMcp(program.command("mcp")).action(() => {
    throw new UserError("`mcp` must be the first argument.");
  });

  try {
    await program.parseAsync(withTwoDashes(argv));
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? Exit.Found : Exit.Error;
    else {
      console.error(
        `clindex: ${error instanceof UserError ? error.message : ((error as Error).stack ?? messageOf(error))}`,
      );
      process.exitCode = Exit.Error;
    }
  }
}
