import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { Fixture } from "../../support/fixture.js";
import type { ClientOptions } from "../../support/lsp-client.js";
import { startServer } from "../../support/server.js";

/** A project whose compiler leaves a file behind when it is run. */
function withOwnCompiler() {
  const fixture = new Fixture("//- a.c\nint $0a;");
  fixture.write("tools/arm-none-eabi-gcc", `#!/bin/sh\ntouch "${fixture.path("../ran")}"\n`);
  fixture.writeDatabase(["tools/arm-none-eabi-gcc -c a.c"]);
  const start = async (options: Partial<ClientOptions>) => {
    const client = await startServer(fixture, {
      configuration: () => ({ trustWorkspace: true }),
      ...options,
    });
    await client.indexed();
    const questions = () => client.messages.all.filter(({ actions }) => actions);
    return { client, questions };
  };
  return { fixture, start, hasRun: () => existsSync(fixture.path("../ran")) };
}

test("trust from the editor's configuration counts for nothing until the user confirms it", async () => {
  const { start, hasRun } = withOwnCompiler();
  const { questions } = await start({ choose: () => "Deny" });
  expect(questions()).toMatchObject([{ message: expect.stringContaining("trustWorkspace") }]);
  expect(hasRun()).toBe(false);
});

test("the user confirms it once for a folder", async () => {
  const { fixture, start, hasRun } = withOwnCompiler();
  let allow: (title: string) => void;
  const first = await start({ choose: () => new Promise((resolve) => (allow = resolve)) });
  expect(hasRun()).toBe(false);
  const from = first.client.progress.all.length;
  allow("Allow");
  await first.client.indexed(from);
  expect(hasRun()).toBe(true);
  await first.client.stop();
  fixture.remove("../ran");
  expect((await start({})).questions()).toEqual([]);
  expect(hasRun()).toBe(true);
});

test("trust from the initialization options needs no confirmation", async () => {
  const { start, hasRun } = withOwnCompiler();
  expect((await start({ initializationOptions: { trustWorkspace: true } })).questions()).toEqual([]);
  expect(hasRun()).toBe(true);
});

test.each([
  [{}, 1, 4096],
  [{ cacheMB: 500 }, 1, 500],
  [{}, 9000, 9000],
  [{ trustWorkspace: true }, 500, 500],
])(
  "with the options %j, cacheMB %i in the configuration gives %i MB",
  async (initializationOptions, cacheMB, budget) => {
    const options = { initializationOptions, configuration: () => ({ cacheMB }) };
    const client = await startServer(new Fixture("//- a.c\nint a;"), options);
    const report = await client.request("workspace/executeCommand", { command: "clindex.doctor" });
    expect(report).toContain(` of ${budget} MB`);
    expect(client.logs.all.some(({ message }) => message.includes('"cacheMB"'))).toBe(budget !== cacheMB);
  },
);
