import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { UserError } from "../../server/src/base/problem.js";
import type { FileKind, MeasureName } from "./measures.js";

/** A server gave a wrong answer, ended, or ran out of time. */
export class Failure extends UserError {}

export interface Figure {
  /** In the measure's unit. */
  value: number;
  /** The CPU seconds that all the server's processes spent meanwhile. */
  cpu?: number;
  detail?: string;
}

/** Whose figures, and of what. */
export interface Source {
  project: string;
  scope: FileKind | "project" | "scale";
  server: string;
  /** Differs between two builds of one server. */
  build: string;
}

export type Sample = Source & { measure: MeasureName } & (Figure | { failure: string });

/** What a run saves. */
export interface Results {
  /** The machine and the options that figures depend on. */
  conditions: string;
  /** Versions by server. */
  servers: Record<string, string>;
  projects: Record<string, { language: "c" | "cpp"; units: number }>;
  /** What was asked, by project and scope. */
  subjects: Record<string, string>;
  samples: Sample[];
}

/** Adds one server's samples to `results`, and saves them at once, so that an interrupted run loses nothing. */
export class Recorder {
  constructor(
    private readonly results: Results,
    private readonly path: string,
    private readonly source: Source,
  ) {}

  add(measure: MeasureName, outcome: Figure | { failure: string }): void {
    const { project, scope, server } = this.source;
    this.results.samples.push({ ...this.source, measure, ...outcome });
    mkdirSync(dirname(this.path), { recursive: true });
    writeFileSync(this.path, JSON.stringify(this.results, undefined, 1));
    const shown =
      "failure" in outcome
        ? [`failed: ${outcome.failure}`]
        : [outcome.value.toPrecision(4), outcome.cpu && `CPU ${outcome.cpu.toFixed(2)} s`, outcome.detail];
    console.error(`  ${project} ${scope}, ${server}: ${measure} ${shown.filter(Boolean).join(", ")}`);
  }

  /** A `Failure` of `work` is recorded for those of `measures` that it has not added, and the run goes on. */
  async attempt(measures: MeasureName[], work: () => Promise<unknown>): Promise<void> {
    const start = this.results.samples.length;
    try {
      await work();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      const added = this.results.samples.slice(start).map(({ measure }) => measure);
      for (const measure of measures)
        if (!added.includes(measure)) this.add(measure, { failure: error.message });
    }
  }
}

export function readResults(path: string): Results {
  try {
    const results = JSON.parse(readFileSync(path, "utf8"));
    if (!Array.isArray(results?.samples)) throw new Error("it has no samples");
    return results;
  } catch (error) {
    throw new UserError(`${path} cannot be read as a benchmark's results: ${(error as Error).message}`);
  }
}

/** Samples of one build are pooled. Where a server was measured again in another build, the later one counts. */
export function mergeResults(runs: Results[]): Results {
  const merged: Results = { ...runs[0], servers: {}, projects: {}, subjects: {}, samples: [] };
  for (const { conditions, servers, projects, subjects, samples } of runs) {
    if (conditions !== merged.conditions)
      throw new UserError(`The runs cannot be compared: "${merged.conditions}" and "${conditions}"`);
    for (const [scope, subject] of Object.entries(subjects))
      if ((merged.subjects[scope] ??= subject) !== subject)
        throw new UserError(`The runs cannot be compared: they asked about different things in ${scope}.`);
    Object.assign(merged.servers, servers);
    Object.assign(merged.projects, projects);
    merged.samples.push(...samples);
  }
  const cellOf = ({ project, scope, server, measure }: Sample) =>
    [project, scope, server, measure].join("\n");
  const lastBuilds = new Map(merged.samples.map((sample) => [cellOf(sample), sample.build]));
  const samples = merged.samples.filter((sample) => sample.build === lastBuilds.get(cellOf(sample)));
  return { ...merged, samples };
}

export function medianFigure(figures: Figure[]): Figure {
  return { value: median(figures.map(({ value }) => value)), cpu: median(figures.map(({ cpu = 0 }) => cpu)) };
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
