import { literalPattern } from "../../base/patterns.js";
import { isCxx } from "../../build/flags/language.js";
import type { Focus } from "../../index/unfinished.js";
import type { UnitFile } from "../ast/unit-files.js";
import type { UnitScan } from "../ast/unit-scan.js";
import type { Parser } from "../parser/parser.js";
import type { IndexJob } from "./protocol.js";

/** What a parse for a query leaves out. */
export interface Omissions {
  /** Templates were not instantiated, so the unit is unfinished in any case. */
  instantiations: boolean;
  /** The files that the query can do without, with their sizes. */
  files: Map<string, number>;
}

/** Instantiating takes most of the time of a C++ unit. A query that needs it asks for the whole unit. */
export function skipsInstantiations({ focus, command }: IndexJob): boolean {
  return focus !== undefined && isCxx(command.language);
}

/** Facts without instantiations lack the constructors behind factories, which no fingerprint covers. */
export function saltOfJob(parser: Parser, job: IndexJob): string {
  return parser.saltFor(job.command) + (skipsInstantiations(job) ? "|uninstantiated" : "");
}

export function omissionsOf(scan: UnitScan, job: IndexJob): Omissions | undefined {
  return job.focus && { instantiations: skipsInstantiations(job), files: filesOutside(scan, job.focus) };
}

function filesOutside(scan: UnitScan, focus: Focus): Map<string, number> {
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
