import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { decodeText } from "../../server/src/base/encoding.js";
import { Places } from "../support/places.js";
import type { Project } from "../support/projects.js";
import { nextDiagnostics, openParsed } from "../support/servers.js";
import type { LspClient } from "../../test/support/lsp-client.js";
import { COMPLETING_CAPABILITIES, PREFIX, timeCompletion } from "./completion.js";
import { sessionOptions, type Options } from "./options.js";
import { memoryMB, settled } from "./processes.js";
import { rightDefinition, rightHover, timeEdit, timeReferences } from "./questions.js";
import { medianSample, Samples } from "./samples.js";
import { inSession, timed, type ServerName, type Session } from "./session.js";
import { chooseSubjects, findCompleted, type Subjects } from "./subjects.js";
import { survey, type Survey } from "./survey.js";

export type Measure =
  | "cold"
  | "memory"
  | "definition"
  | "hover"
  | "warmMemory"
  | "references"
  | "firstEdit"
  | "edit"
  | "diagnostics"
  | "member"
  | "global"
  | "firstGlobal"
  | "nextLetter";

export interface Outcome {
  project: Project;
  survey: Survey;
  subjects: Subjects;
  samples: Map<ServerName, Samples<Measure>>;
}

interface Run {
  server: ServerName;
  project: Project;
  options: Options;
  samples: Samples<Measure>;
  subjects: Subjects;
}

const EDITS = 5;

/** The servers take turns within each repeat, so that a change in the machine's load meets them all. */
export async function measureProject(
  original: Project,
  servers: ServerName[],
  options: Options,
): Promise<Outcome> {
  const surveyed = await survey(original);
  // Cold runs delete indexes, which a comparison may want to keep.
  const project = { ...original, workDir: join(original.workDir, "bench") };
  const samples = new Map(
    servers.map((server) => [server, new Samples<Measure>(`${server} on ${project.name}`, options.repeats)]),
  );
  console.error(`${project.name}: choosing what to ask, with clangd's index`);
  const subjects = await inSession(
    "clangd",
    project,
    sessionOptions("clangd", options),
    async ({ client }) => {
      const chosen = await chooseSubjects(client, project, surveyed);
      if (options.rows.includes("completion"))
        chosen.completed = await findCompleted(client, project, surveyed);
      await settled(client.pid);
      return chosen;
    },
  );
  const needsCold = options.rows.includes("cold") || options.rows.includes("memory");
  const unfinished = new Set<ServerName>();
  for (let repeat = 0; repeat < options.repeats; repeat++) {
    console.error(`${project.name}: repeat ${repeat + 1} of ${options.repeats}`);
    for (const server of servers.filter((each) => !unfinished.has(each))) {
      const run = { server, project, options, subjects, samples: samples.get(server) };
      const isIndexed = await run.samples.attempt(async () => {
        if (needsCold) await coldSession(run);
        else if (repeat === 0 && server !== "clangd") await updateIndex(run);
      });
      if (isIndexed) await run.samples.attempt(() => warmSession(run));
      else unfinished.add(server);
      if (isIndexed && subjects.completed) await run.samples.attempt(() => completionSession(run));
    }
  }
  return { project, survey: surveyed, subjects, samples };
}

function coldSession(run: Run) {
  const { server, project, options, subjects, samples } = run;
  return inSession(server, project, { ...sessionOptions(server, options), cold: true }, async (session) => {
    const { client } = session;
    await client.indexed();
    const cost = session.sinceStart();
    await openParsed(client, subjects.call.file);
    // An index counts only if it gives the right answer.
    await rightDefinition(client, new Places(project.root), subjects.call);
    samples.add("cold", cost);
    samples.add("memory", await restingMemory(client, options));
  });
}

function updateIndex({ server, project, options }: Run) {
  // ccls reports no progress when it has nothing to do, so its end can only be awaited from cold.
  const launch = { ...sessionOptions(server, options), cold: server === "ccls" };
  return inSession(server, project, launch, ({ client }) => client.indexed());
}

function warmSession(run: Run) {
  const { server, project, options, subjects, samples } = run;
  return inSession(server, project, sessionOptions(server, options), async (session) => {
    const { client } = session;
    const places = new Places(project.root);
    await timeFirstAnswers(session, places, run);
    if (server !== "ccls") await client.indexed();
    await settled(client.pid);
    if (options.rows.includes("memory")) samples.add("warmMemory", await restingMemory(client, options));
    if (options.rows.includes("references")) {
      const { popular, call } = subjects;
      if (popular.file !== call.file) await openParsed(client, popular.file);
      await settled(client.pid);
      await samples.attempt(async () =>
        samples.add("references", await timeReferences(client, places, popular)),
      );
    }
    if (options.rows.includes("edit")) await samples.attempt(() => timeEdits(client, places, run));
  });
}

function completionSession({ server, project, options, subjects: { completed }, samples }: Run) {
  const launch = { ...sessionOptions(server, options), capabilities: COMPLETING_CAPABILITIES };
  return inSession(server, project, launch, async ({ client }) => {
    await openParsed(client, completed.members[0].file);
    if (server !== "ccls") await client.indexed();
    const [globals, members] = [[], []] as Awaited<ReturnType<typeof timeCompletion>>[][];
    for (const name of completed.globals) globals.push(await timeCompletion(client, name, PREFIX));
    for (const name of completed.members) members.push(await timeCompletion(client, name, 0));
    samples.add("member", medianSample(members.map(({ first }) => first)));
    samples.add("global", medianSample(globals.map(({ first }) => first)));
    samples.add("firstGlobal", globals[0].first);
    samples.add("nextLetter", medianSample(globals.map(({ next }) => next)));
  });
}

async function timeFirstAnswers(
  { client, sinceStart }: Session,
  places: Places,
  { subjects: { call }, samples }: Run,
) {
  const parsed = nextDiagnostics(client, call.file);
  await client.open(call.file);
  const [definition, hover] = await Promise.all([
    rightDefinition(client, places, call).then(sinceStart),
    rightHover(client, call).then(sinceStart),
    parsed,
  ]);
  samples.add("definition", definition);
  samples.add("hover", hover);
}

async function timeEdits(
  client: LspClient,
  places: Places,
  { server, project, subjects: { call }, samples }: Run,
) {
  const text = decodeText(readFileSync(join(project.root, call.file)));
  const [costs, checks] = [[], []];
  for (let round = 0; round < EDITS; round++) {
    await settled(client.pid);
    const checked = timed(client, () => nextDiagnostics(client, call.file));
    costs.push(await timeEdit(client, places, call.file, text, round));
    // ccls publishes diagnostics on its own schedule.
    if (server === "ccls") checked.catch(() => {});
    else checks.push(await checked);
  }
  samples.add("firstEdit", costs[0]);
  samples.add("edit", medianSample(costs));
  if (checks.length > 0) samples.add("diagnostics", medianSample(checks));
}

async function restingMemory(client: LspClient, { idle }: Options) {
  await settled(client.pid);
  await delay(idle * 1000);
  return { value: memoryMB(client.pid).total };
}
