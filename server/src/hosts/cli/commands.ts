import type { Command } from "commander";
import { upTo } from "../shared/option-values.js";
import { addProjectOptions } from "../shared/project-options.js";

export const SUBJECT =
  "a name such as area or geometry::Circle::area, FILE:LINE:COLUMN counting from 1, or FILE:LINE:NAME";

/** What a module needs to add its subcommands. */
export interface Commands {
  /** A subcommand with `--json` that needs no project. */
  plain(usage: string, description: string): Command;
  /** A subcommand with `--json` and the project options. */
  command(usage: string, description: string): Command;
  /** The same, with a position or a name as its argument. */
  query(name: string, description: string): Command;
}

export function commandsOf(parent: Command): Commands {
  const plain = (usage: string, description: string): Command =>
    parent.command(usage).description(description).option("--json", "print JSON");
  const command = (usage: string, description: string): Command =>
    addProjectOptions(plain(usage, description));
  const query = (name: string, description: string): Command =>
    command(name, description).argument("<subject>", SUBJECT);
  return { plain, command, query };
}

/** For a command that prints a list. */
export function withLimit(command: Command): Command {
  return command.option(
    "--limit <count>",
    "print at most so many, and say how many there are",
    upTo(1_000_000_000),
  );
}

/** Makes the number that `action` returns the exit status. */
export function exitWith<Arguments extends unknown[]>(
  action: (...values: Arguments) => Promise<number>,
): (...values: Arguments) => Promise<void> {
  return async (...values) => {
    process.exitCode = await action(...values);
  };
}
