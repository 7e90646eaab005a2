import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ROOT } from "../../scripts/root.js";
import { temporaryFolder } from "../support/fixture.js";
import { surfaceOf } from "./surface.js";

// released.txt is `surfaceOf` the releases, and never loses a line. A release moves the lines of added.txt into it.
test("all that was released is still there, and added.txt lists the rest (`-u` writes it)", async () => {
  const released = readFileSync(new URL("released.txt", import.meta.url), "utf8").match(/.+/g);
  const present = await surfaceOf(ROOT, temporaryFolder());
  expect(released.filter((line) => !present.includes(line))).toEqual([]);
  const added = present.filter((line) => !released.includes(line));
  await expect(added.map((line) => `${line}\n`).join("")).toMatchFileSnapshot("added.txt");
});
