import { ownStatOf } from "./files.js";

/** File times are coarser than the clock. */
const SLACK_MS = 20;

/** Tells whether any of some files or folders has changed since a moment, where no watch could. */
export function changedSince(start: number, paths: string[]): () => boolean {
  const timeOf = (path: string): number | undefined => ownStatOf(path)?.ctimeMs;
  const times = paths.map(timeOf);
  const now = Date.now();
  const wasChanging = times.some(
    (time) => time !== undefined && time >= start - SLACK_MS && time <= now + SLACK_MS,
  );
  return () => wasChanging || paths.some((path, at) => timeOf(path) !== times[at]);
}
