import { execFile } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { promisify } from "node:util";
import type { Location } from "vscode-languageserver-protocol";
import type { LspClient } from "../../test/support/lsp-client.js";
import { Places } from "../support/places.js";
import { openParsed, prepareClindex, wakeClangd } from "../support/servers.js";
import { Editor } from "./editor.js";
import { deleteKeptIndex, preservingKeptIndex, warmUp } from "./kept-index.js";
import type { MeasureName } from "./measures.js";
import type { Row } from "./options.js";
import { memoryMB, settled } from "./processes.js";
import type { ProjectSubject } from "./project-subjects.js";
import * as ask from "./questions.js";
import { Failure, type Figure, type Recorder } from "./samples.js";
import { SAVED_COMMENT, withSavedComment } from "./saved-comment.js";
import { cacheFolder, inSession, timed, type Session, type Setup } from "./session.js";

/** Between typing a comment and saving it. */
const PAUSE_MS = 400;

interface Run extends Setup {
  subject: ProjectSubject;
  recorder: Recorder;
  places: Places;
}

/** `index` comes first, since it leaves the index that the others need. */
const ROWS: [Row, MeasureName[], (run: Run) => Promise<void>][] = [
  ["index", ["index", "indexCpu", "memory"], wholeIndex],
  ["first", ["firstComplete"], firstComplete],
  ["shared", ["shared"], sharedUnits],
  ["warm", ["warmDefinition", "warmHover", "warmMemory"], warmStart],
  ["references", ["manyReferences"], manyReferences],
  ["save", ["afterSave"], afterSave],
];

/** Takes one sample of each chosen row. */
export async function measureProject(
  setup: Setup,
  subject: ProjectSubject,
  recorder: Recorder,
): Promise<void> {
  const run = { ...setup, subject, recorder, places: new Places(setup.project.root) };
  for (const [row, measures, measure] of ROWS)
    if (setup.options.rows.includes(row)) await recorder.attempt(measures, () => measure(run));
}

function wholeIndex(run: Run): Promise<void> {
  const { server, project, subject, recorder, places } = run;
  deleteKeptIndex(run);
  return inSession(run, "kept", async ({ client, sinceStart }) => {
    if (!server.script) await wakeClangd(client, project);
    await client.indexed();
    const cost = sinceStart();
    await openParsed(client, subject.call.file);
    // An index counts only if it gives the right answer.
    await ask.rightDefinition(client, places, subject.call);
    recorder.add("index", cost);
    recorder.add("indexCpu", { value: cost.cpu! });
    recorder.add("memory", await restingMemory(run, client));
  });
}

async function firstComplete(run: Run): Promise<void> {
  const { server, subject, recorder, places } = run;
  const { typical } = subject;
  const references = (client: LspClient) => ask.checkedReferences(client, places, typical);
  const final = server.script ? await whenIndexed(run, typical.file, references) : undefined;
  const time = (session: Session) => ask.timeFirstComplete(session, places, typical, final);
  recorder.add("firstComplete", await inSession(run, "empty", time));
}

async function sharedUnits(run: Run): Promise<void> {
  const { server, project, options, recorder } = run;
  if (!server.script) return;
  const folder = cacheFolder(run, "empty");
  const { cwd, env } = prepareClindex(project, { folder, cold: true });
  const args = [server.script, "index", "--json", "--jobs", String(options.jobs)];
  const limits = { timeout: options.limit * 1000, maxBuffer: Infinity };
  const { stdout } = await promisify(execFile)(process.execPath, args, {
    cwd,
    env: { ...process.env, ...env },
    ...limits,
  })
    .catch((error: Error) => Promise.reject(new Failure(error.message)))
    .finally(() => rmSync(folder, { recursive: true, force: true }));
  const { shared, units } = JSON.parse(stdout) as { shared: number; units: number };
  recorder.add("shared", { value: (100 * shared) / units, detail: `${shared} of ${units}` });
}

async function warmStart(run: Run): Promise<void> {
  const { subject, recorder, places } = run;
  const { call } = subject;
  await warmUp(run, call.file);
  await inSession(run, "kept", async ({ client, sinceStart }) => {
    const [, definition, hover] = await Promise.all([
      openParsed(client, call.file),
      ask.rightDefinition(client, places, call).then(sinceStart),
      ask.rightHover(client, call).then(sinceStart),
    ]);
    recorder.add("warmDefinition", definition);
    recorder.add("warmHover", hover);
    await client.indexed();
    recorder.add("warmMemory", await restingMemory(run, client));
  });
}

async function manyReferences(run: Run): Promise<void> {
  const { subject, recorder, places } = run;
  const time = (client: LspClient) => ask.timeReferences(client, places, subject.popular);
  recorder.add("manyReferences", await whenIndexed(run, subject.popular.file, time));
}

/** The comment is appended, so the right answer is the one from before. */
async function afterSave(run: Run): Promise<void> {
  const { project, subject, recorder, places } = run;
  const { popular, hotHeader } = subject;
  if (!hotHeader) return;
  const measure = async (client: LspClient, save: () => void) => {
    const before = await ask.checkedReferences(client, places, popular);
    await openParsed(client, hotHeader);
    await settled(client.pid);
    const editor = new Editor(client, hotHeader);
    const end = editor.endOf(editor.lineCount - 1);
    await editor.replace({ start: end, end }, SAVED_COMMENT);
    await delay(PAUSE_MS);
    let after: Location[] = [];
    const cost = await timed(client, async () => {
      save();
      await client.notify("textDocument/didSave", { textDocument: { uri: client.uri(hotHeader) } });
      after = await ask.unwarnedReferences(client, popular);
    });
    ask.assertSamePlaces(places.of(after), before, popular);
    recorder.add("afterSave", cost);
  };
  await warmUp(run, popular.file);
  await preservingKeptIndex(run, () =>
    withSavedComment(project, join(project.root, hotHeader), (save) =>
      atRest(run, popular.file, (client) => measure(client, save)),
    ),
  );
}

async function whenIndexed<Result>(
  run: Run,
  file: string,
  work: (client: LspClient) => Promise<Result>,
): Promise<Result> {
  await warmUp(run, file);
  return atRest(run, file, work);
}

/** Runs `work` in a session on the kept index, once `file` is open and the server is idle. */
function atRest<Result>(
  run: Run,
  file: string,
  work: (client: LspClient) => Promise<Result>,
): Promise<Result> {
  return inSession(run, "kept", async ({ client }) => {
    await openParsed(client, file);
    await client.indexed();
    await settled(client.pid);
    return work(client);
  });
}

async function restingMemory({ options }: Run, client: LspClient): Promise<Figure> {
  await settled(client.pid, options.idle * 1000);
  return { value: memoryMB(client.pid).total };
}
