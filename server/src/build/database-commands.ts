import path from "node:path";
import { forEachInTurns } from "../base/bulk.js";
import { memoize } from "../base/collections.js";
import type { Command } from "../base/command.js";
import { displayPath, isFile, isFolder, linkStatOf } from "../base/files/files.js";
import { realPath } from "../base/files/paths.js";
import { UserError } from "../base/problem.js";
import { CMakeTargets } from "./cmake-targets.js";
import type { CommandMaker, Draft } from "./command-maker.js";
import type { LoadContext } from "./context.js";
import type { Entry } from "./database.js";
import { isCompileStep, languageFlag, readCompilation } from "./entry.js";
import { findInvocation, parseCompilerName, type Invocation } from "./flags/invocation.js";
import { isHeader, isSource, namedLanguage } from "./flags/language.js";
import { withVendorResponseFiles } from "./flags/vendors.js";
import { absoluteAsWritten, type Mapping } from "./mapping.js";
import { PathResolver } from "./path-resolver.js";
import { ResponseFiles } from "./response-files.js";
import { targetOfOutput } from "./targets.js";

/** A file that takes another's entry. An `-x` in its configuration overrides `language`. */
type Borrower = Pick<Command, "file" | "language">;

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
    private readonly maker: CommandMaker,
    private readonly database: string,
    private readonly entries: readonly Entry[],
    private readonly mappings: readonly Mapping[],
  ) {
    this.folder = path.dirname(realPath(database));
    this.responseFiles = new ResponseFiles(context);
    this.cmake = new CMakeTargets(this.folder, this.posixResolver(this.folder), context.inputs);
  }

  /** `isWanted` says whether a source takes its commands from this database. */
  async addAll(isWanted: (file: string) => boolean): Promise<void> {
    for (const entry of this.entries) if (isHeader(entry.file)) this.notePrecompiled(entry);
    const drafts: Draft[] = [];
    await forEachInTurns(this.entries, (entry) => {
      const draft = this.fromEntry(entry);
      if (draft && isWanted(draft.command.file)) drafts.push(draft);
    });
    await this.maker.addAll(drafts);
    this.report();
  }

  /** The command of `source` as it would be with the borrower's configuration. Undefined if there is no such entry. */
  lend(source: string, borrower: Borrower): Command | undefined {
    const entries = this.entries.filter(({ file }) => file.endsWith(path.basename(source)));
    const draft = entries
      .map((entry) => this.fromEntry(entry, borrower))
      .find((one) => one?.command.file === source);
    return draft && { ...this.maker.finish(draft), file: borrower.file, origin: "borrowed" };
  }

  private notePrecompiled(entry: Entry): void {
    const output = entry.output ?? entry.words[entry.words.lastIndexOf("-o") + 1] ?? "";
    // GCC also takes a folder of that name, with a file for each set of flags.
    const name = /^(.+)\.[gp]ch(?:[\\/][^\\/]+)?$/.exec(output)?.[1];
    const paths = this.resolverOf(entry);
    if (name) this.maker.cleaner.precompiled.set(paths.file(name), paths.file(entry.file));
  }

  private fromEntry(entry: Entry, borrower?: Borrower): Draft | undefined {
    const { cleaner, configs } = this.maker;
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
      const dialect = parseCompilerName(invocation.compiler)?.dialect;
      const args = dialect ? withVendorResponseFiles(invocation.args, dialect) : invocation.args;
      expanded = this.responseFiles.expand(args, paths);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return this.refuse(file, error.message);
    }
    const [config, directory] = [configs.of(borrower?.file ?? file), paths.folder(".")];
    const reading = { read: cleaner.read, config, directory };
    const { options, output, ...own } = readCompilation(invocation, expanded, entry.file, reading);
    const added = borrower && languageFlag(config.edit([], directory), "");
    const language = namedLanguage(added ?? "") ?? borrower?.language ?? own.language;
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
    const compiler = /[\\/]/.test(invocation.compiler)
      ? this.compilerPath(entry, invocation, paths)
      : invocation.compiler;
    const written = output ?? entry.output;
    const command: Command = {
      file,
      directory: this.isFolder(directory) ? directory : this.folder,
      language,
      arguments: [...linkFolder, ...cleaner.clean(options, paths, language)],
      origin: "database",
      targets: this.cmake.targetsOf(asWritten, written && targetOfOutput(written, asWritten)),
    };
    return this.maker.draft(command, config, options, compiler);
  }

  private compilerPath(entry: Entry, { compiler, directory = "." }: Invocation, paths: PathResolver): string {
    const found = paths.program(compiler);
    const asWritten = [directory, compiler].reduce(
      (from, to) => absoluteAsWritten(from, to, entry.isFromWindows),
      entry.directory,
    );
    // The two differ if `entry.directory` is relative or a path mapping applies.
    if (found !== path.normalize(asWritten)) this.maker.compilers.addRelative(found);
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
      [...this.refused.keys()].filter((file) => !this.maker.list.has(file)),
      (file) => `${displayPath(root, file)} is left out, because ${this.refused.get(file)}`,
    );
    warn(
      this.responseFiles.missing,
      (file) => `the response file ${file} does not exist, so its flags are missing`,
    );
  }
}
