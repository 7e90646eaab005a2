import { join } from "node:path";
import { groupBy, sortedBy } from "../../base/collections.js";
import { ABSENT } from "../../base/facts.js";
import { digest } from "../../base/hash.js";
import { UserError } from "../../base/problem.js";
import { conditionsMismatch, type Description } from "./description.js";
import { unseal } from "./file.js";
import { openCopy } from "./index-file.js";
import { formatRanges, shardName } from "./shards.js";

const MAX_NAMED = 20;

interface ShardFile {
  file: string;
  copy: string;
  description: Description;
  /** Equal for shards that have the same build and the same shard count. */
  build: string;
}

/** Returns unsealed copies in shard order. Throws a `UserError` that names every bad file. */
export async function verifyShards(files: string[], folder: string, root: string): Promise<ShardFile[]> {
  const errors: string[] = [];
  const readable: ShardFile[] = [];
  // Equal lists are kept once, since every shard lists the whole build.
  const lists = new Map<string, Description["units"]>();
  for (const [at, file] of files.entries()) {
    const copy = join(folder, `${at}.sqlite`);
    try {
      await unseal(file, copy);
      const { store, description } = openCopy(file, copy, root);
      store.database.close();
      const { units, share: shard } = description;
      const build = digest([shard.count, ...units.map(({ key }) => key).sort()].join());
      const text = digest(JSON.stringify(units));
      if (!lists.has(text)) lists.set(text, units);
      readable.push({ file, copy, build, description: { ...description, units: lists.get(text)! } });
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      errors.push(error.message);
    }
  }
  // Compare with the majority, so that the error names the outlier whatever the order of the files.
  const reference = sortedBy(groupBy(readable, ({ build }) => build).values(), ({ length }) => [
    -length,
  ])[0]?.[0];
  const count = reference?.description.share.count ?? 0;
  const parts = new Map<number, ShardFile>();
  const seen: SeenFiles = new Map();
  for (const part of readable) {
    const { share: shard } = part.description;
    const duplicate = parts.get(shard.number);
    const error =
      buildMismatch(part, reference!) ??
      (duplicate ? `repeats ${duplicate.file}` : sourcesMismatch(part, root, seen));
    if (error) errors.push(`${part.file} (shard ${shardName(shard)}) ${error}.`);
    if (!duplicate && part.build === reference!.build) parts.set(shard.number, part);
  }
  const numbers = Array.from({ length: count }, (_, at) => at + 1);
  const present = new Set(readable.map(({ description }) => shardName(description.share)));
  const missing = numbers.filter((number) => !present.has(shardName({ number, count })));
  const named = errors.slice(0, MAX_NAMED);
  if (errors.length > MAX_NAMED) named.push(`And ${errors.length - MAX_NAMED} more.`);
  if (missing.length === 1) named.push(`Shard ${missing[0]}/${count} is missing.`);
  if (missing.length > 1) named.push(`Shards ${formatRanges(missing)} of ${count} are missing.`);
  if (named.length > 0) throw new UserError(["The shards cannot be merged.", ...named].join("\n  "));
  return numbers.map((number) => parts.get(number)!);
}

function buildMismatch(part: ShardFile, reference: ShardFile): string | undefined {
  if (part.build === reference.build) return undefined;
  const [theirs, ours] = [part.description, reference.description];
  if (theirs.share.count !== ours.share.count)
    return `does not match ${reference.file}: the number of shards is ${theirs.share.count}, not ${ours.share.count}`;
  const without = (a: Description, b: Description): Description["units"] => {
    const keys = new Set(b.units.map(({ key }) => key));
    return a.units.filter(({ key }) => !keys.has(key));
  };
  const different = without(theirs, ours)[0] ?? without(ours, theirs)[0]!;
  const conditions = conditionsMismatch(theirs, ours);
  if (conditions) return `does not match ${reference.file}: it was built with ${conditions}`;
  const incomplete = [part, reference].find(
    ({ description }) => !description.units.some(({ file }) => file === different.file),
  );
  const detail = incomplete
    ? `${different.file} is not in that of ${incomplete.file}`
    : `the commands for ${different.file} differ`;
  return `is from another build than ${reference.file}: ${detail}`;
}

/** For each path, its content hash in the first shard that read it. */
type SeenFiles = Map<string, { contentHash: string; by: string }>;

function sourcesMismatch({ file, copy }: ShardFile, root: string, seen: SeenFiles): string | undefined {
  const { store, description } = openCopy(file, copy, root);
  const inputs = [
    ...description.units.map((unit) => ({ path: unit.file, contentHash: unit.contentHash })),
    ...store.inputs().map(({ path, contentHash }) => ({ path: store.key(path), contentHash })),
  ];
  store.database.close();
  const different = inputs.find(
    ({ path, contentHash }) => (seen.get(path)?.contentHash ?? contentHash) !== contentHash,
  );
  if (!different) {
    for (const { path, contentHash } of inputs)
      if (!seen.has(path)) seen.set(path, { contentHash, by: file });
    return undefined;
  }
  const earlier = seen.get(different.path)!;
  const how = [different, earlier].some(({ contentHash }) => contentHash === ABSENT)
    ? "exists for only one"
    : "differs";
  return `is from other sources than ${earlier.by}: ${different.path} ${how}`;
}
