import { once } from "node:events";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { runScript } from "../../scripts/setup/run-script.js";
import { Project } from "../../server/src/engine/project/project.js";
import { factsIn } from "../../test/support/facts.js";
import { prepareProject } from "../support/projects.js";

const { project: names, keepPlain } = new Command("npm run check:sharing --")
  .description("Indexes projects with and without shared headers, and lists every fact that differs.")
  .option("-p, --project <projects...>", "as for `npm run compare`", ["googletest", "linux", "binutils"])
  .option("-k, --keep-plain", "start from the plain index of the last run")
  .parse()
  .opts();

await runScript(async () => {
  for (const name of names) {
    const { root, workDir } = prepareProject(name);
    const shared = await index(root, join(workDir, "clindex"), true);
    const plain = await index(root, join(workDir, "plain"), false);
    const report = [...shared.refusals].map(([file, reason]) => `${file} was parsed plainly: ${reason}`);
    console.log(
      `${name}: ${shared.used} of ${shared.units} units shared a header, and ${report.length} refused theirs.`,
    );
    for (const part of ["project", "system"]) {
      const only = (ours: string[], theirs: Set<string>, mark: string) =>
        ours.flatMap((fact) => (theirs.has(fact) ? [] : `${mark} ${fact}`));
      const differences = [
        ...only(plain[part], new Set(shared[part]), "-"),
        ...only(shared[part], new Set(plain[part]), "+"),
      ];
      console.log(`  ${differences.length} differences in ${plain[part].length} facts about ${part} files`);
      report.push(...differences);
      if (differences.length > 0) process.exitCode = 1;
    }
    writeFileSync(join(workDir, "sharing.txt"), report.join("\n"));
    console.log(`  Listed in ${join(workDir, "sharing.txt")} (-: only plain, +: only shared).`);
  }
});

async function index(root: string, folder: string, shareHeaders: boolean) {
  if (shareHeaders || !keepPlain) rmSync(folder, { recursive: true, force: true });
  process.env.CLINDEX_CACHE_DIR = folder;
  const project = new Project(root, { settings: { shareHeaders } });
  const start = performance.now();
  project.load();
  const { indexer, cache, sharedPchs } = await project.engine();
  while (!indexer.isIdle) await once(indexer, "progress");
  console.error(
    `Indexed ${shareHeaders ? "with" : "without"} sharing in ${Math.round((performance.now() - start) / 1000)} s.`,
  );
  const result = {
    ...factsIn(cache.store),
    units: cache.store.units().length,
    used: sharedPchs?.used,
    refusals: sharedPchs?.refusals,
  };
  await project.stop();
  return result;
}
