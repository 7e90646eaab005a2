import { join } from "node:path";
import { expect, test } from "vitest";
import { placeOf } from "../../bench/support/places.js";
import { sampleIdentifiers } from "../../bench/support/sample.js";
import { Fixture } from "../support/fixture.js";

function sample(texts: Record<string, string>, seed = "1") {
  const { root } = new Fixture(texts);
  const files = Object.keys(texts).map((name) => ({ path: join(root, name), language: "c" as const }));
  return [...sampleIdentifiers(root, files, seed)];
}

test("every name is drawn once, and nothing else", () => {
  const text = '#include <a.h>\n#define N 1 // no\nint new = N + sizeof "no";';
  expect(sample({ "a.c": text }).map(placeOf).sort()).toEqual(["a.c:2:9", "a.c:3:11", "a.c:3:5"]);
});

test("the seed decides the order", () => {
  const texts = { "a.c": "x ".repeat(50), "a.h": "y ".repeat(50) };
  expect(sample(texts, "1")).toEqual(sample(texts, "1"));
  expect(sample(texts, "1")).not.toEqual(sample(texts, "2"));
});

test("a file's share of the sample is its share of the identifiers", () => {
  const drawn = sample({ "big.c": "x\n".repeat(8000), "small.h": "y\n".repeat(2000) }).slice(0, 4000);
  expect(drawn.filter(({ file }) => file === "small.h").length / drawn.length).toBeCloseTo(0.2, 1);
});
