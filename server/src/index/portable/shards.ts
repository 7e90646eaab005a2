import { sortedBy } from "../../base/collections.js";

export const MAX_SHARES = 100_000;

/** One of `count` parts of a build. `number` counts from 1. */
export interface Share {
  number: number;
  count: number;
}

export const WHOLE: Share = { number: 1, count: 1 };

/** From `I/N`. Undefined if that is no share. */
export function parseShare(text: string): Share | undefined {
  const [number = 0, count = 0] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  return number >= 1 && number <= count && count <= MAX_SHARES ? { number, count } : undefined;
}

export function shareName({ number, count }: Share): string {
  return `${number}/${count}`;
}

/**
 * The keys of a share's units. It is a run of neighbours by path, since these read the same headers. `file` is
 * as an index stores it, so neither the checkout's place nor the database's order matters.
 */
export function keysInShare(units: { key: string; file: string }[], { number, count }: Share): Set<string> {
  const sorted = sortedBy(units, ({ file, key }) => [file, key]);
  const endOf = (share: number): number => Math.ceil((share * sorted.length) / count);
  return new Set(sorted.slice(endOf(number - 1), endOf(number)).map(({ key }) => key));
}

/** As in `2-4,7`, which `sbatch --array` takes. `numbers` ascend. */
export function listOfRuns(numbers: number[]): string {
  const starts = numbers.filter((number, at) => numbers[at - 1] !== number - 1);
  const ends = numbers.filter((number, at) => numbers[at + 1] !== number + 1);
  return starts.map((start, at) => (start === ends[at] ? start : `${start}-${ends[at]}`)).join(",");
}
