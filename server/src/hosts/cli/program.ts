import { Command, CommanderError, Option } from "commander";
import { messageOf, UserError } from "../../base/problem.js";
import { version } from "../../base/version.js";
import { ROLE_NAMES } from "../shared/places.js";
import { addAnalysisCommands } from "./analysis.js";
import { addCodeBaseCommands } from "./code-base.js";
import { exitWith } from "./commands.js";
import { doctor } from "./doctor.js";
import { addIndexCommands } from "./index.js";
import { addProjectOptions, Exit, type CommonOptions } from "./open.js";
import { hover, locate, references } from "./queries.js";
import { addUnitCommands, withTwoDashes } from "./units.js";
import { fileName, someOf } from "./values.js";

const SUBJECT = "FILE:LINE:COLUMN, counting from 1, or a name such as area or geometry::Circle::area";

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

  const plain = (usage: string, description: string): Command =>
    program.command(usage).description(description).option("--json", "print JSON");
  const command = (usage: string, description: string): Command =>
    addProjectOptions(plain(usage, description));
  const query = (name: string, description: string): Command =>
    command(name, description).argument("<subject>", SUBJECT);
  const commands = { plain, command, query };

  addIndexCommands(commands);
  for (const name of ["definition", "declaration"] as const) {
    query(name, `print the ${name} of a symbol`).action(
      exitWith((subject: string, options: CommonOptions) => locate(name, subject, options)),
    );
  }
  query("references", "print every use of a symbol")
    .addOption(
      new Option(
        "--role <roles>",
        `only uses with one of these roles, separated by commas: ${ROLE_NAMES.join(", ")}`,
      ).argParser(someOf(ROLE_NAMES, new Map([["address-taken", "address"]]))),
    )
    .option("--no-declarations", "leave out declarations and definitions")
    .action(exitWith(references));
  query("hover", "print a symbol's declaration and documentation")
    .option("--markdown", "print Markdown, as editors get it")
    .action(exitWith(hover));
  addCodeBaseCommands(commands);
  addUnitCommands(commands);
  addAnalysisCommands(commands);
  command("doctor", "say which libclang, database and arguments are in use, and what is wrong")
    .argument("[file]", "a source or header to look into", fileName)
    .action(exitWith(doctor));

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
