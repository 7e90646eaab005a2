import path from "node:path";
import { forEachInTurns } from "../base/bulk.js";
import { append, memoize } from "../base/collections.js";
import type { Command, Language } from "../base/command.js";
import { ancestorsOf, checkoutOf } from "../base/files/files.js";
import { isInside } from "../base/files/paths.js";
import { messageOf } from "../base/problem.js";
import type { LoadContext } from "./context.js";
import type { CommandTools } from "./database-commands.js";
import { languageFlag } from "./entry.js";
import { parseFlagsFile } from "./flags/flags-file.js";
import { defaultStandard, isStandard, languageOf, namedLanguage } from "./flags/language.js";
import type { Option } from "./flags/read-options.js";
import { IncludeInference, type IncludeLines } from "./include-inference.js";
import { PathResolver } from "./path-resolver.js";
import { readArgumentFile, ResponseFiles } from "./response-files.js";
import { FLAGS_FILE, type Scan } from "./scan.js";

/** Makes commands for files that no database lists: from `compile_flags.txt`, else by inference. */
export class ScannedCommands {
  readonly inference: IncludeInference;
  /** The `compile_flags.txt` files that some command came from. */
  readonly usedFlagFiles = new Set<string>();
  private readonly flagFiles: Set<string>;
  private readonly sourcesByFolder = new Map<string, string[]>();
  private readonly resolverFor = memoize((folder) => new PathResolver(folder, this.context.inputs.realPath));
  private readonly optionsIn = memoize((flagFile) => this.readFlagFile(flagFile));

  constructor(
    private readonly context: LoadContext,
    private readonly tools: CommandTools,
    scan: Scan,
    previous?: IncludeLines,
  ) {
    const { root, inputs } = context;
    const checkout = checkoutOf(root);
    const above = [...ancestorsOf(root)].filter((folder) => isInside(checkout, folder));
    const outer = above
      .map((folder) => path.join(folder, FLAGS_FILE))
      .filter((file) => inputs.trackExistence(file));
    this.flagFiles = new Set([...scan.flagFiles, ...outer]);
    this.inference = new IncludeInference(root, [...scan.headers, ...scan.sources], previous);
    inputs.addRule((changed) => this.inference.hasChanged(changed));
    for (const source of scan.sources) append(this.sourcesByFolder, path.dirname(source), source);
  }

  /** The sources of one folder get the same flags, so that they can share precompiled headers. */
  async addAll(): Promise<void> {
    const { list } = this.tools;
    await forEachInTurns(this.sourcesByFolder.values(), (sources) => {
      const unlisted = sources.filter((file) => !list.has(file) && !this.context.skipped.has(file));
      const make = unlisted.length > 0 && this.commandFactory(unlisted);
      if (make) for (const file of unlisted) list.add(make(file, languageOf(file)!));
    });
  }

  /** Makes a unit of each header that nothing includes, so that a header-only library is indexed. */
  addUnincludedHeaders(scan: Scan, language: Language): void {
    const included = this.inference.includedNames([...scan.sources, ...scan.headers]);
    const headers = scan.headers.filter((file) => /\.h\w*$/.test(file) && !included.has(path.basename(file)));
    for (const file of headers) this.tools.list.add(this.commandFor(file, languageOf(file) ?? language));
  }

  /** A command for a header, or for a file that the scan did not find. An `-x` flag overrides `language`. */
  commandFor(file: string, language: Language): Command {
    return this.commandFactory([file, ...(this.sourcesByFolder.get(path.dirname(file)) ?? [])])(
      file,
      language,
    );
  }

  private commandFactory(files: readonly string[]): (file: string, language: Language) => Command {
    const { cleaner, list } = this.tools;
    const candidates = [...ancestorsOf(files[0]!)].map((folder) => path.join(folder, FLAGS_FILE));
    const flagFile = candidates.find((candidate) => this.flagFiles.has(candidate));
    const directory = flagFile ? path.dirname(flagFile) : this.context.root;
    const options = flagFile ? this.optionsIn(flagFile) : cleaner.read(this.inference.flagsFor(files));
    const named = namedLanguage(languageFlag([...options, ...cleaner.added], "") ?? "");
    const argumentsFor = memoize((name) => {
      const args = cleaner.clean(options, this.resolverFor(directory), name as Language);
      return list.intern(args.some(isStandard) ? args : [defaultStandard(name as Language), ...args]);
    });
    const origin = flagFile ? "compile_flags.txt" : "inferred";
    return (file, own) => {
      const language = named ?? own;
      return { file, directory, language, arguments: argumentsFor(language), origin, targets: [] };
    };
  }

  private readFlagFile(file: string): Option[] {
    const { inputs, problems } = this.context;
    inputs.trackContent(file);
    this.usedFlagFiles.add(file);
    try {
      const text = readArgumentFile(file) ?? "";
      const responseFiles = new ResponseFiles(this.context);
      const args = responseFiles.expand(parseFlagsFile(text), this.resolverFor(path.dirname(file)));
      for (const missing of responseFiles.missing) {
        problems.push({
          severity: "warning",
          message: `${file}: the response file ${missing} does not exist.`,
        });
      }
      return this.tools.cleaner.read(args);
    } catch (error) {
      problems.push({ severity: "error", message: `${file} cannot be used: ${messageOf(error)}.` });
      return [];
    }
  }
}
