import { runScript } from "../../scripts/setup/run-script.js";
import { hasProgram } from "../../server/src/build/llvm/host.js";
import { UserError } from "../../server/src/base/problem.js";
import { prepareProject } from "../support/projects.js";
import { generateCppProject } from "./generated-cpp.js";
import { parseOptions, type Options } from "./options.js";
import { renderReport } from "./report.js";
import type { Samples } from "./samples.js";
import { measureScale } from "./scale.js";
import { SERVER_NAMES, type ServerName } from "./session.js";
import { measureProject, type Outcome } from "./side-by-side.js";

await runScript(async () => {
  const options = parseOptions();
  if (process.platform !== "linux") throw new UserError("The benchmark reads /proc, so it needs Linux.");
  const servers = chooseServers(options);
  if (options.scale) {
    const { report, samples } = await measureScale(servers, options);
    console.log(report);
    for (const [server, bySize] of samples) for (const each of bySize) noteFailures(server, each);
    return;
  }
  // All are prepared first, so that a wrong name shows before any long wait.
  const projects = options.project.map((name) =>
    name === "generated" ? generateCppProject(options.units, options.seed) : prepareProject(name),
  );
  const outcomes: Outcome[] = [];
  try {
    for (const project of projects) outcomes.push(await measureProject(project, servers, options));
  } finally {
    if (outcomes.length > 0) console.log(renderReport(outcomes, servers, options));
  }
  for (const { samples } of outcomes) for (const [server, each] of samples) noteFailures(server, each);
});

function chooseServers({ servers, scale }: Options): ServerName[] {
  const installed = SERVER_NAMES.filter((server) => server !== "ccls" || hasProgram("ccls"));
  if (!servers) return scale ? ["clindex"] : installed;
  if (!servers.every((server) => installed.includes(server))) throw new UserError("ccls is not installed.");
  return installed.filter((server) => servers.includes(server));
}

/** ccls is reported only where it finishes. */
function noteFailures(server: ServerName, { failures }: Samples<string>) {
  if (server !== "ccls" && failures.length > 0) process.exitCode = 1;
}
