import { literalPattern } from "../../base/patterns.js";
import type { Focus } from "../../index/unfinished.js";
import type { UnitFile } from "../ast/unit-files.js";
import type { UnitScan } from "../ast/unit-scan.js";

/** The files that a query can do without, with their sizes. */
export function filesOutside(scan: UnitScan, focus: Focus | undefined): Map<string, number> {
  if (!focus) return new Map();
  const { words, paths } = focus;
  const spells = speller(words);
  const isInFocus = (file: UnitFile): boolean =>
    file === scan.files.main ||
    paths.includes(file.path) ||
    (words.some((word) => file.contains(word)) && spells(file.textAt(0, file.size))) ||
    scan.of(file).uses.some(({ entity }) => words.includes(entity.name));
  return new Map(scan.files.all.filter((file) => !isInFocus(file)).map(({ path, size }) => [path, size]));
}

/** Tests a text for any of the words. */
export function speller(words: string[]): (text: string) => boolean {
  const pattern = new RegExp(`(?<![\\w$])(?:${words.map(literalPattern).join("|")})(?![\\w$])`);
  return (text) => words.length > 0 && pattern.test(text);
}
