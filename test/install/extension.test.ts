import { expect, test } from "vitest";
import { toJSONSchema } from "zod/mini";
import manifest from "../../client-vscode/package.json" with { type: "json" };
import root from "../../package.json" with { type: "json" };
import { SETTINGS } from "../../server/src/settings/schema.js";

const declared = manifest.contributes.configuration.properties;
/** Workspace Trust stands in for this one. */
const settings = Object.entries(SETTINGS).filter(([name]) => name !== "trustWorkspace");

test("the extension declares the server's settings and no others", () => {
  expect(Object.keys(declared).sort()).toEqual(settings.map(([name]) => `clindex.${name}`).sort());
});

test.each(settings)("the extension accepts for %s what the server does", (name, { type, description }) => {
  const schema = toJSONSchema(type);
  delete schema.$schema;
  expect(declared[`clindex.${name}`]).toMatchObject({ ...schema, description });
});

test("the extension's copy of the server has the same version and finds its worker", () => {
  expect(manifest).toMatchObject({ version: root.version, type: root.type, imports: root.imports });
});
