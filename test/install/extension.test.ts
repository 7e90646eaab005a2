import { expect, test } from "vitest";
import { toJSONSchema } from "zod/mini";
import manifest from "../../client-vscode/package.json" with { type: "json" };
import { ID } from "../../client-vscode/src/ids.js";
import { summarize } from "../../client-vscode/src/summary.js";
import root from "../../package.json" with { type: "json" };
import { dependenciesFor } from "../../scripts/package/dependencies.js";
import { platformFor, PLATFORMS } from "../../scripts/package/platforms.js";
import { SUPPORTED_PLATFORMS } from "../../server/src/base/platform.js";
import { SETTINGS } from "../../server/src/build/settings/schema.js";

const declared = manifest.contributes.configuration.properties;
/** Workspace Trust stands in for this one. */
const settings = Object.entries(SETTINGS).filter(([name]) => name !== "trustWorkspace");

test("the extension declares the server's settings and one of its own", () => {
  const names = [...settings.map(([name]) => name), "dimInactiveCode"];
  expect(Object.keys(declared).sort()).toEqual(names.map((name) => `clindex.${name}`).sort());
});

test.each(settings)("the extension accepts for %s what the server does", (name, { type, description }) => {
  const schema = toJSONSchema(type);
  delete schema.$schema;
  expect(declared[`clindex.${name}`]).toMatchObject({ ...schema, description });
});

test("the extension's copy of the server has the same version and finds its worker", () => {
  expect(manifest).toMatchObject({
    version: root.version,
    type: root.type,
    imports: { "#worker": root.imports["#worker"] },
  });
});

test("the commands, keys and menus of the manifest are those that the extension has", () => {
  const { commands, keybindings, menus } = manifest.contributes;
  const named = [...commands, ...keybindings, ...Object.values(menus).flat()].map(({ command }) => command);
  expect(Object.values(ID)).toEqual(expect.arrayContaining(named));
});

test.each(PLATFORMS)("the package for $target gets one binary of koffi and one of libsql", (platform) => {
  const names = dependenciesFor(platform).map(({ name }) => name);
  const stem = `${platform.os}-${platform.cpu}`;
  expect(names).toEqual(expect.arrayContaining(Object.keys(root.dependencies)));
  expect(names.filter((name) => /^@(?:koromix|libsql)\//.test(name))).toEqual([
    `@koromix/koffi-${stem}`,
    expect.stringMatching(`^@libsql/${stem}${platform.isMusl ? "-musl" : "(?!-musl)"}`),
  ]);
});

test.each(["win32-arm64", "linux-armhf"])("%s is refused, with the list of the others", (target) => {
  expect(() => platformFor(target)).toThrow(`"${target}". The platforms are linux-x64, `);
});

test("packages are offered for exactly the platforms on which the server starts", () => {
  expect(new Set(PLATFORMS.map(({ os, cpu }) => `${os}-${cpu}`))).toEqual(new Set(SUPPORTED_PLATFORMS));
});

const file = {
  state: "indexed",
  origin: "from the database",
  configuration: "-DA",
  configurations: 1,
} as const;

test.each([
  [undefined, "$(loading~spin) clindex"],
  [{ file }, "$(check) clindex"],
  [{ file: { ...file, configurations: 2 } }, "$(check) clindex: -DA"],
  [{ file: { ...file, configurations: 2, configuration: "-DA=$(bug)" } }, "$(check) clindex: -DA=\\$(bug)"],
  [{ file: { ...file, state: "notIndexed" as const } }, "$(warning) clindex: not indexed"],
  [
    { file: { ...file, configurations: 2, configuration: "a.c -DA", includer: "a.c" } },
    "$(check) clindex: in the context of a.c -DA",
  ],
  [
    { file, build: { description: "", databases: [], isGuessed: true as const } },
    "$(warning) clindex: no database",
  ],
  [{ file, indexing: { done: 3, total: 8 } }, "$(sync~spin) clindex: indexing 3/8"],
  [{ error: "None was found.", installCommand: "brew install llvm" }, "$(error) clindex: no libclang"],
])("the status item shows %j as %s", (status, text) => {
  expect(summarize({ state: "running", status, fileName: "a.c", isTrusted: true }).text).toBe(text);
});
