import { setTimeout as delay } from "node:timers/promises";
import { Places } from "../support/places.js";
import { openParsed } from "../support/servers.js";
import type { generateCProject } from "./generated-c.js";
import { deleteKeptIndex } from "./kept-index.js";
import { SCALE_MEASURES, type MeasureName } from "./measures.js";
import { memoryMB, settled } from "./processes.js";
import { rightDefinition, timeFirstComplete, timeReferences } from "./questions.js";
import { median, type Recorder } from "./samples.js";
import { inSession, secondsSince, timed, type Session, type Setup } from "./session.js";

type Generated = ReturnType<typeof generateCProject>;

/** The pace of someone who moves about in a file. */
const REQUEST_EVERY_MS = 250;

/** Takes one sample of each chosen row in a generated project, where the right answers are known. */
export async function measureScale(setup: Setup, generated: Generated, recorder: Recorder): Promise<void> {
  const { server, project, options } = setup;
  if (options.rows.includes("first")) {
    const final = server.script ? generated.rare.uses : undefined;
    await recorder.attempt(["firstComplete"], () =>
      inSession(setup, "empty", async (session) =>
        recorder.add(
          "firstComplete",
          await timeFirstComplete(session, new Places(project.root), generated.rare, final),
        ),
      ),
    );
  }
  if (!options.rows.includes("index")) return;
  const measures = Object.keys(SCALE_MEASURES).filter((name) => name !== "firstComplete") as MeasureName[];
  await recorder.attempt(measures, async () => {
    deleteKeptIndex(setup);
    await inSession(setup, "kept", (session) => index(session, generated, recorder, options.idle));
    await inSession(setup, "kept", (session) => restart(session, generated, recorder));
  });
}

async function index(
  { client, sinceStart }: Session,
  { project, local }: Generated,
  recorder: Recorder,
  idle: number,
) {
  const places = new Places(project.root);
  let isIndexed = false;
  const indexed = client
    .indexed()
    .then(sinceStart)
    .finally(() => (isIndexed = true));
  const keepAsking = async () => {
    await client.open(local.file);
    await rightDefinition(client, places, local);
    recorder.add("firstRequest", sinceStart());
    const [waits, memories] = [[] as number[], [] as number[]];
    do {
      memories.push(memoryMB(client.pid).total);
      const start = performance.now();
      await rightDefinition(client, places, local);
      waits.push(secondsSince(start));
      await delay(REQUEST_EVERY_MS);
    } while (!isIndexed);
    recorder.add("usualRequest", { value: median(waits) });
    recorder.add("slowestRequest", { value: Math.max(...waits) });
    recorder.add("peakMemory", { value: Math.max(...memories) });
  };
  const [cost] = await Promise.all([indexed, keepAsking()]);
  recorder.add("index", cost);
  await settled(client.pid, idle * 1000);
  const { own, total } = memoryMB(client.pid);
  recorder.add("ownMemory", { value: own });
  recorder.add("memory", { value: total });
}

async function restart({ client, sinceStart }: Session, generated: Generated, recorder: Recorder) {
  const { project, distant, rare, everywhere } = generated;
  const places = new Places(project.root);
  await Promise.all([
    openParsed(client, distant.file),
    rightDefinition(client, places, distant).then(() => recorder.add("warmDefinition", sinceStart())),
    client.indexed().then(() => recorder.add("recheck", sinceStart())),
  ]);
  await settled(client.pid);
  recorder.add("distantDefinition", await timed(client, () => rightDefinition(client, places, distant)));
  recorder.add("fewReferences", await timeReferences(client, places, rare));
  recorder.add("manyReferences", await timeReferences(client, places, everywhere));
}
