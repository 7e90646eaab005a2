/** A parse touches much fresh memory. With huge pages, and no heap given back between units, it faults less. */
const MALLOC = ["hugetlb=1", "top_pad=16777216", "trim_threshold=268435456", "mmap_threshold=33554432"];

/** A scan makes many objects that die with their unit. A heap that starts large spares copying them as it grows. */
const LARGE_HEAP = ["--min-semi-space-size=48", "--max-semi-space-size=48", "--initial-old-space-size=256"];

/** Node 20 has no quick optimiser, and its slow one costs more than it gains on code that is only warm. Later ones lack the flag. */
const LATE_OPTIMISING = process.versions.v8.startsWith("11.3.") ? ["--interrupt-budget=300000"] : [];

/** How to start a worker. One in the background parses unit after unit and is then let go, so it trades memory for speed. */
export function tuningFor(isBackground: boolean): { flags: string[]; env: NodeJS.ProcessEnv } {
  const own = isBackground ? [...LARGE_HEAP, ...LATE_OPTIMISING] : ["--max-semi-space-size=2"];
  return {
    flags: [...own, "--single-threaded-gc"],
    env: {
      GLIBC_TUNABLES: isBackground ? MALLOC.map((setting) => `glibc.malloc.${setting}`).join(":") : undefined,
    },
  };
}
