import path from "node:path";
import { forEachInTurns } from "../base/bulk.js";
import { memoize } from "../base/collections.js";
import type { Command } from "../base/command.js";
import { displayPath, isFile, isFolder, linkStatOf } from "../base/files/files.js";
import { realPath } from "../base/files/paths.js";
import { UserError } from "../base/problem.js";
import type { ArgumentCleaner } from "./arguments.js";
import { CMakeTargets } from "./cmake-targets.js";
import type { CommandList } from "./command-list.js";
import { toolchainRequest, type Compilers } from "./compilers.js";
import type { Context } from "./context.js";
import type { Entry } from "./database.js";
import { isCompileStep, readCompilation } from "./entry.js";
import { findInvocation, type Invocation } from "./flags/invocation.js";
import { isCxx, isSource, isStandard } from "./flags/language.js";
import { groupArguments } from "./flags/options.js";
import { absoluteAsWritten, type Mapping } from "./mapping.js";
import { Places } from "./places.js";
import { ResponseFiles } from "./response-files.js";
import { targetOfOutput } from "./targets.js";
import type { Toolchain } from "./toolchain/toolchain.js";

export interface Tools {
  cleaner: ArgumentCleaner;
  compilers: Compilers;
  list: CommandList;
}

/** A command that still lacks what its compiler has to tell. */
interface Draft {
  command: Command;
  toolchain: Promise<Toolchain>;
}

const ASSEMBLY = /\.(?:s|sx|asm)$/i;

/** Turns the entries of one database into commands. */
export class DatabaseCommands {
  private readonly folder: string;
  private readonly responseFiles: ResponseFiles;
  private readonly cmake: CMakeTargets;
  private readonly missing = new Set<string>();
  private readonly refused = new Map<string, string>();

  private readonly isFolder = memoize(isFolder);
  private readonly posixPlaces = memoize(
    (folder) => new Places(folder, this.context.inputs.realPath, this.mappings),
  );
  private readonly windowsPlaces = memoize(
    (folder) => new Places(folder, this.context.inputs.realPath, this.mappings, true),
  );

  constructor(
    private readonly context: Context,
    private readonly tools: Tools,
    private readonly database: string,
    private readonly mappings: readonly Mapping[],
  ) {
    this.folder = path.dirname(realPath(database));
    this.responseFiles = new ResponseFiles(context);
    this.cmake = new CMakeTargets(this.folder, this.posixPlaces(this.folder), context.inputs);
  }

  async add(entries: readonly Entry[]): Promise<void> {
    const drafts: Draft[] = [];
    await forEachInTurns(entries, (entry) => {
      const draft = this.draft(entry);
      if (draft) drafts.push(draft);
    });
    const completers = new Map<Promise<Toolchain>, (args: readonly string[]) => readonly string[]>();
    for (const { toolchain } of drafts) {
      if (!completers.has(toolchain)) completers.set(toolchain, this.completer(await toolchain));
    }
    await forEachInTurns(drafts, ({ command, toolchain }) => {
      this.tools.list.add({ ...command, arguments: completers.get(toolchain)!(command.arguments) });
    });
    this.report();
  }

  private draft(entry: Entry): Draft | undefined {
    const { cleaner, compilers, list } = this.tools;
    const invocation = findInvocation(entry.words);
    if (!invocation) {
      const file = realPath(this.placesOf(entry).file(entry.file));
      return isSource(file) ? this.refuse(file, "its command is empty") : undefined;
    }
    if (!isCompileStep(invocation, entry.file)) return undefined;
    const places = this.placesOf(entry, invocation.directory);
    const spelt = this.findSource(entry, places);
    const kind = linkStatOf(spelt);
    const file = kind?.isSymbolicLink() ? this.context.inputs.realPath(spelt) : spelt;
    if (this.context.isExcluded(file) || this.context.isExcluded(spelt)) {
      return this.skip(file, 'it matches the "exclude" setting');
    }

    let expanded: readonly string[];
    try {
      expanded = this.responseFiles.expand(invocation.args, places);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return this.refuse(file, error.message);
    }
    const { language, options, output } = readCompilation(invocation, expanded, entry.file, cleaner);
    if (!language)
      return this.skip(file, ASSEMBLY.test(file) ? "it is assembly" : "it is not C, C++ or Objective-C");
    const exists = file === spelt ? kind?.isFile() : isFile(file);
    for (const spelling of [file, spelt]) this.context.inputs.addPresence(spelling, exists || undefined);
    if (!exists) {
      this.missing.add(file);
      return this.skip(file, "it does not exist");
    }

    // The compiler looked for quoted includes beside the link, and libclang is given the real file.
    const beside = path.dirname(file) === path.dirname(spelt) ? [] : ["-iquote", path.dirname(spelt)];
    const args = list.share([...beside, ...cleaner.clean(options, places, language)]);
    const usesNano = options.some(({ name, value }) => name === "-specs" && value?.endsWith("nano.specs"));
    const compiler = /[\\/]/.test(invocation.compiler)
      ? this.compilerPath(entry, invocation, places)
      : invocation.compiler;
    const written = output ?? entry.output;
    const directory = places.folder(".");
    return {
      command: {
        file,
        directory: this.isFolder(directory) ? directory : this.folder,
        language,
        arguments: args,
        origin: "database",
        targets: this.cmake.targetsOf(spelt, written && targetOfOutput(written, spelt)),
      },
      toolchain: compilers.toolchainOf(compiler, toolchainRequest(args, isCxx(language), usesNano)),
    };
  }

  private compilerPath(entry: Entry, { compiler, directory = "." }: Invocation, places: Places): string {
    const found = places.program(compiler);
    const spelt = [directory, compiler].reduce(
      (from, to) => absoluteAsWritten(from, to, entry.isFromWindows),
      entry.directory,
    );
    // They differ if the entry's directory is relative, or a mapping applies.
    if (found !== path.normalize(spelt)) this.tools.compilers.addRelative(found);
    return found;
  }

  private placesOf({ directory, isFromWindows }: Entry, changedTo?: string): Places {
    const written = absoluteAsWritten(this.folder, directory, isFromWindows);
    const folder = changedTo === undefined ? written : absoluteAsWritten(written, changedTo, isFromWindows);
    return isFromWindows ? this.windowsPlaces(folder) : this.posixPlaces(folder);
  }

  /** The entry's file is relative to its directory, but after a `cd` some tools go by the new folder. */
  private findSource(entry: Entry, commandPlaces: Places): string {
    const places = this.placesOf(entry);
    const file = places.file(entry.file);
    return places === commandPlaces || isFile(file) ? file : commandPlaces.file(entry.file);
  }

  private completer(toolchain: Toolchain): (args: readonly string[]) => readonly string[] {
    const { cleaner, list } = this.tools;
    const isKept = (group: string[]): boolean => !cleaner.read(group).some(cleaner.isRemoved);
    // The build's warning flags are those of another compiler or version.
    const first = ["-Wno-unknown-warning-option", ...groupArguments(toolchain.args).filter(isKept).flat()];
    const completed = new Map<readonly string[], readonly string[]>();
    return (args) => {
      if (!completed.has(args)) {
        const standard = toolchain.standard && !args.some(isStandard) ? [toolchain.standard] : [];
        const own = toolchain.dropsMachineFlags ? args.filter((word) => !word.startsWith("-m")) : args;
        completed.set(args, list.share(first.concat(standard, own)));
      }
      return completed.get(args)!;
    };
  }

  private skip(file: string, reason: string): undefined {
    this.context.skipped.set(file, reason);
    return undefined;
  }

  private refuse(file: string, reason: string): undefined {
    this.refused.set(file, reason);
    return this.skip(file, reason);
  }

  /** One message for each kind of trouble, however many entries have it. */
  private report(): void {
    const { root, problems } = this.context;
    const warn = (files: Iterable<string>, describe: (first: string) => string): void => {
      const [first, ...others] = files;
      if (first === undefined) return;
      const more = others.length > 0 ? ` The same goes for ${others.length} more.` : "";
      problems.push({ severity: "warning", message: `${this.database}: ${describe(first)}.${more}` });
    };
    warn(
      this.missing,
      (file) => `${displayPath(root, file)} does not exist, so it is left out until it does`,
    );
    warn(
      [...this.refused.keys()].filter((file) => !this.tools.list.has(file)),
      (file) => `${displayPath(root, file)} is left out, because ${this.refused.get(file)}`,
    );
    warn(
      this.responseFiles.missing,
      (file) => `the response file ${file} does not exist, so its flags are missing`,
    );
  }
}
