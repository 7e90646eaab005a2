import { readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { SAVED_COMMENT, withSavedComment } from "../../bench/speed/saved-comment.js";
import { temporaryFolder } from "../support/fixture.js";

function header(text: string) {
  const root = temporaryFolder();
  const path = join(root, "a.h");
  writeFileSync(path, text, "latin1");
  utimesSync(path, 1000, 1000);
  return { path, project: { name: "a", root, database: "", workDir: root } };
}

test("the header gets its bytes and its time back, also after a failure", async () => {
  const text = "// caf\xE9\r\nint a;";
  const { path, project } = header(text);
  const work = async (save: () => void) => {
    save();
    expect(readFileSync(path, "latin1")).toBe(text + SAVED_COMMENT);
    throw new Error("the server ended");
  };
  await expect(withSavedComment(project, path, work)).rejects.toThrow("the server ended");
  expect([readFileSync(path, "latin1"), statSync(path).mtimeMs]).toEqual([text, 1_000_000]);
});

test("what somebody else saves meanwhile stays", async () => {
  const { path, project } = header("int a;");
  await withSavedComment(project, path, async (save) => {
    save();
    writeFileSync(path, "int b;");
  });
  expect(readFileSync(path, "utf8")).toBe("int b;");
});
