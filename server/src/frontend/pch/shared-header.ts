import { existsSync } from "node:fs";
import { basename } from "node:path";
import { LRUCache } from "lru-cache";
import { memoize } from "../../base/collections.js";
import type { Command } from "../../base/command.js";
import type { EntityId } from "../../base/entity.js";
import type { Input, Variant } from "../../base/facts.js";
import { searchFolders } from "../../build/flags/search-folders.js";
import { preprocessorFlags } from "../../build/preprocess/flags.js";
import { SourceText } from "../../syntax/source-text.js";
import type { IncludeGraph } from "../ast/fingerprint.js";
import type { Reading, UnitFile } from "../ast/unit-files.js";
import type { UnitScan } from "../ast/unit-scan.js";
import { inputsOfSearches, placesFor, type Search } from "../parser/inputs.js";
import { behindPch, pchReader, type Pch } from "./cache.js";
import type { Orders } from "./check.js";
import { Replay, ReplayedFile } from "./replay.js";
import { scriptOf, scriptOfLines, Slots, type Script, type Step } from "./script.js";

/** Of the steps of the further headers that a worker keeps the scripts of. */
const MAX_RECENT_STEPS = 200_000;

/** All that a unit needs to know of a shared header, so that it need not look at those files. */
export interface Manifest extends Pch {
  command: Command;
  /** The text that lists the headers, and the macros that it defines in place of a source's first lines. */
  root: string;
  standIns: string[];
  /** What the compiler has defined, as `#define` lines, and the headers that the command line includes. */
  predefined: string;
  forced: string[];
  names: string[];
  ids: EntityId[];
  scripts: Script[];
  searches: Search[];
  variants: Variant[];
  graph: [string, IncludeGraph extends Map<string, infer Node> ? Node : never][];
  /** What the templates that the headers instantiate themselves call. In a plain parse that is the main file's. */
  instantiations: string;
  /** For each of the project's C++ files, `useKey` of all that it names, which an instantiation only repeats. */
  uses: [path: string, keys: number[]][];
}

export function useKey(entity: number, offset: number): number {
  return (entity % 2 ** 26) * 2 ** 27 + offset;
}

/** A shared header as a worker holds it while units are parsed behind it. */
export class SharedHeader {
  readonly read: (path: string) => Reading | undefined;
  readonly variants: Map<string, Variant>;
  readonly graph: IncludeGraph;
  readonly usesIn: (path: string) => Set<number>;
  private readonly slots: Slots;
  private readonly files: Map<string, ReplayedFile>;
  private readonly byHeaderName = new Map<string, string>();
  private readonly recent = new LRUCache<string, ReplayedFile>({
    maxSize: MAX_RECENT_STEPS,
    sizeCalculation: ({ script }) => script.steps.length + 1,
  });
  private readonly defines: Map<string, string>;
  private readonly predefined: ReplayedFile[];
  private readonly replay: Replay;

  constructor(
    readonly manifest: Manifest,
    private readonly root: string,
  ) {
    const { scripts, predefined, forced, variants } = manifest;
    const uses = new Map(manifest.uses);
    this.read = pchReader(manifest);
    this.variants = new Map(variants.map((variant) => [variant.path, variant]));
    this.graph = new Map(manifest.graph);
    this.usesIn = memoize((path: string) => new Set(uses.get(path)));
    this.slots = new Slots(manifest.names, manifest.ids);
    this.files = new Map(scripts.map((script) => [script.path, new ReplayedFile(script)]));
    for (const { steps } of scripts)
      for (const { header, text } of steps)
        if (header?.startsWith("<") && text) this.byHeaderName.set(header, text);
    this.defines = definesOf(manifest.command);
    this.predefined = [this.ofLines(predefined)];
    this.replay = new Replay(this.slots, true, (include) => this.files.get(include.text));
    for (const file of [...this.predefined, ...this.filesAt([...forced, manifest.root])])
      this.replay.run(file);
  }

  /** The command that parses a unit behind the header: it sets just the macros that differ, and undefines `hidden`. */
  commandFor(command: Command, hidden: string[]): Command {
    const flags = this.macroChanges(command, hidden).map((line) =>
      line.replace(/^#undef /, "-U").replace(/^#define (\S+) /, "-D$1="),
    );
    const behind = behindPch(command);
    return { ...behind, arguments: [...behind.arguments, ...flags] };
  }

  /** Replays a unit that was parsed by `commandFor`. `fingerprintOf` tells which of its files are known. */
  ordersOf(
    scan: UnitScan,
    command: Command,
    hidden: string[],
    fingerprintOf: (file: UnitFile) => string,
  ): Orders {
    const { slots, files, manifest } = this;
    const { main, all } = scan.files;
    const own = new Map<string, ReplayedFile>();
    // A header that is read again may lead to others than it did.
    const targets = new Map<string, string>();
    for (const file of all) {
      const known =
        files.get(file.path) ?? (file === main ? undefined : this.recent.get(fingerprintOf(file)));
      own.set(file.path, known ?? new ReplayedFile(scriptOf(scan, file, slots)));
      if (!known && file !== main) this.recent.set(fingerprintOf(file), own.get(file.path));
      for (const { offset, target } of files.has(file.path) ? scan.of(file).includes : [])
        if (target) targets.set(`${offset} ${file.path}`, target.path);
    }
    const pathOf = ({ text, offset, header }: Step, { script }: ReplayedFile): string | undefined =>
      text || (targets.get(`${offset} ${script.path}`) ?? this.byHeaderName.get(header!));

    const behind = new Replay(slots, true, (...include) => own.get(pathOf(...include) ?? ""), this.replay);
    behind.run(this.ofLines(this.macroChanges(command, hidden).join("\n")));
    behind.run(own.get(main.path)!);

    const plain: Replay = new Replay(slots, false, (include, from) => {
      const path = pathOf(include, from) ?? "";
      const file = own.get(path) ?? files.get(path);
      if (!file) plain.failure ??= `${basename(from.script.path)} would include another header`;
      return file;
    });
    const flags = this.ofLines(this.macroChanges(command, []).join("\n"));
    for (const file of [...this.predefined, flags, ...this.filesAt(manifest.forced), own.get(main.path)!])
      plain.run(file);
    return { slots, header: this.replay, behind, plain, files: scan.files };
  }

  /** Under a command's search folders: the files whose includes would find something else, and what the rest depend on. */
  searchedBy(command: Command): { moved: Set<string>; inputs: Input[] } {
    return this.searchedIn(searchFolders(command).join("\0"));
  }

  private readonly searchedIn = memoize((list: string) => {
    const { searches, command, otherInputs } = this.manifest;
    const [ours, theirs] = [searchFolders(command), list ? list.split("\0") : []];
    const moved = new Set<string>();
    if (ours.join("\0") === list) return { moved, inputs: otherInputs };
    const exists = memoize(existsSync);
    const found = (search: Search, folders: string[]): string => {
      const places = placesFor(search, folders);
      // `#include_next` goes on to a later one.
      return basename(search.name) === basename(search.from)
        ? places.filter(exists).join()
        : (places.find(exists) ?? "");
    };
    for (const search of searches) if (found(search, ours) !== found(search, theirs)) moved.add(search.from);
    const unmoved = searches.filter(({ from }) => !moved.has(from));
    return { moved, inputs: [...otherInputs, ...inputsOfSearches(this.root, unmoved, theirs)] };
  });

  /** The lines that turn the header's command-line macros into those of `command`, and undefine `hidden`. */
  private macroChanges(command: Command, hidden: string[]): string[] {
    const wanted = definesOf(command);
    const gone = [...this.defines.keys()].filter((name) => !wanted.has(name));
    const changed = [...wanted].filter(
      ([name, line]) => this.defines.get(name) !== line || hidden.includes(name),
    );
    return [...[...gone, ...hidden].map((name) => `#undef ${name}`), ...changed.map(([, line]) => line)];
  }

  private ofLines(lines: string): ReplayedFile {
    return new ReplayedFile(scriptOfLines(new SourceText(Buffer.from(lines).toString("latin1")), this.slots));
  }

  private filesAt(paths: string[]): ReplayedFile[] {
    return paths.map((path) => this.files.get(path)!);
  }
}

/** By name, the last `#define` or `#undef` line that the flags stand for. */
export function definesOf(command: Command): Map<string, string> {
  return new Map(preprocessorFlags(command).macros.map((line) => [/^#\w+ ([\w$]*)/.exec(line)![1]!, line]));
}
