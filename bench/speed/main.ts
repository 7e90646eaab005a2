import { availableParallelism, cpus, totalmem } from "node:os";
import { join, resolve } from "node:path";
import { runScript } from "../../scripts/setup/run-script.js";
import { UserError } from "../../server/src/base/problem.js";
import { readEntries } from "../support/database.js";
import { CALLERS_DIR, prepareProject, PROJECTS_DIR, type Project } from "../support/projects.js";
import { measureFile } from "./file-rows.js";
import { generateCProject } from "./generated-c.js";
import { hasFileRows, hasProjectRows, parseOptions, type Options } from "./options.js";
import { measureProject } from "./project-rows.js";
import { renderReport } from "./report.js";
import { mergeResults, readResults, Recorder, type Results, type Source } from "./samples.js";
import { removeSavedComment } from "./saved-comment.js";
import { measureScale } from "./scale.js";
import { clangdServer, clindexServer, type Server, type Setup } from "./session.js";
import { describeFileSubject, describeProjectSubject, fileSubject, projectSubject } from "./subjects.js";

type TakeTurns = (
  project: Project,
  scope: Source["scope"],
  measure: (setup: Setup, recorder: Recorder) => Promise<void>,
) => Promise<void>;

await runScript(async () => {
  const options = parseOptions();
  const results = options.report
    ? mergeResults(options.report.map((path) => readResults(resolve(CALLERS_DIR, path))))
    : await run(options);
  console.log(renderReport(results));
  if (results.samples.some((sample) => "failure" in sample)) process.exitCode = 1;
});

async function run(options: Options): Promise<Results> {
  if (process.platform !== "linux") throw new UserError("The benchmark reads /proc, so it needs Linux.");
  if (options.scale && !options.rows.some((row) => row === "first" || row === "index"))
    throw new UserError("--scale has the rows first and index.");
  const servers = chooseServers(options);
  const results: Results = {
    conditions: conditionsOf(options),
    servers: Object.fromEntries(servers.map(({ name, version }) => [name, version])),
    projects: {},
    subjects: {},
    samples: [],
  };
  const dated = join(PROJECTS_DIR, "results", `${new Date().toISOString().replace(/:|\..*/g, "")}.json`);
  const path = resolve(CALLERS_DIR, options.output ?? dated);
  console.error(`Samples are saved in ${path}.`);

  // The servers take turns within each repeat, so that a change in the machine's load meets them all.
  const takeTurns: TakeTurns = async (project, scope, measure) => {
    const files = new Set(readEntries(project).map(({ file }) => file));
    const language = 2 * [...files].filter((file) => file.endsWith(".c")).length > files.size ? "c" : "cpp";
    results.projects[project.name] = { language, units: files.size };
    for (let repeat = 0; repeat < options.repeats; repeat++) {
      for (const server of servers) {
        const source = { project: project.name, scope, server: server.name, build: server.build };
        await measure({ server, project, options }, new Recorder(results, path, source));
      }
    }
  };
  if (options.scale) {
    for (const generated of options.sizes.map(generateCProject))
      await takeTurns(generated.project, "scale", (setup, recorder) =>
        measureScale(setup, generated, recorder),
      );
  } else {
    // All are prepared first, so that a wrong name shows before any long wait.
    for (const project of options.project.map(prepareProject))
      await measureScopes(project, options, results.subjects, takeTurns);
  }
  return results;
}

async function measureScopes(
  project: Project,
  options: Options,
  subjects: Results["subjects"],
  takeTurns: TakeTurns,
): Promise<void> {
  removeSavedComment(project);
  if (hasProjectRows(options)) {
    const subject = await projectSubject(project, options);
    subjects[project.name] = describeProjectSubject(subject);
    await takeTurns(project, "project", (setup, recorder) => measureProject(setup, subject, recorder));
  }
  for (const kind of hasFileRows(options) ? options.files : []) {
    const subject = await fileSubject(project, kind, options);
    subjects[`${project.name}, ${kind}`] = subject
      ? describeFileSubject(subject)
      : "no file has statements to type";
    if (subject) await takeTurns(project, kind, (setup, recorder) => measureFile(setup, subject, recorder));
  }
}

function chooseServers({
  scale,
  servers = scale ? ["clindex"] : ["clangd", "clindex"],
  clindex,
}: Options): Server[] {
  const ours = clindex?.map((path) => clindexServer(resolve(CALLERS_DIR, path))) ?? [clindexServer()];
  return [
    ...(servers.includes("clangd") ? [clangdServer()] : []),
    ...(servers.includes("clindex") ? ours : []),
  ];
}

function conditionsOf({ jobs, idle }: Options): string {
  const machine = `${availableParallelism()} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB`;
  return `${jobs} jobs each, on ${machine}. A server is idle once it has been quiet for ${idle} s.`;
}
