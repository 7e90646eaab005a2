import path from "node:path";
import { memoize } from "../base/collections.js";
import type { Command } from "../base/command.js";
import { isInside, realPath } from "../base/files/paths.js";
import type { CommandMaker } from "./command-maker.js";
import type { LoadContext } from "./context.js";
import { DatabaseCommands } from "./database-commands.js";
import { readDatabase, type Database } from "./database.js";
import { databaseAt } from "./discovery.js";
import { inferMappings, settingMappings, type Mapping } from "./mapping.js";

/** The databases of one build, and which of them gives a source its commands. */
export class Databases {
  readonly byFile = new Map<string, Database>();
  /** One for each inferred path mapping. */
  readonly sentences: string[] = [];
  /** Listed sources for which a `.clangd` wants no database. */
  readonly unwanted = new Set<string>();
  private readonly readers: DatabaseCommands[] = [];
  private readonly namedBy = memoize((place: string) => realPath(databaseAt(place)));

  constructor(
    private readonly context: LoadContext,
    private readonly maker: CommandMaker,
  ) {}

  /** `previous` is `byFile` of the last load. */
  async addAll(files: readonly string[], previous?: ReadonlyMap<string, Database>): Promise<void> {
    const inUse = files.map(realPath);
    for (const [at, file] of files.entries()) {
      const database = await readDatabase(file, previous?.get(file));
      this.byFile.set(file, database);
      const mappings = this.mappingsOf(file, database);
      const reader = new DatabaseCommands(this.context, this.maker, file, database.entries, mappings);
      this.readers.push(reader);
      await reader.addAll((source) => {
        const place = this.maker.configs.of(source).database ?? "Ancestors";
        if (place === "None") this.unwanted.add(source);
        if (!path.isAbsolute(place)) return place !== "None";
        return this.namedBy(place) === inUse[at] || !inUse.includes(this.namedBy(place));
      });
    }
  }

  /** A listed `command` for another file, with that file's configuration in place of its own. */
  lend(command: Command, borrowed: Command): Command {
    const { configs } = this.maker;
    const config = configs.of(borrowed.file);
    // A flag for the other language has been dropped from the command.
    const isAlike =
      config === configs.of(command.file) && (command.language === borrowed.language || !config.addsFlags);
    return isAlike
      ? borrowed
      : (this.readers.map((reader) => reader.lend(command.file, borrowed)).find(Boolean) ?? borrowed);
  }

  /** Also takes note of the database's problems, and of what to watch. */
  private mappingsOf(file: string, database: Database): Mapping[] {
    const { root, settings, inputs, problems } = this.context;
    const folder = path.dirname(realPath(file));
    // Watch the folder too: build systems replace the file, which a watch on the file alone can miss.
    for (const each of [realPath(path.dirname(file)), folder]) inputs.trackFolder(each);
    problems.push(...database.problems);
    if (database.entries.length === 0 && database.problems.length === 0) {
      const message = `${file} has no entries. If bear wrote it, run the build again from clean.`;
      problems.push({ severity: "warning", message });
    }
    const chosen = settingMappings(settings.pathMappings);
    const inferred = chosen.length > 0 ? [] : inferMappings(root, folder, database.entries);
    for (const [from, to] of inferred)
      if (isInside(root, to) || to === folder) this.sentences.push(`Its folder ${from} is mapped to ${to}.`);
    return [...chosen, ...inferred];
  }
}
