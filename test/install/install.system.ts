import { execFile } from "node:child_process";
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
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
import { SETTINGS } from "../../server/src/build/settings/schema.js";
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
    expect(readdirSync(join(folder, "node_modules/clindex/dist/types"))).toContain("index.d.ts");
    if (source === "tarball") await checkLibrary(folder);
  });

  test("installed globally, clindex answers", { timeout: TIMEOUT_MS }, async () => {
    const prefix = join(scratch, `${source}-global`);
    await run(scratch, "npm", "install", ...NPM_OPTIONS, "--global", "--prefix", prefix, sources[source]);
    await checkInstalled(join(prefix, "bin/clindex"));
  });
});

async function checkInstalled(clindex: string) {
  const project = mkdtempSync(join(scratch, "project-"));
  copyExample(project);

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

/** The manual's examples must compile with no types but the package's own, and print what they say. */
async function checkLibrary(folder: string) {
  copyExample(folder);
  const manual = readFileSync(join(ROOT, "docs/library.md"), "utf8");
  const examples = [...manual.matchAll(/^```ts\r?\n([^]*?)^```/gm)].map(([, code]) => code);
  expect(examples.length).toBeGreaterThan(0);
  examples.forEach((code, at) => writeFileSync(join(folder, `example-${at}.mts`), code));
  writeFileSync(
    join(folder, "settings.mts"),
    `import type { Settings } from "clindex";
     declare global { const console: { log(...values: unknown[]): void } }
     const all: (keyof Settings)[] = ${JSON.stringify(Object.keys(SETTINGS))};`,
  );
  const strictest = { strict: true, noUncheckedIndexedAccess: true, exactOptionalPropertyTypes: true };
  const compilerOptions = { ...strictest, module: "nodenext", target: "es2022", lib: ["es2022"], types: [] };
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  const tsc = run(folder, process.execPath, join(ROOT, "node_modules/typescript/bin/tsc"));
  expect(await tsc.catch(({ stdout, message }) => stdout || message)).toBe("");

  for (const [at, code] of examples.entries()) {
    const expected = [...code.matchAll(/\/\/> (.*)/g)].map(([, line]) => `${line}\n`).join("");
    expect(await run(folder, process.execPath, `example-${at}.mjs`)).toBe(expected);
  }
}

function copyExample(folder: string) {
  cpSync(join(ROOT, "example"), join(folder, "example"), { recursive: true });
  cpSync(join(ROOT, "compile_commands.example.json"), join(folder, "compile_commands.json"));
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
    FORCE_COLOR: undefined,
    CLINDEX_CACHE_DIR: join(scratch, "cache"),
  };
}
