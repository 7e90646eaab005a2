import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "../../base/command.js";
import { isCxx } from "../../build/flags/language.js";
import { driverArguments } from "../../build/trust/gate.js";
import type { Definition } from "./definitions.js";

/** The file names that the analyser looks for in its `ctu-dir`. */
export const MAP_FILE = "externalDefMap.txt";
export const INVOCATIONS_FILE = "invocations.yaml";

/** Before this version, map lines had no length prefix, so a USR could not contain a space. */
const FIRST_WITH_LENGTHS = 15;

export interface MapFormat {
  major: number | undefined;
  argumentsOf: (command: Command) => readonly string[];
}

/** Writes the definition map and the invocation list for on-demand cross-unit analysis. */
export function writeMapFiles(
  folder: string,
  definitions: Definition[],
  { major, argumentsOf }: MapFormat,
): void {
  const hasLengths = major === undefined || major >= FIRST_WITH_LENGTHS;
  const usable = definitions.filter(
    ({ usr, unit }) => !/[\r\n]/.test(usr + unit.command.file) && (hasLengths || !usr.includes(" ")),
  );
  const lines = usable.map(
    ({ usr, unit }) => `${hasLengths ? `${Buffer.byteLength(usr)}:` : ""}${usr} ${unit.command.file}\n`,
  );
  // JSON strings and arrays are valid YAML.
  const invocations = [...new Set(usable.map(({ unit }) => unit.command))]
    .map((command) => {
      const driver = isCxx(command.language) ? "clang++" : "clang";
      return `${JSON.stringify(command.file)}: ${JSON.stringify([driver, ...compileArguments(command, argumentsOf(command), major)])}\n`;
    })
    .sort();
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, MAP_FILE), lines.join(""));
  writeFileSync(join(folder, INVOCATIONS_FILE), invocations.join("") || "{}\n");
}

/** The arguments to compile a unit for analysis. -Wno-everything also disables warnings that are errors by default. */
export function compileArguments(
  command: Command,
  args: readonly string[],
  major: number | undefined,
): string[] {
  const gated = driverArguments({ ...command, arguments: args }, major).args;
  return [...gated, "-Qunused-arguments", "-Wno-everything", command.file];
}
