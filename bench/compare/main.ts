import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";
import { runScript } from "../../scripts/setup/run-script.js";
import { UserError } from "../../server/src/base/problem.js";
import type { LspClient } from "../../test/support/lsp-client.js";
import { ask } from "./ask.js";
import { clangdAnswers } from "./clangd-answers.js";
import { askAboutTokens, clangdTokenAnswers, writeCoverage } from "./coverage.js";
import { Places } from "../support/places.js";
import { KNOWN_PROJECTS, prepareProject, type Project } from "../support/projects.js";
import { writeReport } from "./report.js";
import { startClindex } from "../support/servers.js";

interface Options {
  project: string[];
  count: number;
  seed: string;
  keepIndex?: boolean;
  only?: "references" | "hover";
}

const options = new Command("npm run compare --")
  .description("Asks clindex and clangd about randomly chosen places, and compares their answers.")
  .option("-p, --project <projects...>", "these, or folders with a compile_commands.json", KNOWN_PROJECTS)
  .option("-n, --count <number>", "places in each project", parseCount, 1000)
  .option("-s, --seed <text>", "decides which places", "1")
  .option("-k, --keep-index", "let clindex start from the index of the last run")
  .addOption(
    new Option("-o, --only <part>", "definition and references, or hover and type definition").choices([
      "references",
      "hover",
    ]),
  )
  .addHelpText("after", "\nCLINDEX_PROJECTS_DIR is where projects, indexes and reports are kept.")
  .parse()
  .opts<Options>();

await runScript(async () => {
  for (const name of options.project) console.log(await compare(prepareProject(name), options));
});

async function compare(project: Project, { count, seed, keepIndex, only }: Options) {
  const clangd = only === "hover" ? undefined : await clangdAnswers(project, seed, count);
  if (clangd?.answers.length === 0) throw new UserError(`clangd knows no identifier in ${project.root}.`);
  const theirs = only === "references" ? undefined : await clangdTokenAnswers(project, seed, count);
  console.error(`${project.name}: clindex is indexing`);
  const client = await startClindex(project, { cold: !keepIndex });
  try {
    await client.indexed();
    const summaries: string[] = [];
    if (clangd) {
      const identifiers = clangd.answers.map(({ identifier }) => identifier);
      summaries.push(
        writeReport(project, seed, clangd, await ask(client, new Places(project.root), identifiers)),
      );
    }
    if (theirs) {
      const ours = await askAboutTokens(
        client,
        project,
        theirs.map(({ token }) => token),
      );
      summaries.push(writeCoverage(project, seed, theirs, ours));
    }
    return summaries.join("\n");
  } finally {
    await client.stop();
    saveMessages(project, client);
  }
}

/** They tell of files that could not be indexed, which explains missing answers. */
function saveMessages(project: Project, client: LspClient) {
  const messages = client.messages.all.map(({ message }) => `${message}\n`);
  const file = join(project.workDir, "clindex-messages.txt");
  writeFileSync(file, messages.join("\n"));
  if (messages.length > 0) console.error(`clindex showed ${messages.length} messages, kept in ${file}.`);
}

function parseCount(text: string) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("It must be a whole number above 0.");
  return Number(text);
}
