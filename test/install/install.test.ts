import { execFile } from "node:child_process";
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ROOT } from "../../scripts/root.js";
import { LspClient } from "../support/lsp-client.js";

/** An install from git fetches and builds everything, which is slow with a cold npm cache. */
const TIMEOUT_MS = 600_000;
const NPM_OPTIONS = ["--prefer-offline", "--no-audit", "--no-fund"];

const scratch = realpathSync(mkdtempSync(join(tmpdir(), "clindex-install-")));
const sources: Record<string, string> = {};

beforeAll(async () => {
  // A copy holds uncommitted work too, and packing it leaves this checkout's dist/ alone.
  const copy = join(scratch, "checkout");
  cpSync(ROOT, copy, {
    recursive: true,
    filter: (path) => !/^(\.git|node_modules|dist)$/.test(basename(path)),
  });
  const identity = ["user.name=Test", "user.email=test@example.invalid", "commit.gpgSign=false"];
  await run(copy, "git", "init");
  await run(copy, "git", "add", ".");
  await run(
    copy,
    "git",
    ...identity.flatMap((setting) => ["-c", setting]),
    "commit",
    "--no-verify",
    "-m",
    "Copy",
  );
  sources.git = `git+${pathToFileURL(copy)}`;

  symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"), "junction");
  const [{ filename }] = JSON.parse(await run(copy, "npm", "pack", "--json"));
  sources.tarball = join(copy, filename);
}, TIMEOUT_MS);

afterAll(() => rmSync(scratch, { recursive: true, force: true }), TIMEOUT_MS);

describe.each(["tarball", "git"])("from %s", (source) => {
  test("installed into a project, clindex answers", { timeout: TIMEOUT_MS }, async () => {
    const folder = join(scratch, `${source}-local`);
    mkdirSync(folder);
    writeFileSync(join(folder, "package.json"), "{}");
    await run(folder, "npm", "install", ...NPM_OPTIONS, sources[source]);
    await checkInstalled(join(folder, "node_modules/.bin/clindex"));
  });

  test("installed globally, clindex answers", { timeout: TIMEOUT_MS }, async () => {
    const prefix = join(scratch, `${source}-global`);
    await run(scratch, "npm", "install", ...NPM_OPTIONS, "--global", "--prefix", prefix, sources[source]);
    await checkInstalled(join(prefix, "bin/clindex"));
  });
});

async function checkInstalled(clindex: string) {
  const project = mkdtempSync(join(scratch, "project-"));
  cpSync(join(ROOT, "example"), join(project, "example"), { recursive: true });
  cpSync(join(ROOT, "compile_commands.example.json"), join(project, "compile_commands.json"));

  expect(await run(project, clindex, "definition", "example/src/main.cpp:13:35")).toBe(
    "example/src/geometry.cpp:7:8: double distance(Point from, Point to) {\n",
  );
  const client = await LspClient.start({
    command: [clindex, "--stdio"],
    cwd: project,
    env: usersEnvironment(),
  });
  try {
    await client.open("example/src/main.cpp");
    const uses = await client.references("example/src/main.cpp", { line: 12, character: 34 }, false);
    expect(uses.map(({ uri }) => basename(uri)).sort()).toEqual(["main.cpp", "route.cpp"]);
  } finally {
    await client.stop();
  }
  const notices = readFileSync(join(dirname(realpathSync(clindex)), "THIRD-PARTY-NOTICES.txt"), "utf8");
  expect(notices).toMatch(/^vscode-languageserver [\d.]+\n[^=]*Copyright/m);
}

async function run(cwd: string, program: string, ...args: string[]) {
  return (await promisify(execFile)(program, args, { cwd, env: usersEnvironment() })).stdout;
}

/** Without what `npm test`, vitest and a git hook add, which would lead back into this checkout. */
function usersEnvironment(): NodeJS.ProcessEnv {
  const added =
    /^(npm_(?!config_)|npm_config_\w*prefix$|NODE_(PATH|ENV)$|INIT_CWD$|GIT_(DIR|INDEX_FILE|WORK_TREE)$)/;
  const unset = Object.keys(process.env).filter((name) => added.test(name));
  const folders = process.env.PATH.split(delimiter).filter((folder) => basename(folder) !== ".bin");
  return {
    ...process.env,
    ...Object.fromEntries(unset.map((name) => [name, undefined])),
    PATH: folders.join(delimiter),
    CLINDEX_CACHE_DIR: join(scratch, "cache"),
  };
}
