import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { Command, InvalidArgumentError } from "commander";
import * as lsp from "vscode-languageserver-protocol";
import { runScript } from "../../scripts/setup/run-script.js";
import { append } from "../../server/src/base/collections.js";
import { decodeText } from "../../server/src/base/encoding.js";
import { UserError } from "../../server/src/base/problem.js";
import { applyEdits } from "../../test/features/rename/edits.js";
import { DEFAULT_CAPABILITIES, LspClient } from "../../test/support/lsp-client.js";
import { cpuSeconds } from "../speed/processes.js";
import { prepareProject } from "../support/projects.js";
import { compile } from "./compile.js";
import { copyProject, type Copy } from "./copy.js";
import { chooseSymbols, type Choice } from "./symbols.js";

interface Options {
  project: string[];
  count: number;
  seed: string;
  sure: boolean;
}

const CAPABILITIES: lsp.ClientCapabilities = {
  ...DEFAULT_CAPABILITIES,
  workspace: { workspaceEdit: { documentChanges: true, changeAnnotationSupport: {} } },
  textDocument: { rename: { prepareSupport: true, honorsChangeAnnotations: true } },
};

const HAS_CPU_TIMES = process.platform === "linux";

/** Files outside the build cannot fail its compilation. */
const UNBUILT =
  /^"\w+" was left as it is in files that the build does not compile: \S+(?:, \S+)*(?: and \d+ more\.)?$/;

const options = new Command("npm run test:rename --")
  .description("Renames randomly chosen symbols in a copy of a real project, and compiles the copy.")
  .option("-p, --project <projects...>", "these, or folders with a compile_commands.json", [
    "binutils",
    "googletest",
  ])
  .option("-n, --count <number>", "symbols to rename in each project", parseCount, 30)
  .option("-s, --seed <text>", "decides which symbols", "1")
  .option("--sure", "pass over a rename that comes with a warning or an edit to confirm", false)
  .addHelpText("after", "\nCLINDEX_PROJECTS_DIR is where projects and their copies are kept.")
  .parse()
  .opts<Options>();

await runScript(async () => {
  for (const name of options.project) {
    const copy = copyProject(prepareProject(name));
    console.log(`${name}: ${copy.entries.length} units in ${copy.root}`);
    const { edits, names, refused, times } = await renameSymbols(copy, options);
    for (const [path, inFile] of edits)
      writeFileSync(path, applyEdits(decodeText(readFileSync(path)), inFile));
    const spread = (values: number[]) => {
      const sorted = values.toSorted((a, b) => a - b).map((seconds) => seconds.toFixed(2));
      return `${sorted[sorted.length >> 1]} s in the median and ${sorted.at(-1)} s at most`;
    };
    console.log(`${name}: a rename took ${spread(times.map(({ wall }) => wall))}.`);
    if (HAS_CPU_TIMES)
      console.log(`${name}: it used the processor for ${spread(times.map(({ cpu }) => cpu))}.`);
    const failures = await compile(copy, names);
    console.log(
      failures.join("\n") ||
        `${name}: it compiles after ${names.size} renames; ${refused} others were refused.\n`,
    );
    if (failures.length > 0) process.exitCode = 1;
  }
});

/** All are asked of the untouched copy and get different names, so one compilation checks them all. */
async function renameSymbols(copy: Copy, { count, seed, sure }: Options) {
  const cache = join(copy.workDir, "index");
  rmSync(cache, { recursive: true, force: true });
  const client = await LspClient.start({
    cwd: copy.root,
    env: { CLINDEX_CACHE_DIR: cache },
    capabilities: CAPABILITIES,
  });
  const edits = new Map<string, lsp.TextEdit[]>();
  /** From the new name to the old. */
  const names = new Map<string, string>();
  const times: { wall: number; cpu: number }[] = [];
  const clocks = () => ({ wall: performance.now() / 1000, cpu: HAS_CPU_TIMES ? cpuSeconds(client.pid) : 0 });
  let refused = 0;
  try {
    await client.indexed();
    for (const symbol of await chooseSymbols(copy.root, cache, seed)) {
      if (names.size === count) break;
      if ([...names.values()].includes(symbol.name)) continue;
      const newName = `${symbol.name}_renamed${names.size}`;
      const warnings = client.messages.all.length;
      const start = clocks();
      const outcome = await askToRename(client, symbol, newName);
      const end = clocks();
      const time = { wall: end.wall - start.wall, cpu: end.cpu - start.cpu };
      const title = `  ${symbol.kind} ${symbol.name} (${relative(copy.root, symbol.path)}:${symbol.position.line + 1})`;
      if (typeof outcome === "string") {
        console.log(`${title} is refused: ${outcome}`);
        refused++;
        continue;
      }
      const all = outcome.flatMap((file) => file.edits.map((edit) => ({ uri: file.textDocument.uri, edit })));
      const certain = all.filter(({ edit }) => !("annotationId" in edit));
      const said = client.messages.all.slice(warnings).filter(({ message }) => !UNBUILT.test(message));
      if (sure && (certain.length < all.length || said.length > 0)) {
        console.log(`${title} is passed over, with ${all.length - certain.length} edits to confirm`);
        continue;
      }
      for (const { uri, edit } of certain) append(edits, fileURLToPath(uri), edit as lsp.TextEdit);
      names.set(newName, symbol.name);
      times.push(time);
      console.log(
        `${title}: ${certain.length} edits made, ${all.length - certain.length} offered and declined, ${time.wall.toFixed(2)} s`,
      );
      for (const { message } of said) console.log(`    ${message}`);
    }
  } finally {
    await client.stop();
  }
  if (names.size < count) throw new UserError(`Only ${names.size} symbols could be renamed.`);
  return { edits, names, refused, times };
}

/** The edits, or the reason for a refusal. */
async function askToRename(client: LspClient, { path, position }: Choice, newName: string) {
  try {
    await client.request("textDocument/prepareRename", client.at(path, position));
    const edit = await client.request<lsp.WorkspaceEdit>("textDocument/rename", {
      ...client.at(path, position),
      newName,
    });
    return edit.documentChanges as lsp.TextDocumentEdit[];
  } catch (error) {
    if (error.code === lsp.LSPErrorCodes.RequestFailed) return error.message as string;
    throw error;
  }
}

function parseCount(text: string) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("It must be a whole number above 0.");
  return Number(text);
}
