import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";

/** Runs Node as if it had been built for `arch`. */
function runAs(arch: string, ...args: string[]) {
  const pretend = `data:text/javascript,Object.defineProperty(process, "arch", { value: "${arch}" })`;
  return spawnSync(process.execPath, ["--import", pretend, ...args], { encoding: "utf8" });
}

test.each([
  ["arm", "--stdio", /^clindex: This is a 32-bit Node for \w+-arm\. clindex needs a 64-bit .*\n$/],
  ["ia32", "index", /^clindex: This is a 32-bit Node/],
  ["s390x", "doctor", /^clindex: This is a Node for \w+-s390x\. .* little-endian .* linux-x64, /],
])("on %s, `clindex %s` says why it cannot run", (arch, argument, message) => {
  expect(runAs(arch, "dist/clindex.js", argument)).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(message),
  });
});

test("so does the library, where its add-ons load", () => {
  const script = `await import("koffi"); await import("libsql");
    Object.defineProperty(process, "arch", { value: "arm" }); await import("./dist/library.js");`;
  expect(runAs(process.arch, "--input-type=module", "-e", script).stderr).toContain("This is a 32-bit Node");
});
