import { copyFileSync, renameSync, writeFileSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { guessInputs } from "../../server/src/index/units.js";
import { compile } from "../rename/compile.js";
import type { Copy } from "../rename/copy.js";
import type { Entry } from "../support/database.js";
import type { Texts } from "./editor.js";

/** Compiles edited texts with the project's own compiler, in a second copy that the server does not watch. */
export class Checker {
  private readonly inputs: Map<Entry, string[]>;

  constructor(
    private readonly served: Copy,
    private readonly copy: Copy,
  ) {
    const inputsOf = (entry: Entry) =>
      guessInputs({ ...entry, language: "c", origin: "database", targets: [] });
    this.inputs = new Map(copy.entries.map((entry) => [entry, inputsOf(entry)]));
  }

  /** The sources, and the headers that they include. */
  get files() {
    const all = new Set([...this.inputs.values()].flat().map((path) => relative(this.copy.root, path)));
    return [...all]
      .filter((path) => !/^(?:\.\.|build)/.test(path))
      .map((path) => join(this.served.root, path));
  }

  /** The errors in each changed source, and in one source that includes each changed header. */
  async errors(texts: Texts, move?: [from: string, to: string]): Promise<string[]> {
    const here = (path: string) => join(this.copy.root, relative(this.served.root, path));
    const entries = new Set<Entry>();
    for (const path of [...texts.keys()]
      .map(here)
      .sort((a, b) => Number(a.endsWith(".h")) - Number(b.endsWith(".h")))) {
      const readers = this.copy.entries.filter((entry) => this.inputs.get(entry).includes(path));
      const own = readers.find(({ file }) => basename(file).split(".")[0] === basename(path).split(".")[0]);
      if (readers.length > 0 && !readers.some((entry) => entries.has(entry))) entries.add(own ?? readers[0]);
    }
    for (const [path, text] of texts) writeFileSync(here(path), text);
    if (move) renameSync(here(move[0]), here(move[1]));
    try {
      return await compile({ ...this.copy, entries: [...entries] }, new Map());
    } finally {
      if (move) renameSync(here(move[1]), here(move[0]));
      for (const path of texts.keys()) copyFileSync(path, here(path));
    }
  }
}
