import { groupArguments } from "./options.js";

/** Flags that are rarely refused and that other flags depend on. The bisection adds them first. */
const BASE_FLAGS = /^(?:--?target|-arch$|-m(?:16|32|64)$|-[DUI]|-i|-W|--sysroot)/;

/**
 * Bisects `args` for the option groups that `accepts` refuses. Of two conflicting flags, it returns the later.
 * Each result costs about log2(groups) calls. Empty if `accepts` also fails with no arguments.
 */
export function findRefusedArguments(
  args: readonly string[],
  accepts: (args: readonly string[]) => boolean,
): string[][] {
  if (accepts(args) || !accepts([])) return [];
  const groups = groupArguments(args);
  const acceptsOnly = (chosen: string[][]): boolean => {
    const included = new Set(chosen);
    return accepts(groups.filter((group) => included.has(group)).flat());
  };
  const rank = ([flag]: string[]): number => (BASE_FLAGS.test(flag!) ? 0 : 1);
  const candidates = groups.toSorted((a, b) => rank(a) - rank(b));
  const refused: string[][] = [];
  // Invariant: the first `good` candidates are accepted, and the first `bad` are not.
  let good = 0;
  do {
    let bad = candidates.length;
    while (bad - good > 1) {
      const middle = (good + bad) >>> 1;
      if (acceptsOnly(candidates.slice(0, middle))) good = middle;
      else bad = middle;
    }
    refused.push(candidates[good]!);
    const culprit = keyOf(candidates[good]!);
    for (let at = candidates.length - 1; at >= good; at--) {
      if (keyOf(candidates[at]!) === culprit) candidates.splice(at, 1);
    }
  } while (good < candidates.length && !acceptsOnly(candidates));
  return refused;
}

/** Returns `args` without every occurrence of the given groups. */
export function withoutArguments(args: readonly string[], groups: readonly (readonly string[])[]): string[] {
  const unwanted = new Set(groups.map(keyOf));
  return groupArguments(args).flatMap((group) => (unwanted.has(keyOf(group)) ? [] : group));
}

function keyOf(group: readonly string[]): string {
  return group.join("\0");
}
