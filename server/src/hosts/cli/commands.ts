import type { Command } from "commander";

/** What a module needs to add its subcommands. */
export interface Commands {
  /** A subcommand with `--json` that needs no project. */
  plain(usage: string, description: string): Command;
  /** A subcommand with `--json` and the project options. */
  command(usage: string, description: string): Command;
  /** The same, with a position or a name as its argument. */
  query(name: string, description: string): Command;
}

/** Makes the number that `action` returns the exit status. */
export function exitWith<Arguments extends unknown[]>(
  action: (...values: Arguments) => Promise<number>,
): (...values: Arguments) => Promise<void> {
  return async (...values) => {
    process.exitCode = await action(...values);
  };
}
