import { join } from "node:path";
import { uniqueBy } from "../../base/collections.js";
import type { Command } from "../../base/command.js";
import { readSource, type Disk } from "../../base/files/disk.js";
import { displayPath } from "../../base/files/files.js";
import { realPath } from "../../base/files/paths.js";
import { hash53 } from "../../base/hash.js";
import { missingModuleMark, MissingModules } from "../../base/modules.js";
import { UserError, type Problem } from "../../base/problem.js";
import { editedTexts } from "../../base/trace.js";
import type { Build } from "../../build/build.js";
import { newLoadContext } from "../../build/context.js";
import { canImport, standardModuleCommand, withoutModuleFlags } from "../../build/flags/modules.js";
import { thisHost } from "../../build/llvm/host.js";
import type { Libclang } from "../../build/llvm/locate.js";
import { installClangCommand } from "../../build/llvm/packages.js";
import { scanWorkspace } from "../../build/scan.js";
import type { Settings } from "../../build/settings/settings.js";
import type { FileJob, IndexJob, IndexResult, TraceJob } from "../../frontend/jobs/protocol.js";
import type { Units } from "../../index/units.js";
import { importsOf } from "../../syntax/modules.js";
import { isConditional } from "../../syntax/preamble.js";
import { SourceText } from "../../syntax/source-text.js";
import { Clang } from "../analysis/clang.js";
import { WorkerLost } from "../workers/loss.js";
import type { Worker } from "../workers/worker.js";
import { ModuleFiles } from "./module-files.js";
import { Providers } from "./providers.js";
import { Resolution, type ModuleContext } from "./resolution.js";

export interface ModulesOptions {
  root: string;
  settings: Settings;
  disk: Disk;
  report: (problem: Problem) => void;
}

type Job = Pick<IndexJob, "command" | "shared"> & Partial<FileJob>;

const FIRST_WITH_MODULES = 16;

/** Builds the C++20 modules that a job imports before a worker gets it. A project without any pays for one text search a parse. */
export class Modules implements ModuleContext {
  readonly disk: Disk;
  readonly files = new ModuleFiles();
  readonly building: ModuleContext["building"] = new Map();
  /** The files whose last parse imported a module that could not be built. */
  readonly lacking = new Set<string>();
  private readonly providers: Providers;
  private readonly ending = new AbortController();
  /** The names that some conditional `import` has brought in. Others are not built on a guess. */
  private readonly imported = new Set<string>();
  /** By file, what its parse has asked for that its own text does not show. */
  private readonly asked = new Map<string, string[]>();
  private clang: Clang | UserError | undefined;

  constructor(
    private readonly options: ModulesOptions,
    private readonly project: () => { build: Build; units: Units; libclang: Libclang },
  ) {
    this.disk = options.disk;
    this.providers = new Providers(options.disk, () => project().units);
  }

  /** Makes the worker's jobs that have a command wait for their modules. */
  serve(worker: Worker): Worker {
    const run = worker.run.bind(worker) as (name: string, job: unknown) => Promise<unknown>;
    const withModules: typeof run = (name, job) => {
      if (name === "trace" && canImport((job as TraceJob).recipe.command)) {
        const { recipe, texts, edits } = job as TraceJob;
        const unsaved = editedTexts(texts, edits);
        return this.run(
          { command: recipe.command, text: unsaved.get(recipe.command.file), unsaved },
          ({ command }) => run(name, { ...(job as TraceJob), recipe: { ...recipe, command } }),
        );
      }
      const { command } = (job ?? {}) as Partial<Job>;
      return command && canImport(command)
        ? this.run(job as Job, (ready) => run(name, ready))
        : run(name, job);
    };
    return Object.assign(worker, { run: withModules });
  }

  close(): void {
    this.ending.abort(new WorkerLost("clindex is stopping", true));
    this.providers.close();
    this.files.close();
  }

  async sourceOf(
    name: string,
    importer: Command,
    unsaved: ReadonlyMap<string, string>,
  ): ReturnType<ModuleContext["sourceOf"]> {
    const { path, resourceDir } = this.project().libclang;
    const llvm = resourceDir ? join(realPath(resourceDir), "../../..") : join(path, "../..");
    const command =
      (await this.providers.find(name, importer, unsaved)) ??
      standardModuleCommand(name, importer, llvm) ??
      (await this.unlistedProvider(name));
    if (!command) return undefined;
    const clang = (this.clang ??= this.locateClang());
    if (clang instanceof UserError)
      return void this.options.report({ severity: "warning", message: clang.message });
    const timeoutSeconds = this.options.settings.parseTimeoutSeconds;
    return [command, { clang, resourceDir, timeoutSeconds, signal: this.ending.signal }];
  }

  likelyImports(text: string): string[] {
    if (!/^[ \t\uFEFF]*(?:export\s+)?(?:import|module)\b/m.test(text)) return [];
    const source = SourceText.fromText(text);
    return importsOf(source).flatMap(({ name, first }) =>
      this.imported.has(name) || !isConditional(source, first) ? name : [],
    );
  }

  noteImported(names: string[]): void {
    for (const name of names) this.imported.add(name);
  }

  failed(name: string, source: string, reason: string): void {
    const message = `The module ${name} could not be built from ${displayPath(this.options.root, source)}, because ${reason}.`;
    this.options.report({ severity: "warning", message });
  }

  private async unlistedProvider(name: string): Promise<Command | undefined> {
    const { root, settings } = this.options;
    const { build } = this.project();
    const context = newLoadContext(root, settings, (path) => build.isExcluded(path));
    const file = await this.providers.findUnlisted(
      name,
      async () => (await scanWorkspace(context, [])).sources,
    );
    return file === undefined ? undefined : build.borrow(file);
  }

  /** An import in a header or under a condition is found by the parse itself, which is then repeated. */
  private async run(job: Job, send: (job: Job) => Promise<unknown>): Promise<unknown> {
    const { command, host, unsaved = new Map<string, string>() } = job;
    const { file } = command;
    const resolution = new Resolution(this, host ?? command, unsaved);
    const names = new Set([
      ...this.likelyImports(job.text ?? readSource(file) ?? ""),
      ...(this.asked.get(file) ?? []),
    ]);
    for (;;) {
      for (const name of names) await resolution.need(name);
      const offer = this.offerFor(resolution, names, file);
      try {
        const isShared = names.size === 0 || !job.shared;
        const ready = {
          ...job,
          command: offer(command),
          host: host && offer(host),
          shared: isShared ? job.shared : undefined,
        };
        const result = await send(ready);
        return isShared
          ? result
          : ({ ...(result as IndexResult), refusal: { reason: "it imports modules" } } satisfies IndexResult);
      } catch (error) {
        const more = MissingModules.namesIn(error).filter((name) => !names.has(name));
        if (more.length === 0) throw error;
        this.noteImported(more);
        this.asked.set(file, [...(this.asked.get(file) ?? []), ...more]);
        for (const name of more) names.add(name);
      }
    }
  }

  private offerFor(resolution: Resolution, names: Set<string>, file: string): (command: Command) => Command {
    const built = [...resolution.modules.values()].filter((module) => module !== undefined);
    const isLacking = [...resolution.modules.values()].some((module) => !module?.file);
    if (isLacking) this.lacking.add(file);
    else this.lacking.delete(file);
    // An edit in one of the sources may bring the module.
    const hoped = isLacking
      ? [...this.providers.candidates.filter((path) => path !== file), missingModuleMark(this.options.root)]
      : [];
    const read = uniqueBy(
      built.flatMap(({ inputs }) => inputs),
      ({ path }) => path,
    );
    const flags = resolution.flagsFor(names);
    const modules = {
      sources: new Map([...names].map((name) => [name, resolution.modules.get(name)?.source])),
      inputs: [...read, ...hoped.map((path) => ({ path, contentHash: resolution.hashOf(path) }))],
      decoded: read.filter(({ isDecoded }) => isDecoded),
      contentHash: hash53(read.map(({ contentHash }) => contentHash).join()),
      isChecked:
        built.length > 0 && flags.every((flag) => built.some((module) => flag.endsWith(`=${module.file}`))),
    };
    return (command) => ({
      ...command,
      arguments: [...withoutModuleFlags(command).arguments, ...flags],
      modules,
    });
  }

  /** Only the same release of Clang writes module files that libclang can read. */
  private locateClang(): Clang | UserError {
    const { root, settings } = this.options;
    const { libclang } = this.project();
    const { major } = libclang;
    if (major !== undefined && major < FIRST_WITH_MODULES)
      return new UserError(
        `C++20 modules need libclang and clang ${FIRST_WITH_MODULES} or newer, and this is libclang ${major}.`,
      );
    try {
      const clang = Clang.locate(undefined, libclang, { root, trustWorkspace: settings.trustWorkspace });
      if (clang.major === (major ?? clang.major)) return clang;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
    }
    return new UserError(
      `C++20 modules need the clang program of libclang's version${major ? `, ${major}` : ""}, and none was found outside the project. ` +
        `Install it with \`${installClangCommand(major, thisHost)}\`, then restart clindex.`,
    );
  }
}
