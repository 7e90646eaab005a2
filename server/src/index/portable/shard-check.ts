import { join } from "node:path";
import { groupBy, sortedBy } from "../../base/collections.js";
import { ABSENT } from "../../base/facts.js";
import { digest } from "../../base/hash.js";
import { UserError } from "../../base/problem.js";
import { otherConditions, type Description } from "./description.js";
import { unseal } from "./file.js";
import { openCopy } from "./index-file.js";
import { listOfRuns, shardName } from "./shards.js";

const MAX_NAMED = 20;

interface Part {
  file: string;
  copy: string;
  description: Description;
  /** The same for shares of one division of one build. */
  build: string;
}

/** Unsealed copies, in the order of their shares. The error names every file that is wrong, not only the first. */
export async function checkedParts(files: string[], folder: string, root: string): Promise<Part[]> {
  const faults: string[] = [];
  const readable: Part[] = [];
  // Equal lists are kept once, since every share lists the whole build.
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
      faults.push(error.message);
    }
  }
  // The odd one out is the one to name, wherever it stands.
  const model = sortedBy(groupBy(readable, ({ build }) => build).values(), ({ length }) => [-length])[0]?.[0];
  const count = model?.description.share.count ?? 0;
  const parts = new Map<number, Part>();
  const seen: SeenFiles = new Map();
  for (const part of readable) {
    const { share: shard } = part.description;
    const twin = parts.get(shard.number);
    const fault =
      mismatchOf(part, model!) ?? (twin ? `repeats ${twin.file}` : otherSources(part, root, seen));
    if (fault) faults.push(`${part.file} (share ${shardName(shard)}) ${fault}.`);
    if (!twin && part.build === model!.build) parts.set(shard.number, part);
  }
  const numbers = Array.from({ length: count }, (_, at) => at + 1);
  const given = new Set(readable.map(({ description }) => shardName(description.share)));
  const missing = numbers.filter((number) => !given.has(shardName({ number, count })));
  const named = faults.slice(0, MAX_NAMED);
  if (faults.length > MAX_NAMED) named.push(`And ${faults.length - MAX_NAMED} more.`);
  if (missing.length === 1) named.push(`Share ${missing[0]}/${count} is missing.`);
  if (missing.length > 1) named.push(`Shares ${listOfRuns(missing)} of ${count} are missing.`);
  if (named.length > 0) throw new UserError(["The shares cannot be merged.", ...named].join("\n  "));
  return numbers.map((number) => parts.get(number)!);
}

function mismatchOf(part: Part, model: Part): string | undefined {
  if (part.build === model.build) return undefined;
  const [theirs, ours] = [part.description, model.description];
  if (theirs.share.count !== ours.share.count)
    return `does not match ${model.file}: the number of shares is ${theirs.share.count}, not ${ours.share.count}`;
  const without = (a: Description, b: Description): Description["units"] => {
    const keys = new Set(b.units.map(({ key }) => key));
    return a.units.filter(({ key }) => !keys.has(key));
  };
  const odd = without(theirs, ours)[0] ?? without(ours, theirs)[0]!;
  const conditions = otherConditions(theirs, ours);
  if (conditions) return `does not match ${model.file}: it was built with ${conditions}`;
  const lacking = [part, model].find(
    ({ description }) => !description.units.some(({ file }) => file === odd.file),
  );
  const detail = lacking
    ? `${odd.file} is not in that of ${lacking.file}`
    : `the commands for ${odd.file} differ`;
  return `is from another build than ${model.file}: ${detail}`;
}

/** For each path, what the first share to read it found there. */
type SeenFiles = Map<string, { contentHash: string; by: string }>;

function otherSources({ file, copy }: Part, root: string, seen: SeenFiles): string | undefined {
  const { store, description } = openCopy(file, copy, root);
  const inputs = [
    ...description.units.map((unit) => ({ path: unit.file, contentHash: unit.contentHash })),
    ...store.inputs().map(({ path, contentHash }) => ({ path: store.key(path), contentHash })),
  ];
  store.database.close();
  const odd = inputs.find(
    ({ path, contentHash }) => (seen.get(path)?.contentHash ?? contentHash) !== contentHash,
  );
  if (!odd) {
    for (const { path, contentHash } of inputs)
      if (!seen.has(path)) seen.set(path, { contentHash, by: file });
    return undefined;
  }
  const earlier = seen.get(odd.path)!;
  const how = [odd, earlier].some(({ contentHash }) => contentHash === ABSENT)
    ? "exists for only one"
    : "differs";
  return `is from other sources than ${earlier.by}: ${odd.path} ${how}`;
}
