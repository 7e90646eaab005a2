import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "../../base/command.js";
import { isCxx } from "../../build/flags/language.js";
import { driverArguments } from "../../build/trust/gate.js";
import type { Definition } from "./definitions.js";

/** The names that the analyser looks for in its `ctu-dir`. */
export const MAP_FILE = "externalDefMap.txt";
export const INVOCATIONS_FILE = "invocations.yaml";

/** Before this version a line of the map had no length, so a USR could hold no space. */
const FIRST_WITH_LENGTHS = 15;

export interface MapFormat {
  major: number | undefined;
  argumentsOf: (command: Command) => readonly string[];
}

/** Writes the two files with which the analyser parses other units on demand. */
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
  // JSON's strings and lists are YAML's too.
  const invocations = [...new Set(usable.map(({ unit }) => unit.command))]
    .map((command) => {
      const driver = isCxx(command.language) ? "clang++" : "clang";
      return `${JSON.stringify(command.file)}: ${JSON.stringify([driver, ...compilation(command, argumentsOf(command), major)])}\n`;
    })
    .sort();
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, MAP_FILE), lines.join(""));
  writeFileSync(join(folder, INVOCATIONS_FILE), invocations.join("") || "{}\n");
}

/** Warnings are off, those too that clang takes for errors and the build's own compiler may not. */
export function compilation(command: Command, args: readonly string[], major: number | undefined): string[] {
  const gated = driverArguments({ ...command, arguments: args }, major).args;
  return [...gated, "-Qunused-arguments", "-Wno-everything", command.file];
}
