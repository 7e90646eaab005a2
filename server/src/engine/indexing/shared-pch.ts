import { dirname, join } from "node:path";
import { holdCacheEntry } from "../../base/cache/leases.js";
import { noteCacheGrowth } from "../../base/cache/sweep.js";
import { groupBy, sortedBy } from "../../base/collections.js";
import type { Command } from "../../base/command.js";
import { CacheFile } from "../../base/files/cache-file.js";
import { cacheHome } from "../../base/files/cache-home.js";
import { digest } from "../../base/hash.js";
import type { IndexJob, ShareResult } from "../../frontend/jobs/protocol.js";
import type { Refusal } from "../../frontend/pch/check.js";
import type { IndexCache } from "../../index/cache.js";
import { flagsKey, groupUnits, MIN_GROUP } from "../../index/unit-groups.js";
import type { Unit } from "../../index/units.js";
import type { Worker } from "../workers/worker.js";

/** A header is given up when it has cost this many wasted parses more than it has saved. */
const MAX_LOSSES = 5;
const MAX_MODULE_LOSSES = 3;
const MAX_CREDIT = 20;
/** How often units are given a new header because they keep refusing theirs. */
const MAX_REBUILDS = 2;

type Offer = NonNullable<IndexJob["shared"]>;

/** Units that are waiting, and share a header or may come to. */
interface Cluster {
  units: Map<string, Unit>;
  state: "due" | "building" | "ready" | "useless";
  file?: string;
  release?: () => void;
  losses: number;
  /** The same for each `moduleOf` its units. */
  moduleLosses: Map<string, number>;
  rebuilds: number;
  /** The headers that units have refused. The next precompiled header does without them. */
  culprits: string[];
}

/** Decides which precompiled header each unit is parsed behind, has those built, and remembers them for later runs. */
export class SharedPchs {
  /** How many units have been parsed behind a header. */
  used = 0;
  /** Files that were offered one and parsed plainly, with the reason. */
  readonly refusals = new Map<string, string>();
  private readonly clusters = new Map<string, Cluster>();
  private readonly memory: CacheFile;
  /** By key, the header that a unit was last parsed behind. It is read when a unit is first due. */
  private kept: Map<string, string> | undefined;
  private hasNews = false;
  private epoch = 0;

  constructor(private readonly cache: IndexCache) {
    const key = `shared headers of ${cache.store.root}`;
    this.memory = new CacheFile(join(cacheHome(), "units", digest(key)), key);
  }

  /** Returns the units in the order in which they are best indexed. */
  plan(units: Unit[]): Unit[] {
    this.epoch++;
    const fresh = units.filter(({ key }) => !this.clusters.has(key));
    if (fresh.length === 0) return units;
    const kept = (this.kept ??= new Map(
      JSON.parse(this.memory.read()?.toString() ?? "[]") as [string, string][],
    ));
    const groups = [...groupBy(fresh, ({ key }) => kept.get(key))].flatMap(([file, members]) =>
      (file ? [members] : groupUnits(this.cache.store.root, members)).map((group) => ({ file, group })),
    );
    for (const { file, group } of groups) this.offer(this.cluster(group), file);
    return [
      ...new Set([
        ...sortedBy(groups, ({ group }) => [-group.length]).flatMap(({ group }) => group),
        ...units,
      ]),
    ];
  }

  isAwaitingHeader(key: string): boolean {
    return this.clusters.get(key)?.state === "building";
  }

  /** If the unit's header is due, `builder` makes it first. Without one, only a header that is ready is used. */
  async headerFor({ key }: Unit, builder: Pick<Worker, "run"> | undefined): Promise<Offer | undefined> {
    for (;;) {
      const cluster = this.clusters.get(key);
      if (cluster?.state === "ready") return { file: cluster.file!, epoch: this.epoch };
      if (!builder || cluster?.state !== "due" || cluster.units.size < MIN_GROUP) return undefined;
      await this.build(cluster, builder);
    }
  }

  /** Takes note of how a unit fared behind the header that `headerFor` gave. */
  tried({ key, command }: Unit, { file }: Offer, refusal: Refusal | undefined): void {
    if (!refusal) this.used++;
    else if (!refusal.isStale) this.refusals.set(command.file, refusal.reason);
    this.hasNews ||= this.kept?.get(key) !== (refusal ? undefined : file);
    if (refusal) this.kept?.delete(key);
    else this.kept?.set(key, file);
    const cluster = this.clusters.get(key);
    if (cluster?.state !== "ready" || cluster.file !== file) return;
    if (refusal?.culprit) cluster.culprits.push(refusal.culprit);
    // A parse that is refused costs about half of what one that is accepted saves.
    const loss = refusal ? 1 : -2;
    const module = moduleOf(command);
    const moduleLosses = (cluster.moduleLosses.get(module) ?? 0) + loss;
    cluster.moduleLosses.set(module, moduleLosses);
    cluster.losses = Math.max(-MAX_CREDIT, cluster.losses + loss);
    if (cluster.losses >= MAX_LOSSES || refusal?.isStale) this.giveUp(cluster);
    else if (moduleLosses >= MAX_MODULE_LOSSES) this.splitOff(cluster, module);
  }

  finished({ key }: Unit): void {
    const cluster = this.clusters.get(key);
    this.clusters.delete(key);
    cluster?.units.delete(key);
    if (cluster?.units.size === 0) cluster.release?.();
  }

  /** Call when nothing is being indexed. `isBuilt` tells which units the project still has. */
  save(isBuilt: (key: string) => boolean): void {
    if (this.kept && this.hasNews)
      this.memory.write(Buffer.from(JSON.stringify([...this.kept].filter(([key]) => isBuilt(key)))));
    this.hasNews = false;
  }

  /** Forgets the units that are waiting, and leaves their headers to the cache's budget. */
  clear(): void {
    for (const { release } of new Set(this.clusters.values())) release?.();
    this.clusters.clear();
  }

  private cluster(units: Unit[], { rebuilds = 0, culprits = [] }: Partial<Cluster> = {}): Cluster {
    const byKey = new Map(units.map((unit) => [unit.key, unit]));
    const cluster: Cluster = {
      units: byKey,
      state: "due",
      losses: 0,
      moduleLosses: new Map(),
      rebuilds,
      culprits: [...culprits],
    };
    for (const { key } of units) this.clusters.set(key, cluster);
    return cluster;
  }

  private giveUp(cluster: Cluster): void {
    cluster.state = cluster.rebuilds++ < MAX_REBUILDS ? "due" : "useless";
  }

  /** Gives a module that keeps refusing a header of its own, so that the others keep theirs. */
  private splitOff(cluster: Cluster, module: string): void {
    const units = [...cluster.units.values()].filter(({ command }) => moduleOf(command) === module);
    if (units.length === cluster.units.size) return this.giveUp(cluster);
    for (const { key } of units) cluster.units.delete(key);
    this.giveUp(this.cluster(units, cluster));
    cluster.losses -= MAX_MODULE_LOSSES;
    cluster.culprits = [];
  }

  private offer(cluster: Cluster, file: string | undefined): void {
    cluster.release = file === undefined ? undefined : holdCacheEntry(file);
    if (cluster.release) Object.assign(cluster, { file, state: "ready" });
  }

  private async build(cluster: Cluster, builder: Pick<Worker, "run">): Promise<void> {
    cluster.state = "building";
    cluster.release?.();
    const job = { indexFile: this.cache.file, units: [...cluster.units.values()], avoided: cluster.culprits };
    // Whatever went wrong, the units will meet it themselves and report it.
    const { members, file } = await builder
      .run("share", job)
      .catch((): ShareResult => ({ members: [...cluster.units.keys()] }));
    if (file) noteCacheGrowth();
    const keys = new Set(members);
    const waiting = groupBy(
      [...cluster.units.values()].filter(({ key }) => this.clusters.get(key) === cluster),
      ({ key }) => keys.has(key),
    );
    const served = Object.assign(this.cluster(waiting.get(true) ?? [], cluster), { state: "useless" });
    if (served.units.size > 0) this.offer(served, file);
    // The largest cluster was taken, so if that is too small, so are the others.
    this.cluster(waiting.get(false) ?? [], cluster).state = members.length < MIN_GROUP ? "useless" : "due";
  }
}

function moduleOf(command: Command): string {
  return `${dirname(command.file)} ${flagsKey(command)}`;
}
