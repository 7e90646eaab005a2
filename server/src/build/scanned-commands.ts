import path from "node:path";
import { forEachInTurns } from "../base/bulk.js";
import { append, memoize } from "../base/collections.js";
import type { Command, Language } from "../base/command.js";
import { ancestorsOf, checkoutOf } from "../base/files/files.js";
import { isInside } from "../base/files/paths.js";
import { messageOf } from "../base/problem.js";
import type { LoadContext } from "./context.js";
import type { CommandMaker, Draft } from "./command-maker.js";
import type { FileConfig } from "./file-configs.js";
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
    private readonly maker: CommandMaker,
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
    const { list } = this.maker;
    const drafts: Draft[] = [];
    await forEachInTurns(this.sourcesByFolder.values(), (sources) => {
      const unlisted = sources.filter((file) => !list.has(file) && !this.context.skipped.has(file));
      const draft = unlisted.length > 0 && this.drafter(unlisted);
      if (draft) for (const file of unlisted) drafts.push(draft(file, languageOf(file)!));
    });
    await this.maker.addAll(drafts);
  }

  /** For files that the scan did not find, or headers. */
  addEach(files: readonly string[], language: Language): Promise<void> {
    return this.maker.addAll(files.map((file) => this.draftFor(file, languageOf(file) ?? language)));
  }

  /** The headers that nothing includes. Each is made a unit, so that a header-only library is indexed. */
  unincludedHeaders({ sources, headers }: Scan): string[] {
    const included = this.inference.includedNames([...sources, ...headers]);
    return headers.filter((file) => /\.h\w*$/.test(file) && !included.has(path.basename(file)));
  }

  /** A command for a header, or for a file that the scan did not find. An `-x` flag overrides `language`. */
  commandFor(file: string, language: Language): Command {
    return this.maker.finish(this.draftFor(file, language));
  }

  private draftFor(file: string, language: Language): Draft {
    return this.drafter([file, ...(this.sourcesByFolder.get(path.dirname(file)) ?? [])])(file, language);
  }

  /** `files` are all in one folder. */
  private drafter(files: readonly string[]): (file: string, language: Language) => Draft {
    const { cleaner, configs } = this.maker;
    const candidates = [...ancestorsOf(files[0]!)].map((folder) => path.join(folder, FLAGS_FILE));
    const flagFile = candidates.find((candidate) => this.flagFiles.has(candidate));
    const directory = flagFile ? path.dirname(flagFile) : this.context.root;
    const written = flagFile ? this.optionsIn(flagFile) : cleaner.read(this.inference.flagsFor(files));
    const origin = flagFile ? "compile_flags.txt" : "inferred";
    const draftFor = memoize((config: FileConfig) =>
      memoize((own: Language) => {
        // Without a file of flags, clangd's working folder is that of the source.
        const options = config.edit(written, path.dirname(flagFile ?? files[0]!));
        const language = namedLanguage(languageFlag(options, "") ?? "") ?? own;
        const cleaned = cleaner.clean(options, this.resolverFor(directory), language);
        const args = cleaned.some(isStandard) ? cleaned : [defaultStandard(language), ...cleaned];
        const command: Command = { file: "", directory, language, arguments: args, origin, targets: [] };
        return this.maker.draft(command, config, options);
      }),
    );
    return (file, language) => {
      const draft = draftFor(configs.of(file))(language);
      return { ...draft, command: { ...draft.command, file } };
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
      return this.maker.cleaner.read(args);
    } catch (error) {
      problems.push({ severity: "error", message: `${file} cannot be used: ${messageOf(error)}.` });
      return [];
    }
  }
}
