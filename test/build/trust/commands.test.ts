import { existsSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { optionReader } from "../../../server/src/build/flags/read-options.js";
import { diagnosticsOf, entry, messagesOf, Project } from "../project.js";

const RECORDING_COMPILER = '#!/bin/sh\necho "$@" >> "$0.log"\nexec /usr/bin/gcc "$@"\n';
const UNSAFE = [
  "-fplugin=./evil.so",
  "-fpass-plugin=evil.so",
  "-Xclang -load -Xclang evil.so",
  "-Xclang=-load -Xclang=evil.so",
  "-Xclang -add-plugin -Xclang evil",
  "-Xclang -dependency-file -Xclang evil.d",
  "-Xclang -fmodules-cache-path=evil",
  "-Xpreprocessor -MD -Xpreprocessor evil.d",
  "-Xarch_host -fplugin=evil.so",
  "-Wp,-MMD,evil.d",
  "-Wp,-load,evil.so",
  "-mllvm -load=evil.so",
  "-B evil",
  "-Bevil",
  "-specs=evil.specs",
  "--specs evil.specs",
  "-wrapper evil",
  "--config evil.cfg",
  "--config=evil.cfg",
  "--config-user-dir=evil",
  "--target=../evil",
  "-MD -MF evil.d",
  "-MJ evil.json",
  "-save-temps",
  "--serialize-diagnostics evil.dia",
  "-fmodules -fmodules-cache-path=evil",
  "-ftime-trace=evil",
  "-fproc-stat-report=evil",
  "-foptimization-record-file=evil",
  "-gen-cdb-fragment-path evil",
  "-working-directory evil",
  "-resource-dir evil",
  "-iprefix -fplugin=evil.so",
];

test("flags that load code or write files reach neither libclang nor the compiler", async () => {
  const tools = new Project({ gcc: RECORDING_COMPILER });
  const flags = UNSAFE.join(" ");
  const project = new Project({
    "a.c": "#include <stddef.h>\n",
    "flags.rsp": flags,
    "compile_commands.json": [entry("a.c", `${tools.path("gcc")} ${flags} @flags.rsp -c a.c`)],
    ".clindex.json": { addFlags: flags.split(" ") },
  });
  const before = project.listing();
  const build = await project.load();
  expect(project.flagsOf(build.commands[0]!)).toBe("");
  expect(messagesOf(build)).toMatch(/"addFlags" has items that are left out.*-fplugin/);
  expect(readFileSync(tools.path("gcc.log"), "utf8")).toBe("-x c -E -dM -v /dev/null\n");
  expect(diagnosticsOf(build.commands)).toEqual([]);
  expect(project.listing()).toEqual(before);
});

test("no shuffling of words lets an unsafe flag through", () => {
  const words = [...UNSAFE.join(" ").split(" "), "-D", "-arch", "-target", "-std", "-fblocks", "@evil"];
  const isUnsafe =
    /^(?:@|-(?:f(?:pass-)?plugin|load|add-plugin|B|M|-?specs|-config|fmodules|mllvm|save|dep))/;
  const holds = (args: string[]) =>
    !optionReader()(args).some((option) => option.words.some((word) => isUnsafe.test(word)));
  fc.assert(fc.property(fc.array(fc.constantFrom(...words), { maxLength: 30 }), holds), {
    seed: 1,
    numRuns: 1000,
  });
});

test.each(["tools/gcc", "tools/compile.sh"])(
  "%s is run only with the user's own consent",
  async (compiler) => {
    const project = new Project({
      "a.c": "",
      [compiler]: RECORDING_COMPILER,
      "compile_commands.json": [entry("a.c", `${compiler} -c a.c`)],
      ".clindex.json": { trustWorkspace: true },
    });
    const wary = await project.load();
    expect(wary.untrustedCompilers).toEqual([project.path(compiler)]);
    expect(project.filesOf(wary)).toEqual(["a.c"]);
    expect(existsSync(project.path(`${compiler}.log`))).toBe(false);
    expect((await project.load({ trustWorkspace: true }, wary)).problems).toEqual([]);
    expect(existsSync(project.path(`${compiler}.log`))).toBe(true);
  },
);

test("the workspace's compiler is not run through a link or the PATH", async () => {
  const outside = new Project();
  const project = new Project({
    "a.c": "",
    "bin/gcc": RECORDING_COMPILER,
    "compile_commands.json": [entry("a.c", `${outside.path("cc")} a.c`), entry("a.c", "gcc a.c")],
  });
  outside.link("cc", project.path("bin/gcc"));
  vi.stubEnv("PATH", `${project.path("bin")}:${process.env.PATH}`);
  onTestFinished(() => void vi.unstubAllEnvs());
  const before = [project.listing(), outside.listing()];
  expect((await project.load()).untrustedCompilers).toEqual([outside.path("cc"), project.path("bin/gcc")]);
  expect([project.listing(), outside.listing()]).toEqual(before);
});

test("a program that is no compiler is never run", async () => {
  const tools = new Project({ deploy: RECORDING_COMPILER });
  const project = new Project({
    "a.c": "",
    "compile_commands.json": [entry("a.c", `${tools.path("deploy")} a.c`)],
  });
  expect(project.filesOf(await project.load({ trustWorkspace: true }))).toEqual(["a.c"]);
  expect(tools.listing()).toEqual(["deploy"]);
});

test("a compiler is asked once for like commands, and is not shown the workspace's sysroot", async () => {
  const tools = new Project({ gcc: RECORDING_COMPILER });
  const variants = ["-DA", "-O2 -mavx", "--sysroot=sdk"];
  const entries = variants.map((flags) => entry("a.c", `${tools.path("gcc")} ${flags} a.c`));
  const project = new Project({ "a.c": "", "compile_commands.json": entries });
  await project.load({}, await project.load());
  expect(readFileSync(tools.path("gcc.log"), "utf8")).toBe("-x c -E -dM -v /dev/null\n");
});
