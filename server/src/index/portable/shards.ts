import { sortedBy } from "../../base/collections.js";

export const MAX_SHARDS = 100_000;

/** One of `count` parts of a build. `number` counts from 1. */
export interface Shard {
  number: number;
  count: number;
}

export const WHOLE: Shard = { number: 1, count: 1 };

/** Parses `I/N`. Undefined if that is not a valid shard. */
export function parseShard(text: string): Shard | undefined {
  const [number = 0, count = 0] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  return number >= 1 && number <= count && count <= MAX_SHARDS ? { number, count } : undefined;
}

export function shardName({ number, count }: Shard): string {
  return `${number}/${count}`;
}

/**
 * The keys of a shard's units: a contiguous range in path order, since neighbours include the same headers. `file`
 * is the stored path, so neither the checkout's location nor the database's order matters.
 */
export function keysInShard(units: { key: string; file: string }[], { number, count }: Shard): Set<string> {
  const sorted = sortedBy(units, ({ file, key }) => [file, key]);
  const endOf = (shard: number): number => Math.ceil((shard * sorted.length) / count);
  return new Set(sorted.slice(endOf(number - 1), endOf(number)).map(({ key }) => key));
}

/** Formats ascending numbers as `2-4,7`, which `sbatch --array` accepts. */
export function formatRanges(numbers: number[]): string {
  const starts = numbers.filter((number, at) => numbers[at - 1] !== number - 1);
  const ends = numbers.filter((number, at) => numbers[at + 1] !== number + 1);
  return starts.map((start, at) => (start === ends[at] ? start : `${start}-${ends[at]}`)).join(",");
}
