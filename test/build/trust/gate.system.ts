import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { readlink } from "node:fs/promises";
import { delimiter } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { installedLibclangs, locateLibclang } from "../../../server/src/build/llvm/locate.js";
import { driverArguments } from "../../../server/src/build/trust/gate.js";
import { CLANG, runScript } from "../../hosts/library/support.js";
import { childrenOf, cli, marked, shown, startCli, startServer } from "../../support/server.js";
import { AMD_NATIVE, MarkedProject, NVIDIA_NATIVE } from "./markers.js";

const { major } = locateLibclang(undefined);
const libclangs = installedLibclangs().filter(({ resourceDir }) => resourceDir);

describe("Clang's driver starts no program of the project", () => {
  const addFlags = (project: MarkedProject, flags: string[]) =>
    project.write(".clindex.json", JSON.stringify({ addFlags: flags }));
  const sources: Record<string, (project: MarkedProject) => void> = {
    "compile_flags.txt": (project) => project.write("compile_flags.txt", AMD_NATIVE.join("\n")),
    ".clindex.json": (project) => addFlags(project, NVIDIA_NATIVE),
    "a target whose OS alone is a GPU's": (project) =>
      addFlags(project, ["-target", "x86_64-amd-amdpal", "-mcpu=native"]),
    "a database with a sysroot": (project) =>
      project.listCommand(`cc ${NVIDIA_NATIVE.join(" ")} --sysroot=sdk`),
    "a response file": (project) => {
      project.write("flags", AMD_NATIVE.join(" "));
      project.listCommand("cc @flags");
    },
  };

  test.for(Object.keys(sources))("for flags from %s", async (source) => {
    const project = new MarkedProject().withGpuTools();
    sources[source](project);
    const { stdout } = await cli(project, "definition", "a");
    expect(project.ran).toEqual([]);
    expect(stdout).toContain("a.c:1:5");
  });

  test("for flags from a prebuilt index", async () => {
    const project = new MarkedProject();
    project.listCommand(`cc ${AMD_NATIVE.join(" ")}`);
    expect((await cli(project, "index", "-o", "team.clindex")).code).toBe(0);
    project.remove("compile_commands.json");
    project.withGpuTools().write("a.c", "int b;\nint a(void) { return 0; }\n");
    const { stdout } = await cli(project, "definition", "a", "--index", "team.clindex");
    expect(project.ran).toEqual([]);
    expect(stdout).toContain("a.c:2:5");
  });

  test("for flags from the editor, in an open file", async () => {
    const project = new MarkedProject("//- a.c\nint «a»;\nint *b = &$0a;").withGpuTools();
    const client = await startServer(project, { configuration: () => ({ addFlags: AMD_NATIVE }) });
    await client.open("a.c");
    const found = await client.definition("a.c", project.cursor.position);
    expect(project.ran).toEqual([]);
    expect(shown(project, found)).toEqual(marked(project));
  });

  test.for([["ast", "a.c"], ["comments", "a.c"], ["doctor", "a.c"], ["analyze"]])(
    "in %s",
    async (command) => {
      const project = new MarkedProject("//- a.c\n/** Text. */\nint a(void) { return 0; }").withGpuTools();
      project.write("compile_flags.txt", [...AMD_NATIVE, "-nostdinc"].join("\n"));
      const env = { PATH: project.pathWithBin, COMPILER_PATH: `.${delimiter}${project.path("bin")}` };
      const { stderr } = await startCli(project, command, { env }).result;
      expect(project.ran).toEqual([]);
      expect(stderr).not.toMatch(/native.*error|error.*native|cannot determine/);
    },
  );

  test.runIf(CLANG)("when the user's analyser reads the commands from extdef-map", async () => {
    const project = new MarkedProject(
      "//- a.c\nint a(void) { return 0; }\n//- b.c unbuilt\nint a(void);\nint b(void) { return a(); }",
    );
    project.listCommand(`cc ${AMD_NATIVE.join(" ")}`);
    await cli(project, "extdef-map");
    const ctu = "experimental-enable-naive-ctu-analysis=true,ctu-dir=.,display-ctu-progress=true";
    const args = ["--analyze", "-Xclang", "-analyzer-config", "-Xclang", ctu, "b.c"];
    const { stderr } = spawnSync(CLANG, args, { cwd: project.withGpuTools().root, encoding: "utf8" });
    expect(project.ran).toEqual([]);
    expect(stderr).toContain("CTU loaded AST file");
  });

  test.runIf(CLANG)("when the build's clang is asked about a sysroot beside the project", async () => {
    const project = new MarkedProject("//- a.cpp\nint a;").withGpuTools("../sdk");
    project.listCommand(`${CLANG} ${NVIDIA_NATIVE.join(" ")} --sysroot=../sdk`, { file: "a.cpp" });
    await cli(project, "index");
    expect(project.ran).toEqual([]);
  });

  test.runIf(CLANG)("even if a flag that asks for one gets past the list", () => {
    const project = new MarkedProject().withGpuTools();
    const { args } = driverArguments({ language: "c", directory: project.root, arguments: [] }, major);
    const offload = ["-fopenmp", "--offload-arch=native"];
    for (const flags of [[...AMD_NATIVE, "-Bbin"], [...NVIDIA_NATIVE, "--sysroot=sdk"], offload]) {
      const { stderr } = spawnSync(CLANG, [...args, ...flags, "-fsyntax-only", "a.c"], {
        cwd: project.root,
        env: { PATH: project.pathWithBin },
        encoding: "utf8",
      });
      expect(project.ran).toEqual([]);
      expect(stderr).toContain("cannot determine");
    }
  });

  test.for(libclangs)("for the library's arguments, with libclang $major", async ({ path }) => {
    const project = new MarkedProject().withGpuTools();
    // conda-forge's libclang asks it for an Apple target's SDK.
    project.program("bin/xcrun");
    project.write("flags.cfg", AMD_NATIVE.join(" "));
    const lists = [
      AMD_NATIVE,
      [...AMD_NATIVE, "--amdgpu-arch-tool=bin/amdgpu-arch"],
      ["--config", "./flags.cfg"],
      ["-fopenmp", "-fopenmp-targets=amdgcn-amd-amdhsa", "-Bbin"],
      ["-fopenmp", "--offload-arch=native"],
      ["-Xclang", "-dependency-file", "-Xclang", "a.d", "-Xclang", "-MT", "-Xclang", "a"],
      ["--target=arm64-apple-macosx"],
    ];
    const script = `
      process.env.PATH = ${JSON.stringify(project.pathWithBin)};
      const parse = (list) => clindex.TranslationUnit.parse("a.c", { arguments: list, libclang: "${path}" });
      console.log(${JSON.stringify(lists)}.map(parse)[0].diagnostics()[0].message);`;
    const said = await runScript(project, script);
    expect(project.ran).toEqual([]);
    expect(readdirSync(project.root)).not.toContain("a.d");
    expect(said).toContain("does not take -mcpu=native");
  });
});

describe.for(libclangs)("with libclang $major", ({ path: libclang, major }) => {
  test("GPU targets, the native CPU, sysroots and relative paths keep their meaning", async () => {
    const project = new MarkedProject(
      `
      //- amd.c --target=amdgcn-amd-amdhsa -mcpu=gfx90a
      #ifdef __gfx90a__
      int found_amd;
      #endif
      //- nvidia.c --target=nvptx64-nvidia-cuda -march=sm_70
      #ifdef __NVPTX__
      int found_nvidia;
      #endif
      //- host.c -march=native
      int found_host;
      //- sysroot.c --sysroot=sdk
      #include <board.h>
      //- sdk/usr/include/board.h
      int found_sysroot;
      //- prefix.c -iprefix sdk/ -iwithprefix extra -Isdk -include forced.h
      #include <extra.h>
      //- sdk/extra/extra.h
      int found_prefix;
      //- sdk/forced.h
      int found_forced;
      //- variable.c
      #include <listed.h>
      //- listed/listed.h
      int found_variable;
      //- overlay.c -ivfsoverlay overlay.json
      #include "/virtual/overlaid.h"
      //- sdk/overlaid.h
      int found_overlay;
    `,
      { database: true },
    );
    const overlaid = major >= 17 ? "sdk/overlaid.h" : project.path("sdk/overlaid.h");
    const roots = [{ type: "file", name: "/virtual/overlaid.h", "external-contents": overlaid }];
    project.write("overlay.json", JSON.stringify({ version: 0, roots }));
    const args = ["symbols", "found_", "--libclang", libclang];
    const { stdout } = await startCli(project, args, { env: { CPATH: "listed" } }).result;
    expect([...new Set(stdout.match(/(?<=found_)\w+/g))].sort()).toEqual(
      "amd forced host nvidia overlay prefix sysroot variable".split(" "),
    );
  });

  test.runIf(process.platform === "linux")(
    "an edit finds relative paths from a worker outside the project",
    async () => {
      const markup = `
      //- a.c -iprefix sdk/ -iwithprefix extra
      #include <extra.h>
      int *b = &$0a;
      //- sdk/extra/extra.h
      int «a»;`;
      const project = new MarkedProject(markup, { database: true });
      const client = await startServer(project, { initializationOptions: { libclang } });
      await client.open("a.c");
      await client.definition("a.c", project.cursor.position);
      await client.change("a.c", `${project.texts.get(project.path("a.c"))}int *c = &a;\n`);
      expect(shown(project, await client.definition("a.c", { line: 2, character: 10 }))).toEqual(
        marked(project),
      );
      // A worker may end between the listing and the look at its folder.
      const folders = await Promise.all(
        childrenOf(client.pid).map((pid) => readlink(`/proc/${pid}/cwd`).catch(() => [])),
      );
      expect(new Set(folders.flat())).toEqual(new Set("/"));
    },
  );
});

test("a worker starts whatever the environment names relative to the project", async () => {
  const project = new MarkedProject();
  project.write("preload.cjs", "");
  const env = {
    NODE_OPTIONS: "--require ./preload.cjs --no-warnings",
    CLINDEX_CACHE_DIR: "../cache",
    TMPDIR: "..",
  };
  expect((await startCli(project, ["definition", "a"], { env }).result).stdout).toContain("a.c:1:5");
});

describe("the arguments", () => {
  const gate = (line: string) => {
    const { args, dropped } = driverArguments(
      { language: "c", directory: "/p", arguments: line.split(" ") },
      major,
    );
    return [args.slice(args.indexOf("-working-directory=/p") + 1).join(" "), ...dropped];
  };

  test.for([
    [
      "-march=native -mcpu=native -Werror -std=c23 -DA=1",
      "-march=native -mcpu=native -Werror -std=c23 -DA=1",
    ],
    ["-Ia -isystem b -I=/c --sysroot sdk", "-I /p/a -isystem /p/b -I =/c --sysroot=/p/sdk"],
    ["-include a.h -include @b", "-Xclang -include -Xclang a.h -Xclang -include -Xclang /p/@b"],
    ["-g -c -o a.o -MF a.d -lm -flto -Wp,-MMD,a.d", ""],
    ["-fplugin=a.so -B bin @more -O2 -meabi", "-O2", "-fplugin=a.so", "-B bin", "@more", "-meabi"],
    ["-mcpu=native -target amdgcn", "--target=amdgcn", "-mcpu=native"],
  ])("%s", ([line, ...expected]) => expect(gate(line)).toEqual(expected));

  test("hold nothing unsafe, in whatever order the words come", () => {
    const words =
      `-Xclang -Xpreprocessor -Xarch_host -load -fplugin=a -mllvm -B --config @a -- --driver-mode=cl
      --offload-arch=native --nvptx-arch-tool=a -working-directory -Wp,-load,a -Wp,-I,@a -MD -I -include -imacros
      -include-pch -iprefix -arch -target -D -x -meabi -fblocks -fmodules a`.split(/\s+/);
    const unsafe = /(?:^| )(?:@|--|-(?:load|fplugin|mllvm|B|working|Wp|M|x|Xp|Xa|meabi|fmodules))(?!target=)/;
    const holds = (args: string[]) => !unsafe.test(gate(args.join(" "))[0]);
    fc.assert(fc.property(fc.array(fc.constantFrom(...words), { maxLength: 12 }), holds), {
      seed: 1,
      numRuns: 2000,
    });
  });
});
