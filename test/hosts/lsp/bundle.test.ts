import { expect, test } from "vitest";
import { bundleServer } from "../../../scripts/build/bundle.js";

test("only the parser loads the bindings to libclang", async () => {
  const { outputs } = await bundleServer();
  const loaders = outputs.filter(({ text }) => text.includes('require("koffi")')).map(({ name }) => name);
  expect(loaders).toEqual(["parser.cjs"]);
});
