import { writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { Command } from "commander";
import { createPatch } from "diff";
import { runScript } from "../../scripts/setup/run-script.js";
import { append } from "../../server/src/base/collections.js";
import { Project } from "../../server/src/engine/project/project.js";
import { Workspace } from "../../server/src/engine/workspace.js";
import { traceDifferences } from "../../test/support/traces.js";
import { prepareProject } from "../support/projects.js";
import { QUESTIONS } from "./questions.js";
import { replayOf } from "./replay.js";
import { samplesOf, type Sample } from "./samples.js";

const options = new Command("npm run check:early --")
  .description(
    "Asks about sampled names from an empty index, and lists each answer that is not the final one.",
  )
  .option("-p, --project <projects...>", "as for `npm run compare`", [
    ...["googletest", "linux", "binutils", "fmt", "libgit2", "inetutils"],
  ])
  .option("-n, --names <count>", "names on each project", Number, 300)
  .option("-s, --seed <text>", "chooses the names", "1")
  .option(
    "-q, --questions <questions...>",
    "besides references, of these in turn",
    Object.keys(QUESTIONS).slice(1),
  )
  .option("--only <names...>", "of the sampled names, only these")
  .parse()
  .opts();

await runScript(async () => {
  for (const name of options.project) await check(name);
});

async function check(name: string) {
  const { root, workDir } = prepareProject(name);
  process.env.CLINDEX_CACHE_DIR = join(workDir, "early");
  const project = new Project(root);
  project.load();
  const final = new Workspace([project]);
  const { value: samples } = await final.query({ needs: "project" }, (snapshot) =>
    samplesOf(snapshot, options.names, options.seed),
  );
  const engine = await project.engine();
  const report = options.only ? [] : await traceDifferences(engine);
  console.log(
    `${name}: ${engine.contexts.units.size} units; their traces differ from libclang's in ${report.length} places.`,
  );

  const early = await replayOf(root);
  const others: string[] = options.questions;
  const pulls = new Map<string, number[]>();
  const log: string[] = [];
  let [asked, wrong] = [0, 0];
  for (const [at, sample] of samples.entries()) {
    if (options.only && !options.only.includes(sample.name)) continue;
    const { subject, kind } = sample;
    const expected = async (question: string) => textOf(await QUESTIONS[question](final, subject));
    // Besides references, the next question in turn that has an answer here.
    let second: string;
    for (let step = 0; !second && step < others.length; step++) {
      const question = others[(Math.floor(at / 3) + at + step) % others.length];
      if (!/^(?:\[\]|undefined)$/.test(await expected(question))) second = question;
    }
    for (const question of ["references", second ?? "definition"]) {
      early.empty();
      const start = performance.now();
      const answer = await QUESTIONS[question](early.workspace, subject);
      const title = `${question} of ${describe(root, sample)}`;
      log.push(
        `${early.pulled} units, ${early.whole} whole, ${Math.round(performance.now() - start)} ms: ${title}`,
      );
      append(pulls, question, early.pulled);
      if (question === "references") append(pulls, `  ${kind}`, early.pulled);
      if (question === "references") append(pulls, "  parsed whole", early.whole);
      asked++;
      const [want, got] = [await expected(question), answer.incomplete ?? textOf(answer)];
      if (got === want) continue;
      wrong++;
      report.push(createPatch(title, want, got, "final", "early", { context: 0 }).replaceAll(`${root}/`, ""));
    }
  }
  await Promise.all([early.project.stop(), project.stop()]);

  console.log(`  ${wrong} of ${asked} early answers differ from the final ones. Units pulled in:`);
  console.log(
    `  ${"".padEnd(22)}${["asked", "median", "75%", "90%", "most"].map((head) => head.padStart(8)).join("")}`,
  );
  for (const [label, counts] of [...pulls].sort(([a], [b]) => order(a).localeCompare(order(b)))) {
    counts.sort((a, b) => a - b);
    const cells = [
      counts.length,
      ...[0.5, 0.75, 0.9, 1].map((share) => counts[Math.ceil(share * counts.length) - 1]),
    ];
    console.log(`  ${label.padEnd(22)}${cells.map((cell) => String(cell).padStart(8)).join("")}`);
  }
  writeFileSync(join(workDir, "early.txt"), [...report, ...log, ""].join("\n"));
  console.log(`  Listed in ${join(workDir, "early.txt")}.`);
  if (report.length > 0) process.exitCode = 1;
}

/** The kinds of name follow the references that they divide. */
function order(label: string) {
  return label.startsWith(" ") ? `references${label}` : label;
}

function textOf({ value }: { value: unknown }) {
  const items = Array.isArray(value) && value.length > 0 ? value : [value];
  return items.map((item) => String(JSON.stringify(item))).join("\n");
}

function describe(root: string, { name, kind, subject }: Sample) {
  if ("name" in subject) return `${name} (${kind}, by name)`;
  const { line, character } = subject.position;
  return `${name} (${kind}, ${relative(root, subject.path)}:${line + 1}:${character + 1})`;
}
