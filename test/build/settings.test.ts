import { readFileSync } from "node:fs";
import fc from "fast-check";
import { format, resolveConfig } from "prettier";
import { expect, onTestFinished, test, vi } from "vitest";
import { projectFileSchema } from "../../server/src/build/settings/json-schema.js";
import { SETTINGS } from "../../server/src/build/settings/schema.js";
import { loadSettings } from "../../server/src/build/settings/settings.js";
import { Project } from "./project.js";

function load(projectFile: string | Buffer | object, user: unknown = {}) {
  const { root } = new Project({ ".clindex.json": projectFile });
  const { settings, problems } = loadSettings(root, user);
  return { root, settings, messages: problems.map(({ message }) => message).join("\n") };
}

test("the user's settings override the project's key by key, unless they are unset", () => {
  const project = { jobs: 3, exclude: "gen", compileCommands: "out", addFlags: ["-I${workspaceFolder}/x"] };
  const { root, settings, messages } = load(project, { jobs: 5, exclude: [], libclang: "", memoryMB: null });
  expect(messages).toBe("");
  expect(settings).toMatchObject({
    jobs: 5,
    exclude: ["gen"],
    compileCommands: [`${root}/out`],
    addFlags: [`-I${root}/x`],
  });
});

test.each([
  [{ exlude: ["a"] }, 'there is no setting "exlude". Did you mean "exclude"?'],
  [{ compile_commands: "a" }, 'Did you mean "compileCommands"?'],
  [{ colour: 1 }, "The settings are compileCommands, "],
  [{ memoryMB: "4G" }, '"memoryMB" must be a whole number of megabytes, 128 or more, not "4G"'],
])("a mistake is named, and the rest is used: %j", (mistake, message) => {
  const { settings, messages } = load({ ...mistake, jobs: 3 });
  expect(messages).toContain(message);
  expect(settings.jobs).toBe(3);
});

test.each([
  Buffer.from('\uFEFF{"jobs": 3}'),
  Buffer.from('\uFEFF{"jobs": 3}', "utf16le"),
  '// note\r\n{"$schema": "x", "jobs": 3,}\r\n',
])("project file %# is read as it was saved", (content) => {
  expect(load(content)).toMatchObject({ settings: { jobs: 3 }, messages: "" });
});

test("a syntax error is given with its line", () => {
  expect(load('{\n"jobs": 3\n"exclude": []}').messages).toContain(
    ".clindex.json:3: not valid JSON (comma expected)",
  );
});

test("a project can neither trust itself nor supply its own libclang", () => {
  const project = { trustWorkspace: true, libclang: "lib/libclang.so" };
  const wary = load(project);
  expect(wary.settings.trustWorkspace).toBe(false);
  expect(wary.settings.libclang).not.toBe(`${wary.root}/lib/libclang.so`);
  expect(wary.messages).toContain('cannot set "trustWorkspace"');
  expect(load(project, { trustWorkspace: true }).settings.trustWorkspace).toBe(true);
});

test("the cache's budget comes from the user or the environment, never from the project", () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(load({ cacheMB: 1 })).toMatchObject({
    settings: { cacheMB: undefined },
    messages: expect.stringContaining('cannot set "cacheMB"'),
  });
  vi.stubEnv("CLINDEX_CACHE_MB", "300");
  expect([load({}), load({}, { cacheMB: 20 })].map(({ settings }) => settings.cacheMB)).toEqual([300, 20]);
  vi.stubEnv("CLINDEX_CACHE_MB", "4G");
  expect(load({}).messages).toMatch(/^CLINDEX_CACHE_MB: "cacheMB" must be a whole number .* not "4G"/);
});

test("any values give usable settings and a build", async () => {
  const project = new Project({ "a.c": "" });
  const value = fc.oneof(fc.jsonValue(), fc.array(fc.string()));
  const holds = async (user: object) => {
    expect(loadSettings(project.root, user).settings.jobs).toBeGreaterThan(0);
    expect((await project.load(user)).description).not.toBe("");
  };
  const users = fc.dictionary(fc.constantFrom(...Object.keys(SETTINGS)), value);
  await fc.assert(fc.asyncProperty(users, holds), { seed: 1, numRuns: 150 });
});

test("clindex.schema.json is current (`npx vitest run test/settings -u` writes it)", async () => {
  const options = { ...(await resolveConfig("clindex.schema.json")), parser: "json" };
  const text = await format(JSON.stringify(projectFileSchema()), options);
  await expect(text).toMatchFileSnapshot("../../clindex.schema.json");
});

test("the manual names every setting", () => {
  const manual = readFileSync("docs/settings.md", "utf8");
  expect(Object.keys(SETTINGS).filter((name) => !manual.includes(`| \`${name}\``))).toEqual([]);
});
