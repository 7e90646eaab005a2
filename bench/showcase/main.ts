import { mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { format, resolveConfig } from "prettier";
import { runScript } from "../../scripts/setup/run-script.js";
import { clangdVersion, clindexVersions, startClangd, startClindex } from "../support/servers.js";
import { askAll, writeProject } from "./ask.js";
import type { Case } from "./case.js";
import { HOVER } from "./hover-cases.js";
import { parseMarkup } from "./markup.js";
import { INDIRECT_USES, MACROS, WHICH_CONTEXT, WHICH_DEFINITION } from "./navigation-cases.js";
import { renderPage, SERVERS, verdictOf, type Result } from "./page.js";

const PAGE = fileURLToPath(new URL("../../docs/clangd.md", import.meta.url));
const SECTIONS = [WHICH_DEFINITION, WHICH_CONTEXT, MACROS, INDIRECT_USES, HOVER];
const START = { clindex: startClindex, clangd: startClangd };
/** A server that never answers is ended, which fails the run. */
const CASE_LIMIT_MS = 120_000;

await runScript(async () => {
  const versions = { ...clindexVersions(), clangd: clangdVersion() };
  const results: Result[] = [];
  for (const { title, cases } of SECTIONS) {
    for (const item of cases) {
      const result = await run(title, item);
      results.push(result);
      console.error(
        `${item.title}: ${SERVERS.map((name) => `${name} ${verdictOf(result, name)}`).join(", ")}`,
      );
    }
  }
  const style = { ...(await resolveConfig(PAGE)), filepath: PAGE };
  writeFileSync(PAGE, await format(renderPage(results, versions), style));
  console.error(`Wrote ${PAGE}.`);
  if (results.some((result) => verdictOf(result, "clindex") !== "right")) process.exitCode = 1;
});

async function run(section: string, item: Case): Promise<Result> {
  const marked = parseMarkup(item.markup);
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "clindex-showcase-")));
  const project = writeProject(folder, marked);
  const answers = { clindex: [], clangd: [] };
  try {
    for (const server of SERVERS) {
      const client = await START[server](project);
      const limit = setTimeout(() => client.child.kill(), CASE_LIMIT_MS);
      try {
        answers[server] = await askAll(client, project.root, item, marked);
      } finally {
        clearTimeout(limit);
        await client.stop();
      }
    }
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
  return { section, item, project: marked, answers };
}
