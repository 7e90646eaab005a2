import { rmSync } from "node:fs";
import type { Command } from "../../base/command.js";
import { readSource, type Disk } from "../../base/files/disk.js";
import { stampOf, statOf } from "../../base/files/files.js";
import { digest } from "../../base/hash.js";
import { version } from "../../base/version.js";
import { commandForImporter, isModuleFlag, mappedModules } from "../../build/flags/modules.js";
import type { BuiltModule, ModuleFiles } from "./module-files.js";
import { precompile, type PrecompileOptions } from "./precompile.js";

/** What the resolutions of one project have in common. */
export interface ModuleContext {
  disk: Disk;
  files: ModuleFiles;
  /** The builds under way, by key. */
  building: Map<string, Promise<unknown>>;
  /** The command that builds a module, and the tool for it. Undefined if there is no such source, or no Clang. */
  sourceOf(
    name: string,
    importer: Command,
    unsaved: Texts,
  ): Promise<[Command, PrecompileOptions] | undefined>;
  /** Those that a text imports for certain, or is likely to. */
  likelyImports(text: string): string[];
  /** A conditional import has turned out to be active. */
  noteImported(names: string[]): void;
  failed(name: string, source: string, reason: string): void;
}

type Texts = ReadonlyMap<string, string>;

/** Brings the modules that one unit imports up to date, each after those that it imports. */
export class Resolution {
  /** One name means one module in a unit. Undefined for one without a source. */
  readonly modules = new Map<string, BuiltModule | undefined>();
  private readonly unsavedHashes: Map<string, string>;

  constructor(
    private readonly context: ModuleContext,
    private readonly unit: Command,
    private readonly unsaved: Texts,
  ) {
    this.unsavedHashes = new Map(Array.from(unsaved, ([path, text]) => [path, digest(text)]));
  }

  /** `chain` has the sources that wait for it, so that a cycle ends as a module that is not found. */
  async need(name: string, chain = [this.unit.file]): Promise<BuiltModule | undefined> {
    if (this.modules.has(name)) return this.modules.get(name);
    const [provider, tool] = (await this.context.sourceOf(name, this.unit, this.unsaved)) ?? [];
    if (provider && chain.includes(provider.file)) {
      if (chain.length > 1)
        this.context.failed(name, provider.file, "it imports itself through other modules");
      return undefined;
    }
    const command = provider && commandForImporter(provider, this.unit);
    const module = command && (await this.usableVersion(name, command, tool!, [...chain, command.file]));
    this.modules.set(name, module);
    return module;
  }

  /** The flags that offer these modules and all that they import. For one without a source, the build's own file must do. */
  flagsFor(names: Iterable<string>): string[] {
    const all = new Set(names);
    for (const name of all) for (const inner of this.modules.get(name)?.imports ?? []) all.add(inner.name);
    const flag = (name: string, file: string): string => `-fmodule-file=${name}=${file}`;
    const own = [...all].flatMap((name) => {
      const file = this.modules.get(name)?.file;
      return file === undefined ? [] : flag(name, file);
    });
    if ([...all].every((name) => this.modules.get(name))) return own;
    const mapped = mappedModules(this.unit);
    const foreign = [...mapped].filter(
      ([name, file]) => !this.modules.get(name) && !/\.(?:gcm|ifc)$/.test(file),
    );
    const unnamed = this.unit.arguments.filter((word) => isModuleFlag(word) && !/^[^=]*=[\w.:]+=/.test(word));
    return [...own, ...foreign.map(([name, file]) => flag(name, file)), ...unnamed];
  }

  /** Before Clang 20, an error leaves no module file. While a module is edited, an earlier version then stands in. */
  private async usableVersion(
    name: string,
    command: Command,
    tool: PrecompileOptions,
    chain: string[],
  ): Promise<BuiltModule> {
    const { path } = tool.clang;
    const key = digest(JSON.stringify([version, path, stampOf(path), command.file, command.arguments]));
    const module = await this.update(name, key, command, tool, chain);
    if (module.file || !module.inputs.some((input) => this.unsaved.has(input.path))) return module;
    const inputs = module.inputs.map(({ path, contentHash }) => ({ path, contentHash }));
    for (const earlier of this.context.files.versionsOf(key, false))
      if (earlier.file && (await this.isLoadable(earlier, chain))) return { ...earlier, inputs };
    return module;
  }

  private async update(
    name: string,
    key: string,
    command: Command,
    tool: PrecompileOptions,
    chain: string[],
  ): Promise<BuiltModule> {
    const { files, building } = this.context;
    const { file } = command;
    const names = new Set(this.context.likelyImports(this.unsaved.get(file) ?? readSource(file) ?? ""));
    for (;;) {
      for (const isShared of [false, true])
        for (const kept of files.versionsOf(key, isShared))
          if (await this.isCurrent(kept, chain)) return kept;
      for (const inner of names) await this.need(inner, chain);
      tool.signal.throwIfAborted();
      const other = building.get(key);
      if (other) {
        await other.catch(() => {});
        continue;
      }
      const build = this.build(name, key, command, tool, names).finally(() => building.delete(key));
      building.set(key, build);
      const built = await build;
      if (built) return built;
    }
  }

  private async isCurrent(module: BuiltModule, chain: string[]): Promise<boolean> {
    const isSame = module.inputs.every(({ path, contentHash }) => this.hashOf(path) === contentHash);
    return isSame && this.isLoadable(module, chain);
  }

  private async isLoadable(module: BuiltModule, chain: string[]): Promise<boolean> {
    for (const { name, file } of module.imports)
      if ((await this.need(name, chain))?.file !== file) return false;
    return this.context.files.hold(module);
  }

  /** Undefined if it imports more than `names`, to which those are then added. */
  private async build(
    name: string,
    key: string,
    command: Command,
    tool: PrecompileOptions,
    names: Set<string>,
  ): Promise<BuiltModule | undefined> {
    const { files, disk } = this.context;
    const [output, start] = [files.newFile(), Date.now()];
    const args = [...tool.clang.argumentsOf(command), ...this.flagsFor(names)];
    const { failure, missing, paths, texts } = await precompile(
      tool,
      { ...command, arguments: args },
      this.unsaved,
      output,
    );
    const more = missing.filter((inner) => !names.has(inner));
    if (more.length > 0 || tool.signal.aborted) {
      rmSync(output, { force: true });
      for (const inner of more) names.add(inner);
      this.context.noteImported(more);
      return undefined;
    }
    if (failure && !paths.some((path) => this.unsaved.has(path)))
      this.context.failed(name, command.file, failure);
    disk.recheck(paths);
    // Of a file that has changed meanwhile, it is not known which text was read. A clock that is ahead is no change.
    const hasChanged = (path: string): boolean => {
      const changedAt = this.unsaved.has(path) ? 0 : (statOf(path)?.ctimeMs ?? 0);
      return changedAt > start + 1 && changedAt <= Date.now();
    };
    const module: BuiltModule = {
      source: command.file,
      file: failure ? undefined : output,
      stamp: stampOf(output),
      inputs: paths.map((path) => ({
        path,
        contentHash: hasChanged(path) ? "" : this.hashOf(path),
        ...(texts.has(path) && { isDecoded: true }),
      })),
      imports: Array.from(names, (inner) => ({ name: inner, file: this.modules.get(inner)?.file })),
    };
    files.add(key, module, ({ inputs }) =>
      inputs.every(({ path, contentHash }) => disk.hashOf(path) === contentHash),
    );
    return module;
  }

  hashOf(path: string): string {
    return this.unsavedHashes.get(path) ?? this.context.disk.hashOf(path);
  }
}
