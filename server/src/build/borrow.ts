import path from "node:path";
import type { Command } from "../base/command.js";
import { pathDistance } from "../base/files/paths.js";
import { isCxx, languageOf } from "./flags/language.js";

/** A source of the same name, as `src/net/url.c` is to `include/url.h`, counts as this many steps nearer. */
const SAME_NAME_STEPS = 6;
const OTHER_LANGUAGE_STEPS = 1000;

/** The command whose flags are likeliest to suit `file`. Of equals, the first. */
export function nearestCommand(commands: readonly Command[], file: string): Command | undefined {
  const language = languageOf(file);
  const stem = `${path.sep}${path.parse(file).name}.`;
  let best: Command | undefined;
  let bestCost = Infinity;
  for (const command of commands) {
    if (command.file === file) return command;
    const hasSameName = command.file.startsWith(stem, command.file.lastIndexOf(path.sep));
    const isOtherLanguage = language !== undefined && isCxx(language) !== isCxx(command.language);
    // Among sources, a shared name such as main.c says nothing.
    const bonus = hasSameName && path.extname(file) !== path.extname(command.file) ? SAME_NAME_STEPS : 0;
    const cost = pathDistance(file, command.file) - bonus + (isOtherLanguage ? OTHER_LANGUAGE_STEPS : 0);
    if (cost < bestCost) [best, bestCost] = [command, cost];
  }
  return best;
}
