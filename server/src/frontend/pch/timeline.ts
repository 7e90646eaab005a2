import type { Outline } from "./outline.js";

/** Each stretch between includes gets this much time, so that an offset can be added. */
const STRETCH = 2 ** 28;

interface Visit {
  /** From each of these offsets on, the file is in the stretch of the same index. */
  offsets: number[];
  stretches: number[];
  /** The innermost include on the way here that stands inside braces. */
  braces: string;
}

/** The order in which a preprocessor reads files, if each includes what its outline says. A file counts once. */
export class Timeline {
  private readonly visits = new Map<string, Visit>();
  private stretches = 0;

  constructor(
    private readonly outlineOf: (path: string) => Outline | undefined,
    roots: string[],
  ) {
    for (const root of roots) this.enter(root, "");
  }

  get paths(): string[] {
    return [...this.visits.keys()];
  }

  has(path: string): boolean {
    return this.visits.has(path);
  }

  bracesAround(path: string): string | undefined {
    return this.visits.get(path)?.braces;
  }

  /** Infinity for a file that is never read. */
  timeOf(path: string, offset: number): number {
    const visit = this.visits.get(path);
    if (!visit) return Infinity;
    let at = visit.offsets.length - 1;
    while (visit.offsets[at]! > offset) at--;
    return visit.stretches[at]! * STRETCH + offset;
  }

  private enter(path: string, braces: string): void {
    if (this.visits.has(path)) return;
    const visit = { offsets: [0], stretches: [this.stretches++], braces };
    this.visits.set(path, visit);
    for (const { path: included, offset, isInBraces } of this.outlineOf(path)?.includes ?? []) {
      this.enter(included, isInBraces ? `${offset} ${path}` : braces);
      visit.offsets.push(offset + 1);
      visit.stretches.push(this.stretches++);
    }
  }
}
