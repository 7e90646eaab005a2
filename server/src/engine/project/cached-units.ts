import { join } from "node:path";
import { memoize } from "../../base/collections.js";
import type { Command } from "../../base/command.js";
import { CacheFile } from "../../base/files/cache-file.js";
import { cacheHome } from "../../base/files/cache-home.js";
import { stampOf } from "../../base/files/files.js";
import { digest } from "../../base/hash.js";
import { version } from "../../base/version.js";
import type { Settings } from "../../build/settings/settings.js";
import { Units } from "../../index/units.js";

/** Texts are given by their place in `words`, and lists of them by their place in `lists`. */
type Row = [
  key: string,
  file: string,
  directory: number,
  language: Command["language"],
  origin: Command["origin"],
  args: number,
  targets: number,
];

interface Written {
  indexFile: string;
  stamps: [file: string, stamp: string][];
  words: string[];
  lists: number[][];
  rows: Row[];
}

export interface LastBuild {
  indexFile: string;
  units: Units;
}

/** The units that a project had at its last load, which are much quicker to read than its build. */
export class CachedUnits {
  private readonly file: CacheFile;

  constructor(root: string, settings: Settings) {
    const name = digest(JSON.stringify([root, settings]));
    this.file = new CacheFile(join(cacheHome(), "units", name), version);
  }

  /** Undefined if one of the files that they were made from has changed. */
  read(): LastBuild | undefined {
    const text = this.file.read()?.toString();
    if (text === undefined) return undefined;
    const { indexFile, stamps, words, lists, rows } = JSON.parse(text) as Written;
    if (stamps.some(([file, stamp]) => stampOf(file) !== stamp)) return undefined;
    const listAt = (at: number): string[] => lists[at]!.map((word) => words[word]!);
    const units = rows.map(([key, file, directory, language, origin, args, targets]) => ({
      key,
      command: {
        file,
        directory: words[directory]!,
        language,
        origin,
        targets: listAt(targets),
        // A question looks at those of one unit at most.
        get arguments(): string[] {
          return listAt(args);
        },
      },
    }));
    return { indexFile, units: new Units(units) };
  }

  write({ indexFile, units }: LastBuild, madeFrom: string[]): void {
    const [words, lists]: [string[], number[][]] = [[], []];
    const word = memoize((text: string) => words.push(text) - 1);
    const list = memoize((texts: readonly string[]) => lists.push(texts.map(word)) - 1);
    const rows = units.all.map(({ key, command }): Row => {
      const { file, directory, language, origin, arguments: args, targets } = command;
      return [key, file, word(directory), language, origin, list(args), list(targets)];
    });
    const stamps = madeFrom.map((file): [string, string] => [file, stampOf(file)]);
    const bytes = Buffer.from(JSON.stringify({ indexFile, stamps, words, lists, rows } satisfies Written));
    if (!this.file.read()?.equals(bytes)) this.file.write(bytes);
  }
}
