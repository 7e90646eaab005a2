import { expect, test, vi } from "vitest";
import { MemoryBudget } from "../../server/src/engine/workers/memory-budget.js";
import { Worker } from "../../server/src/engine/workers/worker.js";
import { openProject } from "../support/checks.js";
import { Fixture } from "../support/fixture.js";

test("memoryMB holds for all workers together, and files that fit alone are all answered", async () => {
  const files = ["a", "b", "c"].map((name) => `//- ${name}.c\nint ${name}, *p${name} = &${name};\n`);
  const fixture = new Fixture(files.join(""));
  const workers = new Set<Worker>();
  const budget = new MemoryBudget();
  const add = budget.add.bind(budget);
  budget.add = (worker: Worker) => (workers.add(worker), add(worker));
  const { project, workspace, problems } = await openProject(fixture, {
    budget,
    settings: { memoryMB: 260, jobs: 3 },
  });
  for (const [path, text] of fixture.texts) project.openDocument(path, `\n${text}`);
  for (const path of fixture.texts.keys()) {
    const { value } = await workspace.definition({ path, position: { line: 1, character: 14 } });
    expect(value).toMatchObject([{ path, range: { start: { line: 1, character: 4 } } }]);
  }
  const used = () => [...workers].reduce((sum, { rssMB }) => sum + rssMB, 0);
  await vi.waitFor(() => expect(used()).toBeGreaterThan(0), { timeout: 30_000 });
  expect(used()).toBeLessThanOrEqual(260);
  expect([...workers].filter(({ rssMB }) => rssMB > 0).length).toBeLessThan(3);
  expect(problems).toEqual([]);
});
