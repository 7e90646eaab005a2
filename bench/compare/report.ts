import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Answer } from "./ask.js";
import { hashOf } from "../support/cache.js";
import type { ClangdAnswers } from "./clangd-answers.js";
import { differencesOf, essentialsOf, figuresOf, KINDS, type Difference } from "./differences.js";
import { placeOf, Places, type Place } from "../support/places.js";
import type { Project } from "../support/projects.js";
import { shuffle } from "../support/sample.js";

const EXTRA_SAMPLE_SIZE = 100;

/** Writes a file for each kind of difference into the project's work folder, and returns the summary. */
export function writeReport(project: Project, seed: string, clangd: ClangdAnswers, ours: Answer[]): string {
  const folder = join(project.workDir, "report");
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  const write = (name: string, lines: string[]) => writeFileSync(join(folder, `${name}.txt`), textOf(lines));
  const places = new Places(project.root);
  const wordAt = (place: Place) => places.wordAt(place);
  const differences = clangd.answers.flatMap((theirs, i) => differencesOf(theirs, ours[i], wordAt));

  const essentials = clangd.answers.map((theirs) =>
    essentialsOf(theirs, (place) => places.quote(place).slice(place.length + 1)),
  );
  const remaining = essentials.flatMap((theirs, i) => (theirs ? differencesOf(theirs, ours[i], wordAt) : []));
  write(
    "remaining",
    differenceLines(
      remaining.filter(({ missing }) => missing.length > 0),
      places,
    ),
  );

  const summary = figureLines(project, seed, clangd, ours, essentials);
  summary.push("", `Identifiers by kind of difference, listed in ${folder}:`);
  for (const [kind, title] of Object.entries(KINDS)) {
    const ofKind = differences.filter((difference) => difference.kind === kind);
    if (ofKind.length === 0) continue;
    write(kind, [`# ${title} (-: only clangd, +: only clindex)`, ...differenceLines(ofKind, places)]);
    summary.push(`${String(ofKind.length).padStart(6)}  ${kind}.txt: ${title}`);
  }
  write("references-extra-sample", extraSampleLines(differences, places, seed));
  write(
    "unanswered-by-clangd",
    clangd.unanswered.map((answer) => heading(answer, places)),
  );
  write("summary", summary);
  return textOf(summary);
}

function figureLines(
  project: Project,
  seed: string,
  { answers, unanswered }: ClangdAnswers,
  ours: Answer[],
  essentials: Answer[],
) {
  const files = new Set(answers.map(({ identifier }) => identifier.file));
  const row = (title: string, theirs: (Answer | undefined)[]) => {
    const { asked, ...counts } = figuresOf(
      theirs.filter(Boolean),
      ours.filter((_, i) => theirs[i]),
    );
    const shares = Object.values(counts).map((count) =>
      `${((100 * count) / asked).toFixed(1)}%`.padStart(12),
    );
    return `  ${title.padEnd(44)}${String(asked).padStart(6)}${shares.join("")}`;
  };
  return [
    `${project.name}: ${answers.length} identifiers in ${files.size} files, seed ${seed}`,
    `  ${"We give all that clangd gives".padEnd(44)} asked  definition  references        both`,
    row("every identifier", answers),
    row(
      "those that clangd resolves, not guesses",
      answers.map((answer, i) => essentials[i] && answer),
    ),
    row("and without system headers' uses and `using`", essentials),
    `  Not counted: ${unanswered.length} more for which clangd has no answer.`,
  ];
}

/** A common name is sampled many times, so those with the same difference are listed together. */
function differenceLines(differences: Difference[], places: Places) {
  const groups = new Map<string, Difference[]>();
  for (const difference of differences) {
    const key = hashOf([difference.missing.toSorted(), difference.extra.toSorted(), difference.ours.error]);
    groups.set(key, [...(groups.get(key) ?? []), difference]);
  }
  return [...groups.values()]
    .sort((a, b) => b.length - a.length)
    .flatMap((group) => {
      const [{ theirs, ours, missing, extra }] = group;
      return [
        "",
        ...group.map((difference) => heading(difference.theirs, places)),
        ours.error ??
          `References: clangd ${theirs.references.length}, clindex ${ours.references.length}. ` +
            `Listed: -${missing.length} +${extra.length}`,
        ...missing.map((place) => `- ${places.quote(place)}`),
        ...extra.map((place) => `+ ${places.quote(place)}`),
      ];
    });
}

function extraSampleLines(differences: Difference[], places: Places, seed: string) {
  const extras = new Map<string, { theirs: Answer; place: Place }>();
  for (const { kind, theirs, extra } of differences) {
    if (kind !== "references-extra") continue;
    for (const place of extra) extras.set(`${theirs.identifier.name} ${place}`, { theirs, place });
  }
  const sample = shuffle([...extras], seed, ([key]) => key).slice(0, EXTRA_SAMPLE_SIZE);
  return [
    `# ${sample.length} of the ${extras.size} references that only clindex gives`,
    ...sample.flatMap(([, { theirs, place }]) => [
      "",
      heading(theirs, places),
      ...theirs.definitions.map((definition) => `= ${places.quote(definition)}`),
      `+ ${places.quote(place)}`,
    ]),
  ];
}

function heading({ identifier, error }: Answer, places: Places) {
  return `## ${identifier.name} at ${places.quote(placeOf(identifier))}${error ? ` (clangd: ${error})` : ""}`;
}

function textOf(lines: string[]) {
  return lines.map((line) => `${line}\n`).join("");
}
