import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { appendFileSync, cpSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { Command } from "commander";
import { runScript } from "../../scripts/setup/run-script.js";
import { PrebuiltIndex } from "../../server/src/index/portable/prebuilt.js";
import { CLINDEX_COMMAND } from "../../test/support/lsp-client.js";
import { median } from "../speed/samples.js";
import { prepareProject, type Project } from "../support/projects.js";

const SHARDS = 4;

const options = new Command("node scripts/run.mjs bench/team/main.ts")
  .description("Times a start from an index that was built at another path, beside a cold one. Build first.")
  .option("-p, --project <projects...>", "as for `npm run compare`", ["binutils", "googletest"])
  .option("-n, --repeats <number>", "the median of so many is shown", Number, 3)
  .parse()
  .opts();

await runScript(async () => {
  const columns = new Map<string, Map<string, string>>();
  for (const project of options.project.map(prepareProject)) {
    const folder = join(project.workDir, "team");
    rmSync(folder, { recursive: true, force: true });
    try {
      columns.set(project.name, await measure(project, folder));
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }
  const cells = [...columns.values()];
  const rows = [...cells[0].keys()].map((row) => [row, ...cells.map((column) => column.get(row))]);
  const head = ["Measure", ...columns.keys()];
  for (const row of [head, head.map(() => "---"), ...rows]) console.log(`| ${row.join(" | ")} |`);
});

async function measure(project: Project, folder: string) {
  const [checkout, empty, cache, index] = ["checkout", "empty", "cache", "all.index"].map((name) =>
    join(folder, name),
  );
  process.env.CLINDEX_CACHE_DIR = cache;
  mkdirSync(empty, { recursive: true });
  copyProject(project, checkout);
  const cells = new Map<string, string>();
  const time = (row: string, cwd: string, args: string[], { keepCache = false } = {}) => {
    let result;
    const seconds = Array.from({ length: options.repeats }, () => {
      if (!keepCache) rmSync(cache, { recursive: true, force: true });
      const start = performance.now();
      result = clindex(cwd, args);
      return (performance.now() - start) / 1000;
    });
    const parsed = result.parsed === undefined ? "" : `, ${result.parsed} parsed`;
    cells.set(row, `${median(seconds).toFixed(median(seconds) < 10 ? 2 : 0)} s${parsed}`);
    console.error(`${project.name}: ${row}: ${cells.get(row)}`);
    return result;
  };

  const parts = Array.from({ length: SHARDS }, (_, at) => join(folder, `${at + 1}.part`));
  parts.forEach((part, at) => clindex(project.root, ["index", "--shard", `${at + 1}/${SHARDS}`, "-o", part]));
  time(`Merging ${SHARDS} shares`, empty, ["merge", ...parts, "-o", index]);
  cells.set("The merged file", `${(statSync(index).size / 1e6).toFixed(0)} MB`);
  const { file, name } = await subjectIn(index, checkout);
  const question = ["references", name];
  const given = ["--index", index];
  const placesIn = (answer) => answer.map(({ path, line, column, roles }) => ({ path, line, column, roles }));

  time("Cold start", checkout, ["index"]);
  const expected = placesIn(clindex(checkout, question));
  time("First start with `--index`", checkout, ["index", ...given]);
  assert.deepEqual(placesIn(clindex(checkout, [...question, ...given])), expected);
  time("A later start", checkout, ["index", ...given], { keepCache: true });
  appendFileSync(file, "\n// Changed.\n");
  time("First start, one source changed", checkout, ["index", ...given]);
  assert.deepEqual(placesIn(time("First query without sources", empty, [...question, ...given])), expected);
  time("A later query without sources", empty, [...question, ...given], { keepCache: true });
  return cells;
}

function clindex(cwd: string, args: string[]) {
  const [node, script] = CLINDEX_COMMAND;
  const output = execFileSync(node, [script, ...args, "--json"], { cwd, stdio: "pipe", maxBuffer: 1 << 30 });
  return JSON.parse(output.toString());
}

/** With its database as a build in the new place would write it. */
function copyProject({ root, database }: Project, checkout: string) {
  cpSync(root, checkout, {
    recursive: true,
    verbatimSymlinks: true,
    filter: (path) => !/\.[oa]$/.test(path),
  });
  const text = readFileSync(database, "utf8").replaceAll(root, () => checkout);
  writeFileSync(join(checkout, relative(root, database)), text);
}

/** The first function that a source defines, going up from the source of median size. */
async function subjectIn(index: string, checkout: string) {
  const prebuilt = await PrebuiltIndex.open(index, checkout);
  const { store } = prebuilt;
  const files = store.units().map(({ path }) => path);
  files.sort((a, b) => statSync(a).size - statSync(b).size);
  try {
    for (const file of files.slice(files.length >> 1)) {
      const declarations = store.rowsOfFile(file).flatMap(({ id }) => store.details(id).declarations);
      const found = declarations.find(
        ({ kind, isDefinition, name }) => kind === "function" && isDefinition && /^\w+$/.test(name),
      );
      if (found) return { file, name: found.name };
    }
    throw new Error("No source defines a function.");
  } finally {
    prebuilt.close();
  }
}
