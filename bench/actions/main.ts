import { existsSync, rmSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { Command, InvalidArgumentError } from "commander";
import { createPatch } from "diff";
import type * as lsp from "vscode-languageserver-protocol";
import { runScript } from "../../scripts/setup/run-script.js";
import { isSource } from "../../server/src/build/flags/language.js";
import { SourceText } from "../../server/src/syntax/source-text.js";
import { LspClient } from "../../test/support/lsp-client.js";
import { copyProject } from "../rename/copy.js";
import { prepareProject } from "../support/projects.js";
import { shuffle } from "../support/sample.js";
import { Checker } from "./check.js";
import { CAPABILITIES, Editor, type Texts } from "./editor.js";
import { TRIALS, withoutAnInclude } from "./trials.js";

/** One applied action, and the texts before and after it. */
interface Step {
  name: string;
  before: Texts;
  after: Texts;
}

/** How many places are tried for one action before a file is taken to have none. */
const MAX_MISSES = 8;
const MAX_MOVES = 3;

const options = new Command("npm run test:actions --")
  .description(
    "Applies code actions at randomly chosen places in a copy of a real project, and compiles the results.",
  )
  .option("-p, --project <projects...>", "these, or folders with a compile_commands.json", [
    "jansson",
    "leveldb",
  ])
  .option("-f, --files <number>", "files to edit in each project", parseCount, 30)
  .option("-n, --count <number>", "actions of each kind in each file", parseCount, 2)
  .option("-s, --seed <text>", "decides which files and places", "1")
  .option("--diffs", "print each change", false)
  .addHelpText("after", "\nCLINDEX_PROJECTS_DIR is where projects and their copies are kept.")
  .parse()
  .opts<{ project: string[]; files: number; count: number; seed: string; diffs: boolean }>();

const counts = new Map<string, { asked: number; applied: number; broken: number }>();
const countOf = (name: string) =>
  counts.get(name) ?? counts.set(name, { asked: 0, applied: 0, broken: 0 }).get(name);

await runScript(async () => {
  for (const name of options.project) {
    const project = prepareProject(name);
    const served = copyProject(project, "actions");
    const checker = new Checker(served, copyProject(project, "actions-check"));
    const env = { CLINDEX_CACHE_DIR: join(served.workDir, "index") };
    const client = await LspClient.start({ cwd: served.root, env, capabilities: CAPABILITIES });
    const editor = new Editor(client);
    counts.clear();
    try {
      await client.indexed();
      // Places are found by bytes, and asked about by characters.
      const usable = checker.files.filter(
        (path) => existsSync(path) && !/[^\0-\x7f]/.test(editor.textOf(path)),
      );
      const isCpp = served.entries.some(({ file }) => !file.endsWith(".c"));
      const files = shuffle(usable, options.seed, (path) => relative(served.root, path)).slice(
        0,
        options.files,
      );
      for (const path of files) await report(editor, checker, await editFile(editor, path, isCpp));
      for (const header of files.filter((path) => !isSource(path)).slice(0, MAX_MOVES))
        await move(editor, checker, header);
    } finally {
      await client.stop();
      rmSync(join(project.workDir, "actions-check"), { recursive: true, force: true });
    }
    const times = editor.times.sort((a, b) => a - b);
    const [median, slow] = [0.5, 0.95].map((share) => times[Math.floor(share * times.length)]?.toFixed(1));
    console.log(`${name}: a request took ${median} ms at the median, and ${slow} ms at the 95th percentile.`);
    console.table(Object.fromEntries(counts));
    if ([...counts.values()].some(({ broken }) => broken > 0)) process.exitCode = 1;
  }
});

/** Each action is applied to the result of the last, so one compilation checks them all. */
async function editFile(editor: Editor, path: string, isCpp: boolean): Promise<Step[]> {
  const steps: Step[] = [];
  const original = new Map([[path, editor.textOf(path)]]);
  const current = () => steps.at(-1)?.after ?? original;
  const apply = async (name: string, action: lsp.CodeAction) => {
    steps.push({ name, before: editor.texts, after: await editor.after(action) });
    countOf(name).applied++;
  };
  await editor.show(original);
  if (isSource(path)) {
    countOf("remove includes").asked++;
    const [cleanup] = await editor.actions(path, 0, 0, ["source"]);
    if (cleanup) await apply("remove includes", cleanup);
    await restoreInclude(editor, path, current(), steps);
  }
  for (const { name, title, places } of TRIALS)
    for (let [applied, misses] = [0, 0]; applied < options.count && misses < MAX_MISSES;) {
      const texts = current();
      const all = places(SourceText.fromText(texts.get(path)), isCpp);
      const place = shuffle(all, `${options.seed} ${applied}`, ({ start, end }) => `${start} ${end}`)[misses];
      if (!place) break;
      await editor.show(place.text ? new Map(texts).set(path, place.text()) : texts);
      countOf(name).asked++;
      const action = (await editor.actions(path, place.start, place.end)).find((one) =>
        title.test(one.title),
      );
      // The damage may have made errors that are not the action's to mend.
      const isSpoilt = name === "expand auto" && editor.errorsIn(path).length > 0;
      if (!action || isSpoilt) misses++;
      else await apply(name, action).then(() => applied++);
    }
  await editor.show(new Map());
  return steps;
}

/** Takes includes out until that causes an error, and then applies "Add #include" until none is left or offered. */
async function restoreInclude(editor: Editor, path: string, texts: Texts, steps: Step[]) {
  const damaged = shuffle(
    withoutAnInclude(SourceText.fromText(texts.get(path))),
    options.seed,
    (text) => text,
  );
  for (const text of damaged.slice(0, options.count)) {
    const before = new Map(texts).set(path, text);
    await editor.show(before);
    countOf("add include").asked++;
    let applied = 0;
    for (; applied < MAX_MISSES; applied++) {
      const fixes = await editor.actions(path, 0, editor.textOf(path).length, ["quickfix"]);
      const fix = fixes.find(({ title }) => title.startsWith("Add #include"));
      if (!fix) break;
      await editor.show(await editor.after(fix));
    }
    if (applied === 0) continue;
    countOf("add include").applied++;
    return void steps.push({ name: "add include", before, after: editor.texts });
  }
}

/** If the end result does not compile, a bisection finds the step that broke it. Later steps then count as not applied. */
async function report(editor: Editor, checker: Checker, steps: Step[]) {
  if (options.diffs) for (const step of steps) print(editor, step);
  let errors = steps.length > 0 ? await checker.errors(steps.at(-1).after) : [];
  if (errors.length === 0) return;
  let [good, bad] = [-1, steps.length - 1];
  while (bad - good > 1) {
    const middle = (good + bad) >> 1;
    const found = await checker.errors(steps[middle].after);
    if (found.length > 0) [bad, errors] = [middle, found];
    else good = middle;
  }
  for (const { name } of steps.slice(bad + 1)) countOf(name).applied--;
  countOf(steps[bad].name).broken++;
  print(editor, steps[bad]);
  console.log(`BROKEN: ${errors.slice(0, 3).join("\n")}\n`);
}

function print(editor: Editor, { name, before, after }: Step) {
  for (const [path, text] of after) {
    const old = before.get(path) ?? editor.textOf(path);
    if (old !== text)
      console.log(
        `${name} in ${path}\n${createPatch("", old, text, "", "", { context: 2 }).replace(/^(?:.*\n){4}/, "")}`,
      );
  }
}

async function move(editor: Editor, checker: Checker, header: string) {
  const { client } = editor;
  const target = join(dirname(dirname(header)), `moved-${relative(dirname(header), header)}`);
  const files = [{ oldUri: client.uri(header), newUri: client.uri(target) }];
  const edit = await client.request<lsp.WorkspaceEdit>("workspace/willRenameFiles", { files });
  const count = countOf("move header");
  count.asked++;
  if (!edit) return;
  count.applied++;
  const errors = await checker.errors(editor.afterEdit(edit), [header, target]);
  if (errors.length === 0) return;
  count.broken++;
  console.log(`BROKEN by moving ${header}: ${errors.slice(0, 3).join("\n")}\n`);
}

function parseCount(text: string) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("It must be a whole number above 0.");
  return Number(text);
}
