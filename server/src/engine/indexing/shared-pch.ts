import { mkdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { sortedBy } from "../../base/collections.js";
import { listFolder } from "../../base/files/files.js";
import { DEFINED_EARLY } from "../../frontend/jobs/protocol.js";
import type { IndexCache } from "../../index/cache.js";
import { groupUnits, MIN_GROUP, type Group } from "../../index/unit-groups.js";
import type { Unit } from "../../index/units.js";
import { removeUnits } from "../../index/writer.js";
import type { Worker } from "../workers/worker.js";

const FOLDER_PREFIX = "shared-";
/** A header is given up when it has cost this many wasted parses more than it has saved. */
const MAX_LOSSES = 5;
const MAX_CREDIT = 20;

interface Share {
  group: Group;
  remaining: Set<string>;
  state: "due" | "building" | "ready" | "useless";
  systemOnly: boolean;
  header?: { key: string; path: string; hasProjectHeaders: boolean; losses: number };
}

let serial = 0;

/**
 * Gives groups of units with like flags a precompiled header. A group's units are indexed together and
 * its header is then deleted, so there are never many more on disk than there are workers.
 */
export class SharedPchs {
  /** How many units have been parsed behind a header. */
  used = 0;
  /** Files that were offered one and parsed plainly, with the reason. */
  readonly refusals = new Map<string, string>();
  private readonly shares = new Map<string, Share>();
  private readonly keys = new Set<string>();
  private folder: string | undefined;

  constructor(private readonly cache: IndexCache) {}

  /** Whether a stored unit is one of our headers. */
  owns(key: string): boolean {
    return this.keys.has(key);
  }

  /** Returns the units in the order in which they are best indexed. */
  plan(units: Unit[]): Unit[] {
    const groups = sortedBy(groupUnits(units.filter(({ key }) => !this.shares.has(key))), (group) => [
      -group.units.length,
    ]);
    for (const group of groups) {
      const share: Share = {
        group,
        remaining: new Set(group.units.map(({ key }) => key)),
        state: "due",
        systemOnly: false,
      };
      for (const key of share.remaining) this.shares.set(key, share);
    }
    return [...new Set([...groups.flatMap((group) => group.units), ...units])];
  }

  isAwaitingHeader(key: string): boolean {
    return this.shares.get(key)?.state === "building";
  }

  /** If the unit's header is due, `builder` makes it first. One that is started meanwhile is parsed plainly. */
  async headerFor(unit: Unit, builder: Pick<Worker, "run"> | undefined): Promise<string | undefined> {
    const share = this.shares.get(unit.key);
    while (builder && share?.state === "due" && share.remaining.size >= MIN_GROUP - 1)
      await this.build(share, builder);
    return share?.state === "ready" ? share.header!.path : undefined;
  }

  tried(unit: Unit, path: string, refusal: string | undefined): void {
    if (refusal) this.refusals.set(unit.command.file, refusal);
    else this.used++;
    const share = this.shares.get(unit.key);
    if (share?.state !== "ready" || share.header?.path !== path) return;
    if (refusal?.endsWith(DEFINED_EARLY)) return;
    // A parse that is refused costs about half of what one that is accepted saves.
    share.header.losses = Math.max(-MAX_CREDIT, share.header.losses + (refusal ? 1 : -2));
    if (share.header.losses < MAX_LOSSES) return;
    share.state = share.header.hasProjectHeaders ? "due" : "useless";
    share.systemOnly = true;
  }

  finished({ key }: Unit): void {
    const share = this.shares.get(key);
    this.shares.delete(key);
    share?.remaining.delete(key);
    if (share?.remaining.size === 0 && share.header)
      rmSync(dirname(share.header.path), { recursive: true, force: true });
  }

  /** Also drops the facts of those precompiled files that no unit turned out to include. */
  clear(): void {
    const keys = [...this.keys];
    this.keys.clear();
    this.shares.clear();
    if (this.folder) rmSync(this.folder, { recursive: true, force: true });
    this.folder = undefined;
    removeUnits(this.cache.store, keys);
  }

  private async build(share: Share, builder: Pick<Worker, "run">): Promise<void> {
    const { group, remaining, systemOnly } = share;
    share.state = "building";
    const key = `${FOLDER_PREFIX}${process.pid}-${serial++}`;
    this.keys.add(key);
    const sources = group.units.filter((unit) => remaining.has(unit.key)).map(({ command }) => command.file);
    try {
      const path = join(this.ownFolder(), key, "headers");
      mkdirSync(dirname(path), { recursive: true });
      const built = await builder.run("share", {
        indexFile: this.cache.file,
        key,
        path,
        command: group.command,
        sources,
        systemOnly,
      });
      share.header = built && { ...built, key, path, losses: 0 };
    } catch {
      // Whatever went wrong, the units will meet it themselves and report it.
      share.header = undefined;
    }
    share.state = share.header ? "ready" : share.systemOnly ? "useless" : "due";
    share.systemOnly ||= !share.header;
  }

  private ownFolder(): string {
    if (this.folder) return this.folder;
    const home = dirname(this.cache.file);
    for (const { name } of listFolder(home)) {
      if (name.startsWith(FOLDER_PREFIX) && !isRunning(parseInt(name.slice(FOLDER_PREFIX.length))))
        rmSync(join(home, name), { recursive: true, force: true });
    }
    return (this.folder = join(home, `${FOLDER_PREFIX}${process.pid}-${serial++}`));
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}
