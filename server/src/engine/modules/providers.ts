import { forEachInTurns } from "../../base/bulk.js";
import { groupBy, sortedBy } from "../../base/collections.js";
import type { Command } from "../../base/command.js";
import { readSource, type Disk } from "../../base/files/disk.js";
import { pathDistance } from "../../base/files/paths.js";
import { languageOf } from "../../build/flags/language.js";
import { hasModuleExtension, mappedModules } from "../../build/flags/modules.js";
import { targetOfOutput } from "../../build/targets.js";
import type { Units } from "../../index/units.js";
import { moduleDeclarationOf } from "../../syntax/modules.js";
import { SourceText } from "../../syntax/source-text.js";

/** Nothing tells when a file outside the build is made. */
const RESCAN_AFTER_MS = 15_000;

/** Knows which source provides each module. The sources are first read when something imports one. */
export class Providers {
  private readonly provided = new Map<string, { hash: string; name: string | undefined }>();
  private table: { units: Units; files: Promise<Map<string | undefined, string[]>> } | undefined;
  private unlisted: { files: Promise<Map<string | undefined, string[]>>; expiry: number } | undefined;
  private readonly onChanged = (paths: string[]): void => {
    if (paths.some((path) => this.provided.has(path))) this.table = this.unlisted = undefined;
  };

  constructor(
    private readonly disk: Disk,
    private readonly units: () => Units,
  ) {
    disk.on("changed", this.onChanged);
  }

  /** Of several, the one that the importer's module map names, or else the one that is built most like it. */
  async find(
    name: string,
    importer: Command,
    unsaved: ReadonlyMap<string, string>,
  ): Promise<Command | undefined> {
    const saved = ((await this.filesByName()).get(name) ?? []).filter((file) => !unsaved.has(file));
    const edited = [...unsaved].flatMap(([file, text]) =>
      this.provided.has(file) && nameProvidedBy(text) === name ? file : [],
    );
    const commands = [...saved, ...edited].flatMap((file) =>
      this.units()
        .of(file)
        .map(({ command }) => command),
    );
    if (commands.length < 2) return commands[0];
    const mapped = mappedModules(importer).get(name);
    const target = mapped && targetOfOutput(mapped, "");
    const flags = new Set(importer.arguments);
    return sortedBy(commands, ({ file, targets, arguments: args }) => [
      !targets.some((one) => one === target),
      !targets.some((one) => importer.targets.includes(one)),
      pathDistance(importer.file, file),
      args.filter((flag) => !flags.has(flag)).length,
    ])[0];
  }

  /** A source that the database lacks, as when a custom command compiles it or the file is new. */
  async findUnlisted(name: string, list: () => Promise<string[]>): Promise<string | undefined> {
    const known = (await this.unlisted?.files)?.get(name)?.[0];
    if (known !== undefined) return known;
    if (!this.unlisted || this.unlisted.expiry < Date.now()) {
      const files = list().then((sources) => this.read(sources.filter((file) => languageOf(file) === "c++")));
      this.unlisted = { files, expiry: Date.now() + RESCAN_AFTER_MS };
    }
    return (await this.unlisted.files).get(name)?.[0];
  }

  /** The sources in which an edit may supply a module that is missing. */
  get candidates(): string[] {
    return [...this.provided].flatMap(([file, { name }]) =>
      name !== undefined || hasModuleExtension(file) ? file : [],
    );
  }

  close(): void {
    this.disk.off("changed", this.onChanged);
  }

  private filesByName(): Promise<Map<string | undefined, string[]>> {
    const units = this.units();
    if (this.table?.units === units) return this.table.files;
    const sources = units.all.flatMap(({ command }) => (command.language === "c++" ? command.file : []));
    this.table = { units, files: this.read(sources) };
    return this.table.files;
  }

  private async read(sources: string[]): Promise<Map<string | undefined, string[]>> {
    const files = new Set(sources);
    await forEachInTurns(files, (file) => {
      const hash = this.disk.hashOf(file);
      if (this.provided.get(file)?.hash !== hash)
        this.provided.set(file, { hash, name: nameProvidedBy(readSource(file) ?? "") });
    });
    return groupBy(files, (file) => this.provided.get(file)!.name);
  }
}

function nameProvidedBy(text: string): string | undefined {
  const line = text.includes("module") ? moduleDeclarationOf(SourceText.fromText(text)) : undefined;
  return line?.kind === "interface" ? line.name : undefined;
}
