import { LRUCache } from "lru-cache";
import type { Command } from "../../base/command.js";
import { readSource } from "../../base/files/disk.js";
import { CompletionResults } from "../clang/completion.js";
import { readDiagnostics } from "../clang/diagnostics.js";
import type { Parser } from "../parser/parser.js";
import { parseByRecipe, textBehind, type Recipe } from "../preamble/recipe.js";

/** A parse of a whole unit is slow, and the user asks about the same object again and again. */
const unitErrors = new LRUCache<string, string[]>({ max: 8, ttl: 60_000 });

/** Parses variations of an open file's text, where completion at the cursor tells too little. */
export class Prober {
  /** `host` is the source that includes a header, and `unsaved` has the texts of the other files. */
  constructor(
    private readonly parser: Parser,
    private readonly recipe: Recipe,
    readonly host: Command | undefined,
    private readonly unsaved: ReadonlyMap<string, string>,
  ) {}

  /** By default behind the preamble, which lacks the bodies of the headers' functions. */
  errorsIn(text: string, recipe = this.recipe): string[] {
    const unsaved = new Map(this.unsaved).set(recipe.path, textBehind(recipe, text));
    const { unit } = parseByRecipe(this.parser, recipe, { unsaved });
    const errors = readDiagnostics(unit.current).map(({ message }) => message);
    unit.dispose();
    return errors;
  }

  /** Those of the whole unit. They serve for a while for any text with the same `key`. */
  errorsInUnit(text: string, key: string): string[] {
    const { path, command } = this.recipe;
    const errors = unitErrors.get(path + key) ?? this.errorsIn(text, { path, command: this.host ?? command });
    if (!unitErrors.has(path + key)) unitErrors.set(path + key, errors);
    return errors;
  }

  /** Completes behind `code` at the end of the host. The caller disposes of the results. */
  resultsInHost(text: string, code: string): CompletionResults | undefined {
    const { host, unsaved } = this;
    if (!host) return undefined;
    const whole = (unsaved.get(host.file) ?? readSource(host.file) ?? "") + code;
    const texts = new Map(unsaved).set(this.recipe.path, text).set(host.file, whole);
    const buffers = new Map([...texts].map(([path, one]) => [path, Buffer.from(one)]));
    const { unit } = this.parser.parse(host, { unsaved: new Map([[host.file, ""]]), skipsBodies: true });
    const results = CompletionResults.at(unit.current, host.file, Buffer.byteLength(whole), buffers, {});
    unit.dispose();
    return results;
  }
}
