import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { Command, Option } from "commander";
import { runScript } from "../../scripts/setup/run-script.js";
import { decodeText } from "../../server/src/base/encoding.js";
import { configureProject, Project, Workspace } from "../../server/src/engine/api.js";
import { PROJECTS_DIR } from "../support/projects.js";
import { SUBJECTS } from "./subjects.js";

const OPENED = 5;
const NAMES = Object.keys(SUBJECTS);

const { project: names } = new Command("npm run check:builds --")
  .description(
    "Lists the false errors in Meson and firmware projects from Debian, whose compilers it installs.",
  )
  .addOption(new Option("-p, --project <projects...>", "the projects to check").choices(NAMES).default(NAMES))
  .parse()
  .opts<{ project: string[] }>();

await runScript(async () => {
  for (const name of names) {
    const folder = join(PROJECTS_DIR, "builds", name);
    const [root, ready, cache] = ["source", "ready", "cache"].map((part) => join(folder, part));
    if (!existsSync(ready)) {
      rmSync(folder, { recursive: true, force: true });
      mkdirSync(folder, { recursive: true });
      SUBJECTS[name](root);
      writeFileSync(ready, "");
    }
    rmSync(cache, { recursive: true, force: true });
    process.env.CLINDEX_CACHE_DIR = cache;
    const { units, findings } = await check(realpathSync(root));
    console.log(`${name}: ${units} units, ${findings.length} findings`);
    for (const finding of findings) console.log(`  ${finding}`);
    if (units === 0 || findings.length > 0) process.exitCode = 1;
  }
});

/** Indexes every unit, and opens the largest sources, since only an open file has warnings and a preamble. */
async function check(root: string): Promise<{ units: number; findings: string[] }> {
  const isConfigured = existsSync(join(root, "build"));
  const project = new Project(root, { index: false, settings: { trustWorkspace: !isConfigured } });
  try {
    project.load();
    if (!isConfigured) await configureProject(project);
    project.enableIndexing();
    project.load();
    const { indexer, cache, build } = await project.engine();
    while (!indexer.isIdle) await once(indexer, "progress");
    const units = cache.store.units();
    const findings = [
      ...build.problems.map(({ message }) => message),
      ...units.flatMap(({ path, failure, firstError }) =>
        failure ? `${path}: ${failure}` : (firstError ?? []),
      ),
    ];
    const texts = new Map(units.map(({ path }) => [path, decodeText(readFileSync(path))]));
    for (const [path, text] of [...texts].sort((a, b) => b[1].length - a[1].length).slice(0, OPENED)) {
      project.openDocument(path, text);
      for (const { severity, option, message, range } of await new Workspace([project]).diagnostics(path)) {
        if (severity === "error" || option === "-Wunknown-attributes")
          findings.push(`${relative(root, path)}:${range.start.line + 1}, open: ${message}`);
      }
      project.closeDocument(path);
    }
    return { units: units.length, findings };
  } finally {
    await project.stop();
  }
}
