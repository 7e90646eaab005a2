import { symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { installedLibclangs } from "../../../server/src/build/llvm/locate.js";
import { CLANG } from "../../hosts/library/support.js";
import { cli, startCli, startServer } from "../../support/server.js";
import { MarkedProject } from "./markers.js";

const ADVICE = 'To allow it, set "trustWorkspace"';

describe("a libclang is loaded only with trust", () => {
  test.for(["x.so", "../x.so"])("if the project file names %s", async (libclang) => {
    const project = new MarkedProject();
    project.library(libclang);
    project.write(".clindex.json", JSON.stringify({ libclang }));
    const { stdout, stderr } = await cli(project, "definition", "a");
    expect(project.ran).toEqual([]);
    expect([stdout, stderr]).toEqual([expect.stringContaining("a.c:1:5"), expect.stringContaining(ADVICE)]);
    await cli(project, "index", "--trust-workspace");
    expect(project.ran).toContain(libclang);
  });

  test("if the project file names it by an absolute path outside", async () => {
    const project = new MarkedProject();
    project.library("../x.so");
    project.write(".clindex.json", JSON.stringify({ libclang: project.path("../x.so") }));
    expect((await cli(project, "index")).stderr).toContain("is not an installed LLVM");
    expect(project.ran).toEqual([]);
  });

  test.for(["$ROOT/x.so", "../x.so", "${workspaceFolder}/../x.so"])(
    "if the editor's settings name %s",
    async (written) => {
      const project = new MarkedProject();
      project.library(written.includes("..") ? "../x.so" : "x.so");
      const libclang = written.replace("$ROOT", project.root);
      const client = await startServer(project, { configuration: () => ({ libclang }) });
      await client.open("a.c");
      const hover = await client.hover("a.c", { line: 0, character: 4 }).catch(() => null);
      expect(project.ran).toEqual([]);
      expect(hover).not.toBeNull();
    },
  );

  test.for(["--libclang", "CLINDEX_LIBCLANG", "LIBCLANG_PATH", "PATH"])(
    "if %s leads into the project",
    async (way) => {
      const project = new MarkedProject();
      project.library("lib/libclang-99.so");
      project.write("lib/clang/99/include/stddef.h", "");
      const args = ["definition", "a", ...(way.startsWith("-") ? [way, "lib"] : [])];
      const env = { CLINDEX_LIBCLANG: "", [way]: way === "PATH" ? project.pathWithBin : project.path("lib") };
      const { stdout } = await startCli(project, args, { env }).result;
      expect(project.ran).toEqual([]);
      expect(stdout).toContain("a.c:1:5");
      await startCli(project, [...args, "--trust-workspace"], { env }).result;
      expect(project.ran).toContain("lib/libclang-99.so");
    },
  );
});

test("the user may name any libclang outside the workspace", async () => {
  const project = new MarkedProject();
  project.library("../x.so");
  await cli(project, "index", "--libclang", "../x.so");
  expect(project.ran).toContain("../x.so");
});

test("a project may name an installed libclang, but not the folders around it", async () => {
  const { path, major } = installedLibclangs().findLast((each) => each.resourceDir && each.major >= 14);
  const project = new MarkedProject();
  project.write(`../lib/clang/${major}/include/stddef.h`, "");
  project.program("../bin/clang");
  symlinkSync(path, project.path("../lib/libclang.so"));
  for (const libclang of [path, "../lib/libclang.so"]) {
    project.write(".clindex.json", JSON.stringify({ libclang }));
    const { stdout } = await startCli(project, ["doctor"], { env: { CLINDEX_LIBCLANG: "" } }).result;
    expect(stdout).toContain(path);
    expect(stdout).not.toContain(ADVICE);
  }
  await startCli(project, ["analyze"], { env: { CLINDEX_LIBCLANG: "" } }).result;
  expect(project.ran).toEqual([]);
});

test.for(["a relative directory", "pathMappings"])("a compiler that %s leads to needs trust", async (way) => {
  const project = new MarkedProject();
  project.program("../gcc", 'exec gcc "$@"');
  if (way === "pathMappings") {
    project.write(".clindex.json", JSON.stringify({ pathMappings: { "/tools": ".." } }));
    project.listCommand("/tools/gcc");
  } else project.listCommand("../gcc", { directory: "." });
  const { stderr } = await cli(project, "index");
  expect(project.ran).toEqual([]);
  expect(stderr).toContain("is named relative to the workspace");
  await cli(project, "index", "--trust-workspace");
  expect(project.ran).toEqual(["../gcc"]);
});

test.runIf(CLANG)("the analysis runs a clang inside the project only with trust", async () => {
  const project = new MarkedProject();
  project.program("bin/clang", `exec ${CLANG} "$@"`);
  const { code, stderr } = await cli(project, "analyze", "--clang", "bin/clang");
  expect(project.ran).toEqual([]);
  expect([code, stderr]).toEqual([2, expect.stringContaining("pass --trust-workspace")]);
  expect((await cli(project, "analyze", "--clang", "bin/clang", "--trust-workspace")).code).toBe(0);
  expect(project.ran).toContain("bin/clang");
});

test("advice on installing runs nothing from the project", async () => {
  const project = new MarkedProject();
  project.program("bin/apt-cache");
  project.write("../libclang.so", "");
  const env = { PATH: project.pathWithBin };
  const { stdout } = await startCli(project, ["doctor", "--libclang", "../libclang.so"], { env }).result;
  expect(project.ran).toEqual([]);
  expect(stdout).toContain("Install them with");
});

test("a wrapper of clang-format finds no program in the project", async () => {
  const project = new MarkedProject();
  for (const name of ["helper", "bin/helper"]) project.program(name);
  project.writeScript(
    "../tools/clang-format",
    "./helper; helper; echo \"<replacement offset='3' length='1'>  <\"",
  );
  const env = { PATH: `${project.path("../tools")}:${project.pathWithBin}` };
  const client = await startServer(project, { env });
  await client.open("a.c");
  const params = { textDocument: { uri: client.uri("a.c") }, options: { tabSize: 2, insertSpaces: true } };
  const edits = await client.request("textDocument/formatting", params);
  expect(project.ran).toEqual([]);
  expect(edits).toMatchObject([{ newText: "  " }]);
});
