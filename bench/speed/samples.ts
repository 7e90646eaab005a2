import { Failure, type Cost } from "./session.js";

export interface Sample extends Cost {
  /** How many places an answer held. */
  count?: number;
}

/** One server's figures on one project, over all repeats. */
export class Samples<Measure extends string> {
  readonly failures: string[] = [];
  private readonly all = new Map<Measure, Sample[]>();

  constructor(
    private readonly label: string,
    private readonly repeats: number,
  ) {}

  add(measure: Measure, sample: Sample) {
    this.all.set(measure, [...(this.all.get(measure) ?? []), sample]);
    console.error(`  ${this.label}: ${measure} ${sample.value.toPrecision(4)}`);
  }

  /** A server's failure costs it what was left to measure, and the run goes on. Tells whether all went well. */
  async attempt(work: () => Promise<unknown>) {
    try {
      await work();
      return true;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      console.error(`  ${this.label}: ${error.message}`);
      this.failures.push(`${this.label}: ${error.message.split("\n")[0]}`);
      return false;
    }
  }

  /** Undefined if any repeat failed, since the others would flatter the server. */
  median(measure: Measure): (Sample & { range: [number, number] }) | undefined {
    const samples = this.all.get(measure);
    if (samples?.length !== this.repeats) return undefined;
    const values = samples.map(({ value }) => value);
    return { ...medianSample(samples), range: [Math.min(...values), Math.max(...values)] };
  }
}

export function medianSample(samples: Sample[]): Sample {
  const of = (key: keyof Sample) =>
    samples[0][key] === undefined ? undefined : median(samples.map((each) => each[key]));
  return { value: of("value"), cpu: of("cpu"), count: of("count") };
}

export function median(values: number[]) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
