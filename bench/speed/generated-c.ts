import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { UserError } from "../../server/src/base/problem.js";
import { placeOf } from "../support/places.js";
import { prepareProject, PROJECTS_DIR } from "../support/projects.js";
import { shuffle } from "../support/sample.js";
import type { Call, Name, UsedName } from "./survey.js";

const UNITS_PER_FOLDER = 100;
const FUNCTIONS_PER_UNIT = 10;
const SYSTEM_HEADERS = ["assert", "ctype", "errno", "limits", "stdint", "stdio", "stdlib", "string"];

/** A C project in which every unit is the same amount of work, with questions whose answers are known. */
export function generateCProject(units: number) {
  if (units < 2) throw new UserError("A generated project needs 2 units or more.");
  const files = new Map([["common.h", lines("#pragma once", "int trace(int value);")]]);
  for (let unit = 0; unit < units; unit++) {
    const next = (unit + 1) % units;
    files.set(`${stem(unit)}.h`, header(unit));
    files.set(
      `${stem(unit)}.c`,
      source(unit, next, shuffle(SYSTEM_HEADERS, String(unit), String).slice(0, 3)),
    );
  }
  const project = writeProject(join(PROJECTS_DIR, `generated-c-${units}`), files);

  const middle = (units - 1) >> 1;
  const [file, nextFile] = [`${stem(middle)}.c`, `${stem(middle + 1)}.c`];
  const find = (word: string, where: string) => occurrences(word, where, files.get(where)!);
  const usesOf = (word: string): UsedName => ({
    ...find(word, file)[0],
    uses: [...files.keys()].flatMap((each) => find(word, each)).map(placeOf),
  });
  const callee = `unit${middle + 1}_step0`;
  const [helper, helperCall] = find("clamp", file);
  const local: Call = { ...helperCall, definition: placeOf(helper) };
  const distant: Call = { ...find(callee, file)[0], definition: placeOf(find(callee, nextFile)[0]) };
  return { project, local, distant, rare: usesOf(callee), everywhere: usesOf("trace") };
}

/** Files that are there already keep their times. */
function writeProject(root: string, files: Map<string, string>) {
  const entries = [...files.keys()]
    .filter((file) => file.endsWith(".c"))
    .map((file) => ({ directory: root, file, arguments: ["cc", "-I.", "-c", file, "-o", `${file}.o`] }));
  for (const [file, text] of [...files, ["compile_commands.json", JSON.stringify(entries)]]) {
    const path = join(root, file);
    if (existsSync(path) && readFileSync(path, "utf8") === text) continue;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  return prepareProject(root);
}

function stem(unit: number) {
  return `group${Math.floor(unit / UNITS_PER_FOLDER)}/unit${unit}`;
}

function header(unit: number) {
  return lines(
    ["#pragma once", '#include "common.h"', `struct state${unit} { int count; long sum; };`],
    times(FUNCTIONS_PER_UNIT, (step) => `/** Runs step ${step}. */\nint unit${unit}_step${step}(int n);`),
  );
}

function source(unit: number, next: number, system: string[]) {
  const body = (step: number) => [
    `int unit${unit}_step${step}(int n) {`,
    `  state.count += clamp(${step === 0 ? "trace(n)" : "n"});`,
    "  for (int i = 0; i < n; i++) state.sum += i * state.count;",
    `  return n > 0 ? unit${next}_step${step}(n - 1) : state.count;`,
    "}",
  ];
  return lines(
    system.map((name) => `#include <${name}.h>`),
    [unit, next].map((each) => `#include "${stem(each)}.h"`),
    [`static struct state${unit} state;`, "static int clamp(int n) { return n < 0 ? 0 : n; }"],
    times(FUNCTIONS_PER_UNIT, body).flat(),
  );
}

function occurrences(name: string, file: string, text: string): Name[] {
  if (!text.includes(name)) return [];
  return text.split("\n").flatMap((written, line) =>
    [...written.matchAll(new RegExp(`\\b${name}\\b`, "g"))].map(({ index }) => ({
      name,
      file,
      position: { line, character: index },
    })),
  );
}

function times<Item>(count: number, make: (index: number) => Item) {
  return Array.from({ length: count }, (_, index) => make(index));
}

function lines(...parts: (string | string[])[]) {
  return `${parts.flat().join("\n")}\n`;
}
