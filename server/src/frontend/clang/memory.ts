import koffi from "koffi";

let trim: ((pad: number) => number) | null | undefined;

/** Returns freed memory to the system. glibc would keep all that a preamble's parse has used. */
export function releaseFreeMemory(): void {
  try {
    trim ??=
      process.platform === "linux"
        ? (koffi.load(null).func("int malloc_trim(size_t)") as (pad: number) => number)
        : null;
    trim?.(0);
  } catch {
    // musl has no such function, and returns memory by itself.
  }
}
