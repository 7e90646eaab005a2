import { closeSync, openSync, readdirSync, readFileSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { writeOutputs } from "../../scripts/build/write.js";
import { temporaryFolder } from "../support/fixture.js";

let dist: string;
beforeEach(() => void (dist = temporaryFolder()));

function build(version: string, clean = false) {
  const outputs = [`chunk-${version}.js`, "main.js"].map((name) => ({ name, text: version }));
  writeOutputs(dist, outputs, clean);
  return readdirSync(dist).sort();
}

test("a running program keeps its file and its chunks through a build", () => {
  build("1");
  const running = openSync(join(dist, "main.js"), "r");
  expect(build("2")).toEqual(["chunk-1.js", "chunk-2.js", "main.js"]);
  expect(readFileSync(running, "utf8")).toBe("1");
  expect(readFileSync(join(dist, "main.js"), "utf8")).toBe("2");
  closeSync(running);
});

test("chunks go when they are old, or in a clean build", () => {
  build("1");
  build("2");
  utimesSync(join(dist, "chunk-1.js"), 0, 0);
  expect(build("3")).toEqual(["chunk-2.js", "chunk-3.js", "main.js"]);
  expect(build("3", true)).toEqual(["chunk-3.js", "main.js"]);
});
