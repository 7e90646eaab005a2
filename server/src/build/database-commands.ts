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
import type { LoadContext } from "./context.js";
import type { Entry } from "./database.js";
import { isCompileStep, readCompilation } from "./entry.js";
import { findInvocation, type Invocation } from "./flags/invocation.js";
import { isCxx, isSource, isStandard } from "./flags/language.js";
import { groupArguments } from "./flags/options.js";
import { absoluteAsWritten, type Mapping } from "./mapping.js";
import { PathResolver } from "./path-resolver.js";
import { ResponseFiles } from "./response-files.js";
import { targetOfOutput } from "./targets.js";
import type { Toolchain } from "./toolchain/toolchain.js";

export interface CommandTools {
  cleaner: ArgumentCleaner;
  compilers: Compilers;
  list: CommandList;
}

/** A command that is waiting for its compiler query. */
interface PendingCommand {
  command: Command;
  toolchain: Promise<Toolchain>;
}

/** Turns the entries of one database into commands. */
export class DatabaseCommands {
  private readonly folder: string;
  private readonly responseFiles: ResponseFiles;
  private readonly cmake: CMakeTargets;
  private readonly missing = new Set<string>();
  private readonly refused = new Map<string, string>();
  private readonly isFolder = memoize(isFolder);
  private readonly posixResolver = memoize(
    (folder) => new PathResolver(folder, this.context.inputs.realPath, this.mappings),
  );
  private readonly windowsResolver = memoize(
    (folder) => new PathResolver(folder, this.context.inputs.realPath, this.mappings, true),
  );

  constructor(
    private readonly context: LoadContext,
    private readonly tools: CommandTools,
    private readonly database: string,
    private readonly mappings: readonly Mapping[],
  ) {
    this.folder = path.dirname(realPath(database));
    this.responseFiles = new ResponseFiles(context);
    this.cmake = new CMakeTargets(this.folder, this.posixResolver(this.folder), context.inputs);
  }

  async add(entries: readonly Entry[]): Promise<void> {
    const pending: PendingCommand[] = [];
    await forEachInTurns(entries, (entry) => {
      const fromEntry = this.fromEntry(entry);
      if (fromEntry) pending.push(fromEntry);
    });
    const appliers = new Map<Promise<Toolchain>, (args: readonly string[]) => readonly string[]>();
    for (const { toolchain } of pending) {
      if (!appliers.has(toolchain)) appliers.set(toolchain, this.toolchainApplier(await toolchain));
    }
    await forEachInTurns(pending, ({ command, toolchain }) => {
      this.tools.list.add({ ...command, arguments: appliers.get(toolchain)!(command.arguments) });
    });
    this.report();
  }

  private fromEntry(entry: Entry): PendingCommand | undefined {
    const { cleaner, compilers, list } = this.tools;
    const invocation = findInvocation(entry.words);
    if (!invocation) {
      const file = realPath(this.resolverOf(entry).file(entry.file));
      return isSource(file) ? this.refuse(file, "its command is empty") : undefined;
    }
    if (!isCompileStep(invocation, entry.file)) return undefined;
    const paths = this.resolverOf(entry, invocation.directory);
    const asWritten = this.findSource(entry, paths);
    const stats = linkStatOf(asWritten);
    const file = stats?.isSymbolicLink() ? this.context.inputs.realPath(asWritten) : asWritten;
    if (this.context.isExcluded(file) || this.context.isExcluded(asWritten)) {
      return this.skip(file, 'it matches the "exclude" setting');
    }

    let expanded: readonly string[];
    try {
      expanded = this.responseFiles.expand(invocation.args, paths);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return this.refuse(file, error.message);
    }
    const { language, options, output } = readCompilation(invocation, expanded, entry.file, cleaner);
    if (!language)
      return this.skip(
        file,
        /\.asm$/i.test(file) ? "it is not GNU assembly" : "it is not C, C++ or Objective-C",
      );
    const exists = file === asWritten ? stats?.isFile() : isFile(file);
    for (const spelling of [file, asWritten])
      this.context.inputs.trackExistence(spelling, exists || undefined);
    if (!exists) {
      this.missing.add(file);
      return this.skip(file, "it does not exist");
    }

    // For a symlinked source the compiler searched the link's folder for quoted includes, but libclang gets the real
    // path.
    const linkFolder =
      path.dirname(file) === path.dirname(asWritten) ? [] : ["-iquote", path.dirname(asWritten)];
    const args = list.intern([...linkFolder, ...cleaner.clean(options, paths, language)]);
    const usesNano = options.some(({ name, value }) => name === "-specs" && value?.endsWith("nano.specs"));
    const compiler = /[\\/]/.test(invocation.compiler)
      ? this.compilerPath(entry, invocation, paths)
      : invocation.compiler;
    const written = output ?? entry.output;
    const directory = paths.folder(".");
    return {
      command: {
        file,
        directory: this.isFolder(directory) ? directory : this.folder,
        language,
        arguments: args,
        origin: "database",
        targets: this.cmake.targetsOf(asWritten, written && targetOfOutput(written, asWritten)),
      },
      toolchain: compilers.toolchainOf(compiler, toolchainRequest(args, isCxx(language), usesNano)),
    };
  }

  private compilerPath(entry: Entry, { compiler, directory = "." }: Invocation, paths: PathResolver): string {
    const found = paths.program(compiler);
    const asWritten = [directory, compiler].reduce(
      (from, to) => absoluteAsWritten(from, to, entry.isFromWindows),
      entry.directory,
    );
    // The two differ if `entry.directory` is relative or a path mapping applies.
    if (found !== path.normalize(asWritten)) this.tools.compilers.addRelative(found);
    return found;
  }

  private resolverOf({ directory, isFromWindows }: Entry, changedTo?: string): PathResolver {
    const written = absoluteAsWritten(this.folder, directory, isFromWindows);
    const folder = changedTo === undefined ? written : absoluteAsWritten(written, changedTo, isFromWindows);
    return isFromWindows ? this.windowsResolver(folder) : this.posixResolver(folder);
  }

  /** `entry.file` is relative to `entry.directory`, but some generators make it relative to a `cd` in the command. */
  private findSource(entry: Entry, commandPaths: PathResolver): string {
    const paths = this.resolverOf(entry);
    const file = paths.file(entry.file);
    return paths === commandPaths || isFile(file) ? file : commandPaths.file(entry.file);
  }

  private toolchainApplier(toolchain: Toolchain): (args: readonly string[]) => readonly string[] {
    const { cleaner, list } = this.tools;
    const isKept = (group: string[]): boolean => !cleaner.read(group).some(cleaner.isRemoved);
    // The build's warning flags may be for another compiler or version.
    const first = ["-Wno-unknown-warning-option", ...groupArguments(toolchain.args).filter(isKept).flat()];
    const applied = new Map<readonly string[], readonly string[]>();
    return (args) => {
      if (!applied.has(args)) {
        const standard = toolchain.standard && !args.some(isStandard) ? [toolchain.standard] : [];
        const own = toolchain.dropsMachineFlags ? args.filter((word) => !word.startsWith("-m")) : args;
        applied.set(args, list.intern(first.concat(standard, own)));
      }
      return applied.get(args)!;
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

  /** Emits one warning for each kind of problem, however many entries have it. */
  private report(): void {
    const { root, problems } = this.context;
    const warn = (files: Iterable<string>, describe: (first: string) => string): void => {
      const [first, ...others] = files;
      if (first === undefined) return;
      const more = others.length > 0 ? ` The same applies to ${others.length} more.` : "";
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
