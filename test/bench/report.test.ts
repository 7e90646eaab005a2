import { expect, test } from "vitest";
import type { MeasureName } from "../../bench/speed/measures.js";
import { renderReport } from "../../bench/speed/report.js";
import { mergeResults, type Results, type Sample } from "../../bench/speed/samples.js";

function run(
  server: string,
  measure: MeasureName,
  values: (number | string)[],
  others: Partial<Sample> = {},
): Results {
  const source = { project: "zlib", scope: "project", server, build: "1", measure, ...others };
  return {
    conditions: "2 jobs each.",
    servers: { [server]: server },
    projects: { zlib: { language: "c", units: 15 }, linux: { language: "c", units: 463 } },
    subjects: { zlib: "`inflate`" },
    samples: values.map(
      (value) => ({ ...source, ...(typeof value === "number" ? { value } : { failure: value }) }) as Sample,
    ),
  };
}

function cellsOf(...runs: Results[]) {
  const lines = renderReport(mergeResults(runs)).split("\n");
  const row = lines[lines.findIndex((line) => line.startsWith("| ---")) + 1];
  return row.slice(2, -2).split(" | ").slice(2);
}

test("a cell is the ratio of the medians, marked if it misses the target", () => {
  const clangd = run("clangd", "index", [9, 2, 1]);
  expect(cellsOf(clangd, run("clindex", "index", [0.5]))).toEqual(["**4** (2 s, 500 ms)"]);
  expect(cellsOf(clangd, run("clindex", "index", [4]))).toEqual(["**0.5** (2 s, 4 s) ✗"]);
});

test("a target can depend on the project, or bound our own figure", () => {
  const both = (project: string) => [
    run("clangd", "firstComplete", [5], { project }),
    run("clindex", "firstComplete", [1], { project }),
  ];
  expect(cellsOf(...both("zlib"), ...both("linux"))).toEqual(["**5** (5 s, 1 s)", "**5** (5 s, 1 s) ✗"]);
  expect(cellsOf(run("clindex", "shared", [79]))).toEqual(["79% ✗"]);
  expect(cellsOf(run("clindex", "afterSave", [1.5]))).toEqual(["1.5 s ✗"]);
  expect(cellsOf(run("clindex", "afterSave", [0.9]))).toEqual(["900 ms"]);
});

test("one wrong answer fails the cell", () => {
  const runs = [run("clangd", "index", [2]), run("clindex", "index", [1, "no right answer", 1])];
  expect(cellsOf(...runs)).toEqual(["**–** (2 s, failed) ✗"]);
});

test("runs of one build are pooled, and a later build replaces them", () => {
  const runs = [run("clindex", "index", [2]), run("clindex", "index", [4])];
  expect(cellsOf(...runs)).toEqual(["3 s"]);
  expect(cellsOf(...runs, run("clindex", "index", [9], { build: "2" }))).toEqual(["9 s"]);
});

test("runs under other conditions, or about other subjects, are not merged", () => {
  const one = run("clindex", "index", [2]);
  expect(() => mergeResults([one, { ...one, conditions: "8 jobs each." }])).toThrow(/2 jobs.*8 jobs/);
  expect(() => mergeResults([one, { ...one, subjects: { zlib: "`deflate`" } }])).toThrow(
    /different things in zlib/,
  );
});
