import { table } from "../support/table.js";
import { FILE_KINDS, FILE_MEASURES, PROJECT_MEASURES, SCALE_MEASURES, type Measure } from "./measures.js";
import { median, type Results, type Sample } from "./samples.js";

/** The median of the repeats. One failure fails the cell, since the other repeats would flatter the server. */
type Outcome = number | "failed" | undefined;

const MISSED = "✗";
const LANGUAGES: Record<string, string> = { c: "C", cpp: "C++" };

export function renderReport(results: Results): string {
  const { servers, subjects, samples } = results;
  const ours = Object.keys(servers).filter((server) => server !== "clangd");
  const comparisons = (ours.length > 0 ? ours : ["clindex"]).flatMap((server) => {
    const titled = (title: string) => (ours.length > 1 ? `${title}: ${server}` : title);
    return [
      ...Object.entries(FILE_KINDS).flatMap(([kind, title]) =>
        comparison(results, server, kind, FILE_MEASURES, titled(title)),
      ),
      ...comparison(results, server, "project", PROJECT_MEASURES, titled("The project")),
    ];
  });
  const failures = samples.flatMap((sample) =>
    "failure" in sample
      ? `- ${sample.server}, ${sample.project} ${sample.scope}, ${sample.measure}: ${sample.failure.split("\n")[0]}`
      : [],
  );
  return [
    introduction(results),
    ...comparisons,
    ...Object.keys(servers).flatMap((server) => growth(results, server)),
    ...(comparisons.length > 0
      ? ["### What was asked", table(["In", "Subject"], Object.entries(subjects))]
      : []),
    ...(failures.length > 0 ? ["### Failures", [...new Set(failures)].join("\n")] : []),
  ].join("\n\n");
}

function introduction({ conditions, servers, samples }: Results): string {
  const counts = new Map<string, number>();
  for (const { project, scope, server, measure } of samples) {
    const cell = [project, scope, server, measure].join("\n");
    counts.set(cell, (counts.get(cell) ?? 0) + 1);
  }
  const repeats = [...new Set(counts.values())].sort((a, b) => a - b).join(" or ");
  return (
    `${Object.values(servers).join(", ")}. ${conditions} ` +
    `A cell is clangd's cost ÷ ours, then the two costs, and ${MISSED} marks one that misses its target. ` +
    `Costs are medians; samples in each: ${repeats || 0}. CPU time and memory (PSS) count all child processes.`
  );
}

function comparison(
  { projects, samples: all }: Results,
  server: string,
  scope: string,
  measures: Record<string, Measure>,
  title: string,
): string[] {
  const samples = all.filter(
    (sample) => sample.scope === scope && [server, "clangd"].includes(sample.server),
  );
  const names = [...new Set(samples.map(({ project }) => project))];
  const rows = measured(measures, samples).map(([name, measure]) => [
    measure.title,
    targetOf(measure),
    ...names.map((project) => {
      const [theirs, ours] = ["clangd", server].map((each) => outcomeOf(samples, project, each, name));
      return cell(measure, leastRatio(measure, project, projects[project].language), theirs, ours);
    }),
  ]);
  const heads = names.map(
    (name) => `${name} (${LANGUAGES[projects[name].language]}, ${projects[name].units} units)`,
  );
  return rows.length > 0 ? [`### ${title}`, table(["Measure", "Must reach", ...heads], rows)] : [];
}

function growth({ projects, samples: all }: Results, server: string): string[] {
  const samples = all.filter((sample) => sample.scope === "scale" && sample.server === server);
  const unitsOf = (name: string) => projects[name].units;
  const names = [...new Set(samples.map(({ project }) => project))].sort((a, b) => unitsOf(a) - unitsOf(b));
  if (names.length === 0) return [];
  const rows = measured(SCALE_MEASURES, samples).map(([name, measure]) => {
    const outcomes = names.map((project) => outcomeOf(samples, project, server, name));
    const factor = ratioOf(outcomes.at(-1), outcomes[0]);
    return [measure.title, ...outcomes.map((outcome) => shown(outcome, measure)), String(factor ?? "–")];
  });
  const sizes = names.map(unitsOf);
  const last = `Growth, for ${ratioOf(sizes.at(-1), sizes[0])} times the units`;
  return [`### Scale: ${server}`, table(["Measure", ...sizes.map((units) => `${units} units`), last], rows)];
}

function measured(measures: Record<string, Measure>, samples: Sample[]): [string, Measure][] {
  return Object.entries(measures).filter(([name]) => samples.some(({ measure }) => measure === name));
}

function outcomeOf(samples: Sample[], project: string, server: string, measure: string): Outcome {
  const own = samples.filter(
    (one) => one.project === project && one.server === server && one.measure === measure,
  );
  const values = own.flatMap((sample) => ("value" in sample ? sample.value : []));
  if (values.length < own.length) return "failed";
  return values.length > 0 ? median(values) : undefined;
}

function cell(measure: Measure, least: number, theirs: Outcome, ours: Outcome): string {
  const { atMost = Infinity, atLeast = 0 } = measure;
  const ratio = ratioOf(theirs, ours);
  const isMissed =
    ours === "failed" ||
    (ours !== undefined && (ours > atMost || ours < atLeast || (ratio ?? least) < least));
  const costs = `(${shown(theirs, measure)}, ${shown(ours, measure)})`;
  const text = theirs === undefined ? shown(ours, measure) : `**${ratio ?? "–"}** ${costs}`;
  return isMissed ? `${text} ${MISSED}` : text;
}

function leastRatio({ ratio = 0 }: Measure, project: string, language: string): number {
  return typeof ratio === "number" ? ratio : (ratio[project] ?? ratio[language] ?? ratio.other);
}

function targetOf(measure: Measure): string {
  const { ratio, atMost, atLeast } = measure;
  if (atMost) return `within ${shown(atMost, measure)}`;
  if (atLeast) return shown(atLeast, measure);
  if (typeof ratio !== "object") return String(ratio ?? "");
  return Object.entries(ratio)
    .map(([where, least]) => `${LANGUAGES[where] ?? where} ${least}`)
    .join(", ");
}

/** Rounded here, so that a cell is judged by the number that it shows. */
function ratioOf(above: Outcome, below: Outcome): number | undefined {
  if (typeof above !== "number" || typeof below !== "number" || below === 0) return undefined;
  const ratio = above / below;
  return Number(ratio.toPrecision(ratio < 1 ? 2 : 3));
}

function shown(outcome: Outcome, { unit }: Measure): string {
  if (typeof outcome !== "number") return outcome ?? "–";
  if (unit) return `${Math.round(outcome)}${unit === "%" ? "" : " "}${unit}`;
  return outcome < 1 ? `${Math.round(outcome * 1000)} ms` : `${Number(outcome.toPrecision(3))} s`;
}
