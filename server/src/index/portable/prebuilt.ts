import { existsSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import { ABSENT } from "../../base/facts.js";
import { Disk } from "../../base/files/disk.js";
import { ancestorsOf, isFile, stampOf } from "../../base/files/files.js";
import { isInside } from "../../base/files/paths.js";
import { seedIndex } from "../cache-folder.js";
import type { Store, UnitStatus } from "../store.js";
import type { Units } from "../units.js";
import { copyUnit } from "./copy-unit.js";
import { conditionsMismatch, type Conditions, type Description } from "./description.js";
import { markAsWorkingIndex } from "./file.js";
import { openCopy, type IndexFile } from "./index-file.js";
import { localCopyOf } from "./local-copies.js";

/** An index file from another machine or checkout, with its relative paths resolved against a local root. */
export class PrebuiltIndex implements IndexFile {
  readonly file: string;
  readonly store: Store;
  readonly description: Description;
  private statuses: Map<string, UnitStatus> | undefined;

  /** Throws a `UserError` if the file cannot be used. */
  static async open(file: string, root: string): Promise<PrebuiltIndex> {
    const stamp = stampOf(file);
    const { copy, release } = await localCopyOf(file);
    try {
      return new PrebuiltIndex(openCopy(file, copy, root), stamp, release);
    } catch (error) {
      release();
      throw error;
    }
  }

  private constructor(
    opened: IndexFile,
    private readonly stamp: string,
    private readonly release: () => void,
  ) {
    ({ file: this.file, store: this.store, description: this.description } = opened);
  }

  /** False once the file has changed or been replaced. */
  get isCurrent(): boolean {
    return stampOf(this.file) === this.stamp;
  }

  /** Whether a folder has half of the project's sources, or any one of them unchanged. */
  isCheckout(folder: string): boolean {
    const { sources } = this;
    const present = sources.filter(({ file }) => isFile(resolve(folder, file)));
    return present.length * 2 >= sources.length || this.hasUnchangedSource(folder);
  }

  /** The root of the checkout that contains `folder`, for when no build file marks it. */
  checkoutAround(folder: string): string | undefined {
    return [folder, ...ancestorsOf(folder)].find((place) => this.hasUnchangedSource(place));
  }

  /** Creates the working index `file` as a copy if most units are wanted, which is much faster than importing each. */
  seed(file: string, wanted: Units): void {
    if (!existsSync(file) && this.keysIn(wanted).length * 2 > this.stored.size)
      seedIndex(file, this.store.database.file, markAsWorkingIndex);
  }

  /** Copies a unit to `store` if all its inputs have the same content here. Returns whether it did. */
  importUnit(key: string, store: Store, disk: Disk, replaces: string[]): boolean {
    const unit = this.stored.get(key);
    if (!unit || unit.failure) return false;
    const inputs = this.store.variantsOfUnit(key);
    if (inputs.some(({ path, contentHash }) => disk.hashOf(path) !== contentHash)) return false;
    copyUnit(this.store, store, unit, replaces);
    return true;
  }

  /**
   * Why most units cannot be reused, worded to follow "because". Undefined if they can, or if only project files
   * have changed.
   */
  explainMismatch(conditions: Conditions, units: Units, disk: Disk): string | undefined {
    const { description, store } = this;
    const listed = new Set(description.units.map(({ key }) => key));
    const unknown = units.all.filter(({ key }) => !listed.has(key));
    if (
      unknown.length > 0 &&
      (units.all.length - unknown.length) * 2 < Math.min(listed.size, units.all.length)
    ) {
      const cause = conditionsMismatch(description, conditions);
      const example = store.key(unknown[0]!.command.file);
      return `it was built with ${cause ?? `other commands, as for ${example}`}`;
    }
    const readers = new Set<string>();
    for (const { path, contentHash } of store.inputs()) {
      const here = disk.hashOf(path);
      if (here === contentHash || (here !== ABSENT && isInside(store.root, path))) continue;
      for (const key of store.unitsReading(path, here)) readers.add(key);
      if (readers.size * 2 > listed.size)
        return `files that it read ${here === ABSENT ? "are missing" : "differ"} here, such as ${store.key(path)}`;
    }
    return undefined;
  }

  close(): void {
    this.store.database.close();
    this.release();
  }

  private get stored(): Map<string, UnitStatus> {
    return (this.statuses ??= new Map(this.store.units().map((unit) => [unit.key, unit])));
  }

  private get sources(): Description["units"] {
    const { units } = this.description;
    // A source outside the project may exist on this machine too, so it is no evidence of a checkout.
    const own = units.filter(({ file }) => !isAbsolute(file));
    return own.length > 0 ? own : units;
  }

  private keysIn(units: Units): string[] {
    return [...this.stored.keys()].filter((key) => units.get(key));
  }

  private hasUnchangedSource(folder: string): boolean {
    const disk = new Disk();
    return this.sources.some(({ file, contentHash }) => disk.hashOf(resolve(folder, file)) === contentHash);
  }
}
