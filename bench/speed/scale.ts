import { setTimeout as delay } from "node:timers/promises";
import { Places } from "../support/places.js";
import { openParsed } from "../support/servers.js";
import { table } from "../support/table.js";
import { generateCProject } from "./generated-c.js";
import { sessionOptions, type Options } from "./options.js";
import { memoryMB, settled } from "./processes.js";
import { rightDefinition, timeReferences } from "./questions.js";
import { conditions, failuresOf, figure, ratio } from "./report.js";
import { median, Samples } from "./samples.js";
import { inSession, secondsSince, timed, type ServerName, type Session } from "./session.js";

const TITLES = {
  index: "Cold index",
  firstRequest: "Start to first answer, while indexing",
  usualRequest: "Later requests while indexing, median",
  slowestRequest: "Later requests while indexing, slowest",
  peakMemory: "Peak memory while indexing, all processes",
  ownMemory: "Memory once indexed, the server's own process",
  memory: "Memory once indexed, all processes",
  restart: "Restart to first definition in another unit",
  recheck: "Restart to an index known to be up to date",
  definition: "Definition in another unit",
  fewReferences: "References of a function with one caller",
  manyReferences: "References of a function that every unit calls",
};

type Measure = keyof typeof TITLES;
type Generated = ReturnType<typeof generateCProject>;

/** The pace of someone who moves about in a file. */
const REQUEST_EVERY_MS = 250;

export async function measureScale(servers: ServerName[], options: Options) {
  const generated = options.sizes.map((units) => generateCProject(units, options.seed));
  const samples = new Map(
    servers.map((server) => [
      server,
      generated.map(({ project }) => new Samples<Measure>(`${server} on ${project.name}`, options.repeats)),
    ]),
  );
  for (let repeat = 0; repeat < options.repeats; repeat++) {
    for (const [size, subject] of generated.entries()) {
      for (const server of servers) {
        const own = samples.get(server)[size];
        if (own.failures.length > 0) continue;
        const launch = sessionOptions(server, options);
        await own.attempt(async () => {
          await inSession(server, subject.project, { ...launch, cold: true }, (session) =>
            index(session, subject, own, options),
          );
          await inSession(server, subject.project, launch, (session) =>
            restart(session, subject, own, server),
          );
        });
      }
    }
  }
  const tables = servers.map((server) => render(server, samples.get(server), options.sizes));
  const report = [conditions(servers, options), ...tables, ...failuresOf([...samples.values()].flat())];
  return { report: report.join("\n\n"), samples };
}

async function index(
  { client, sinceStart }: Session,
  { project, local }: Generated,
  samples: Samples<Measure>,
  { idle }: Options,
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
    samples.add("firstRequest", { value: sinceStart().value });
    const [waits, memories] = [[] as number[], [] as number[]];
    do {
      memories.push(memoryMB(client.pid).total);
      const start = performance.now();
      await rightDefinition(client, places, local);
      waits.push(secondsSince(start));
      await delay(REQUEST_EVERY_MS);
    } while (!isIndexed);
    samples.add("usualRequest", { value: median(waits) });
    samples.add("slowestRequest", { value: Math.max(...waits) });
    samples.add("peakMemory", { value: Math.max(...memories) });
  };
  const [cost] = await Promise.all([indexed, keepAsking()]);
  samples.add("index", cost);
  await settled(client.pid);
  await delay(idle * 1000);
  const { own, total } = memoryMB(client.pid);
  samples.add("ownMemory", { value: own });
  samples.add("memory", { value: total });
}

async function restart(
  { client, sinceStart }: Session,
  subject: Generated,
  samples: Samples<Measure>,
  server: ServerName,
) {
  const { project, distant, rare, everywhere } = subject;
  const places = new Places(project.root);
  await Promise.all([
    openParsed(client, distant.file),
    rightDefinition(client, places, distant).then(() => samples.add("restart", sinceStart())),
    // ccls reports no progress when it has nothing to do.
    server !== "ccls" && client.indexed().then(() => samples.add("recheck", sinceStart())),
  ]);
  await settled(client.pid);
  samples.add("definition", await timed(client, () => rightDefinition(client, places, distant)));
  samples.add("fewReferences", await timeReferences(client, places, rare));
  samples.add("manyReferences", await timeReferences(client, places, everywhere));
}

function render(server: ServerName, bySize: Samples<Measure>[], sizes: number[]) {
  const rows = (Object.keys(TITLES) as Measure[]).map((measure) => [
    TITLES[measure],
    ...bySize.map((samples) => figure(samples, measure)),
    ratio(bySize.at(-1).median(measure)?.value, bySize[0].median(measure)?.value),
  ]);
  const growth = `Growth, for ${ratio(sizes.at(-1), sizes[0])} times the work`;
  return table([server, ...sizes.map((units) => `${units} units`), growth], rows);
}
