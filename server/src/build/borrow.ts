import path from "node:path";
import type { Command } from "../base/command.js";
import { pathDistance } from "../base/files/paths.js";
import { isAssembly, isCxx, languageOf } from "./flags/language.js";

/** Distance bonus for a source with the same stem, such as `src/net/url.c` for `include/url.h`. */
const SAME_STEM_BONUS = 6;
const OTHER_LANGUAGE_PENALTY = 1000;

/** The command whose flags most likely suit `file`. The first wins a tie. */
export function nearestCommand(commands: readonly Command[], file: string): Command | undefined {
  const language = languageOf(file);
  const stem = `${path.sep}${path.parse(file).name}.`;
  let best: Command | undefined;
  let bestCost = Infinity;
  for (const command of commands) {
    if (command.file === file) return command;
    const hasSameName = command.file.startsWith(stem, command.file.lastIndexOf(path.sep));
    const isOtherLanguage =
      (language !== undefined && isCxx(language) !== isCxx(command.language)) ||
      isAssembly(language) !== isAssembly(command.language);
    // Two sources with the same name, such as main.c, are usually unrelated.
    const bonus = hasSameName && path.extname(file) !== path.extname(command.file) ? SAME_STEM_BONUS : 0;
    const cost = pathDistance(file, command.file) - bonus + (isOtherLanguage ? OTHER_LANGUAGE_PENALTY : 0);
    if (cost < bestCost) [best, bestCost] = [command, cost];
  }
  return best;
}
