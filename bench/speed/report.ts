import { availableParallelism, cpus, totalmem } from "node:os";
import { placeOf } from "../support/places.js";
import { table } from "../support/table.js";
import type { Options, Row } from "./options.js";
import type { Samples } from "./samples.js";
import { versionOf, type ServerName } from "./session.js";
import type { Measure, Outcome } from "./side-by-side.js";

interface Line {
  title: string;
  row: Row;
  measure: Measure;
  language?: "c" | "cpp";
}

const MAIN_LINES: Line[] = [
  { title: "Cold index, C++", row: "cold", measure: "cold", language: "cpp" },
  { title: "Cold index, C", row: "cold", measure: "cold", language: "c" },
  { title: "Warm start to first definition, C++", row: "warm", measure: "definition", language: "cpp" },
  { title: "Warm start to first definition, C", row: "warm", measure: "definition", language: "c" },
  { title: "Edit, then a right answer", row: "edit", measure: "edit" },
  { title: "References of a much used symbol", row: "references", measure: "references" },
  { title: "Completion of a member", row: "completion", measure: "member" },
  { title: "Completion of a global prefix", row: "completion", measure: "global" },
  { title: "Memory once indexed, one file open", row: "memory", measure: "memory" },
];

const FURTHER_LINES: Line[] = [
  { title: "Warm start to first hover", row: "warm", measure: "hover" },
  { title: "The first edit alone", row: "edit", measure: "firstEdit" },
  { title: "Edit, then diagnostics", row: "edit", measure: "diagnostics" },
  { title: "The first global completion alone", row: "completion", measure: "firstGlobal" },
  { title: "Completion after one more letter", row: "completion", measure: "nextLetter" },
  { title: "Memory after a warm start, one file open", row: "memory", measure: "warmMemory" },
];

export function renderReport(outcomes: Outcome[], servers: ServerName[], options: Options) {
  const heads = ["Measure", "Project", "clangd ÷ clindex", "The same in CPU time", ...servers];
  const tables = [MAIN_LINES, FURTHER_LINES]
    .map((lines) =>
      lines.filter(({ row }) => options.rows.includes(row)).flatMap((line) => rowsOf(line, outcomes)),
    )
    .filter((rows) => rows.length > 0)
    .map((rows) => table(heads, rows));
  const subjects = table(
    ["Project", "Units", "Definition, hover and edits", "References", "Completion"],
    outcomes.map(subjectsOf),
  );
  const failures = failuresOf(outcomes.flatMap(({ samples }) => [...samples.values()]));
  return [conditions(servers, options), ...tables, subjects, ...failures].join("\n\n");
}

export function conditions(servers: ServerName[], { jobs, repeats, idle }: Options) {
  const machine = `${availableParallelism()} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB`;
  return (
    `${servers.map(versionOf).join(", ")}; ${jobs} jobs each, on ${machine}. ` +
    `Medians of ${repeats}, with the range in brackets. CPU time and memory (PSS) count all child processes. ` +
    `Memory is read ${idle > 0 ? `${idle} s after` : "as soon as"} a server is at rest.`
  );
}

export function failuresOf(all: Samples<string>[]) {
  const lines = [...new Set(all.flatMap(({ failures }) => failures))].map((failure) => `- ${failure}`);
  return lines.length > 0 ? [`Failed:\n\n${lines.join("\n")}`] : [];
}

export function figure<Name extends string>(samples: Samples<Name>, measure: Name) {
  const sample = samples.median(measure);
  if (!sample) return samples.failures.length > 0 ? "failed" : "–";
  const { value, range, cpu, count } = sample;
  const [unit, factor] = /memory/i.test(measure) ? ["MB", 1] : value < 1 ? ["ms", 1000] : ["s", 1];
  const spread = range[0] < range[1] ? ` (${range.map((end) => rounded(end * factor)).join("–")})` : "";
  return [
    `${rounded(value * factor)} ${unit}${spread}`,
    ...(cpu === undefined ? [] : [`CPU ${cpu.toFixed(2)} s`]),
    ...(count === undefined ? [] : [`${count} places`]),
  ].join(", ");
}

export function ratio(above?: number, below?: number) {
  return above > 0 && below > 0 ? (above / below).toFixed(2) : "–";
}

function rowsOf({ title, measure, language }: Line, outcomes: Outcome[]) {
  return outcomes
    .filter(({ survey }) => !language || survey.language === language)
    .map(({ project, samples }) => {
      const [theirs, ours] = [
        samples.get("clangd")?.median(measure),
        samples.get("clindex")?.median(measure),
      ];
      const figures = [...samples.values()].map((each) => figure(each, measure));
      return [
        title,
        project.name,
        `**${ratio(theirs?.value, ours?.value)}**`,
        ratio(theirs?.cpu, ours?.cpu),
        ...figures,
      ];
    });
}

function subjectsOf({ project, survey, subjects: { call, popular, completed } }: Outcome) {
  return [
    project.name,
    String(survey.units),
    `\`${call.name}\` at \`${placeOf(call)}\`, defined at \`${call.definition}\``,
    `\`${popular.name}\` at \`${placeOf(popular)}\`, written ${popular.uses.length} times`,
    completed ? `in \`${completed.members[0].file}\`` : "–",
  ];
}

function rounded(value: number) {
  return value >= 100 ? String(Math.round(value)) : value.toPrecision(3);
}
