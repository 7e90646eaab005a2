import { basename } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../../scripts/root.js";
import { OLDEST_MAJOR } from "../../server/src/build/llvm/installation.js";
import { installedLibclangs } from "../../server/src/build/llvm/locate.js";
import { Fixture } from "../support/fixture.js";
import { startServer } from "../support/server.js";

/** `npm test` installs it where the package manager has it. */
const oldest = installedLibclangs().find(({ major }) => major === OLDEST_MAJOR);

test.runIf(oldest)("the example works with the oldest libclang that is supported", async () => {
  const client = await startServer(new Fixture(), {
    cwd: ROOT,
    initializationOptions: { compileCommands: "compile_commands.example.json", libclang: oldest.path },
  });
  const [file, call] = ["example/src/main.cpp", { line: 12, character: 34 }];
  const namesOf = (places: { uri: string }[]) => places.map(({ uri }) => basename(uri)).sort();

  await client.open(file);
  expect(namesOf(await client.definition(file, call))).toEqual(["geometry.cpp"]);
  expect(namesOf(await client.references(file, call, false))).toEqual(["main.cpp", "route.cpp"]);
  expect((await client.hover(file, call)).contents).toHaveProperty(
    "value",
    expect.stringContaining("straight line"),
  );
});
