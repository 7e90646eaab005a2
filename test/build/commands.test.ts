import { expect, test } from "vitest";
import { findRefusedArguments, withoutArguments } from "../../server/src/build/flags/rejected.js";
import { MAX_RESPONSE_DEPTH } from "../../server/src/build/response-files.js";
import { diagnosticsOf, entry, messagesOf, Project } from "./project.js";

function projectWith(command: string, files: Record<string, string | Buffer> = {}): Project {
  return new Project({ "a.c": "", ...files, "compile_commands.json": [entry("a.c", command)] });
}

async function flagsFor(command: string, files = {}, settings = {}): Promise<string> {
  const project = projectWith(command, files);
  return project.flagsOf((await project.load(settings)).commands[0]!);
}

test.each([
  "env -u X LANG=C ccache gcc -DA -c a.c",
  "CCACHE_DIR=/x/cc /usr/bin/sccache distcc cc -DA -c a.c",
  "distcc -DA -c a.c",
  "ccache unheard-of -DA -c a.c",
  "/bin/sh ../libtool --tag=CC --mode=compile gcc -DA -c a.c",
  "mkdir -p cc && gcc -DA -c a.c && mv -fPIC b",
  "sh -c 'gcc -DA -c a.c'",
])("the compiler is found in: %s", async (command) => expect(await flagsFor(command)).toBe("-DA"));

test.each([
  ["-D A=1 --define-macro=B -U C -Wp,-DD,-MD,x.d -Xpreprocessor -DE", "-DA=1 -DB -UC -DD -DE"],
  [String.raw`-DA=\"x\" '-DB="y z"'`, '-DA="x" -DB="y z"'],
  ["-I inc -I./inc -iquote q -I=/usr/x", "-iquote $ROOT/q -I$ROOT/inc -I=/usr/x"],
  ["-O2 -fPIC -fno-builtin -mavx2 -pthread -Wall", "-O2 -fPIC -fno-builtin -mavx2 -pthread -Wall"],
  ["-g3 -o a.o -MD -MF a.d -MT a.o -pipe -lm -L lib -Wl,-z,now -flto -ffunction-sections", ""],
  ["-Werror -Werror=vla -pedantic-errors -Wfatal-errors", "-Wvla -pedantic"],
  ["-mfpmath=both -mlongcalls -fconserve-stack -fno-tree-vrp --param x=1", ""],
  ["-std=c99 -std=c++17 -std=c23", "-std=c2x"],
  ["-arch arm64 -arch x86_64", "-arch arm64"],
  ["-include a.c -include searched.h", "-include $ROOT/a.c -include searched.h"],
  ["-Xclang -include-pch -Xclang p.pch -Xclang -include -Xclang a.c", "-include $ROOT/a.c"],
  ["-DA -I", "-DA"],
  ["-isystem=/x --sysroot=/sdk -I=/y -iquote =/z", "--sysroot=/sdk -iquote /sdk/z -I/sdk/y -isystem /sdk/x"],
  ["--sysroot /sdk -isystem '$SYSROOT/x' -isysroot /mac", "--sysroot=/sdk -isysroot /mac -isystem /mac/x"],
  ["-isystem=/x", "-isystem /x"],
  ["-Xpreprocessor -fopenmp -Xclang -fopenmp-simd", "-fopenmp -fopenmp-simd"],
  ["-iprefixsdk/ -iwithprefixlate -iwithprefixbeforeearly", "-idirafter $ROOT/sdk/late -I$ROOT/sdk/early"],
  [
    "--include-prefix=/p/ --include-with-prefix a -iprefix /q- -iwithprefix b",
    "-idirafter /p/a -idirafter /q-b",
  ],
  ["--include-directory-after=a --include-directory-after b", "-idirafter $ROOT/a -idirafter $ROOT/b"],
  ["-nostdinc -isystem /opt/llvm/lib/clang/14/include", "-nostdlibinc"],
])("cleans %s", async (flags, expected) => {
  expect(await flagsFor(`gcc a.c ${flags}`)).toBe(expected);
});

test("nvcc's options are translated, and it is never run", async () => {
  const files = {
    "kit/bin/nvcc": "#!/bin/sh\ntouch $ROOT/ran\n",
    "kit/include/cuda_runtime.h": "",
    "more.rsp": "-I=r",
  };
  const flags = `-forward-unknown-to-host-compiler -arch sm_80 --generate-code=arch=compute_80,code=[sm_80] -DA,B=1
    --include-path a,b -optf more.rsp -Xcompiler "-fPIC -fplugin=evil,-Wall" -Xptxas -O3 -Werror reorder -rdc=true`;
  const project = projectWith(`kit/bin/nvcc ${flags.replace("\n", "")} -c a.c`, files);
  expect(project.flagsOf((await project.load({ trustWorkspace: true })).commands[0]!)).toBe(
    "-DA -DB=1 -fPIC -Wall -D__CUDACC_RDC__ -fgpu-rdc -I$ROOT/a -I$ROOT/b -I$ROOT/r -isystem $ROOT/kit/include",
  );
  expect(project.listing()).not.toContain("ran");
});

test("cd and search path variables count", async () => {
  expect(await flagsFor("cd sub && CPATH=x:y cc -Iinc ../a.c")).toBe(
    "-I$ROOT/sub/inc -I$ROOT/sub/x -I$ROOT/sub/y",
  );
});

test("settings add and remove flags", async () => {
  const settings = { addFlags: ["-I", "extra", "-DNEW"], removeFlags: ["-DOLD", "-m*", "-include", "-Iinc"] };
  const flags = await flagsFor("cc -D OLD=1 -DOLDER -mavx -include x.h -I inc a.c", {}, settings);
  expect(flags).toBe("-DOLDER -DNEW -I$ROOT/extra");
});

test.each([
  ["a.c", "cc a.c", "c"],
  ["a.c", "g++ a.c", "c++"],
  ["a.c", "cc -x objective-c a.c -x c++", "objective-c"],
  ["a.mm", "clang a.mm", "objective-c++"],
  ["a.tab", "cc -xc a.tab", "c"],
  ["a.c", "cl /TP a.c", "c++"],
  ["a.cu", "ccache nvcc -ccbin g++ -c a.cu", "cuda"],
  ["a.cpp", "nvcc -x cu a.cpp", "cuda"],
  ["a.c", "nvcc a.c", "c"],
  ["a.S", "cc a.S", "assembler-with-cpp"],
  ["a.s", "cc a.s", "assembler"],
  ["a.s", "cc -x assembler-with-cpp a.s", "assembler-with-cpp"],
  ["a.asm", "nasm a.asm", "it is not GNU assembly"],
  ["a.f90", "gfortran a.f90", "it is not C, C++ or Objective-C"],
])("%s in `%s`: %s", async (file, command, expected) => {
  const project = new Project({
    [file]: "",
    "b.c": "",
    "compile_commands.json": [entry(file, command), entry("b.c")],
  });
  const build = await project.load();
  expect(build.skipped.get(project.path(file)) ?? build.commands[0]!.language).toBe(expected);
});

test("steps that link or generate code are passed over", async () => {
  const steps = [
    entry("a.o", "cc @link.rsp a.o"),
    entry("a.h", "moc -DA a.h"),
    entry("all", ""),
    entry("a.c"),
  ];
  const project = new Project({ "a.c": "", "a.h": "", "compile_commands.json": steps });
  const build = await project.load();
  expect([project.filesOf(build), build.problems]).toEqual([["a.c"], []]);
});

test("an empty command and an unknown compiler are named", async () => {
  const project = new Project({
    "a.c": "",
    "b.c": "",
    "compile_commands.json": [entry("a.c", ""), entry("b.c", "oddcc b.c")],
  });
  const build = await project.load();
  expect(project.filesOf(build)).toEqual(["b.c"]);
  expect(messagesOf(build)).toMatch(
    /"oddcc" is not a compiler.*\n.*a\.c is left out, because its command is empty/,
  );
});

test("each configuration of a file is kept, and equal ones are merged with their targets", async () => {
  const project = new Project({
    "a.c": "",
    "compile_commands.json": [
      entry("a.c", "cc -g a.c -o CMakeFiles/one.dir/a.c.o"),
      entry("a.c", "cc -DFAST a.c -o fast-a.o"),
      entry("./a.c", "cc a.c -o two.p/a.c.o"),
    ],
  });
  const { commands } = await project.load();
  expect(commands.map((command) => [project.flagsOf(command), command.targets])).toEqual([
    ["", ["one", "two"]],
    ["-DFAST", ["fast"]],
  ]);
});

test("the project's own system folders become plain ones, and the same headers are found", async () => {
  const outside = new Project({ "clash/x.h": "", "apart/y.h": "" });
  const command = `cc -isystem ${outside.root}/apart -isystem ${outside.root}/clash -Iown -isystem own -Ifirst a.c`;
  expect(await flagsFor(command, { "own/x.h": "" })).toBe(
    `-I$ROOT/first -I${outside.root}/clash -I$ROOT/own -isystem ${outside.root}/apart`,
  );
});

test("cl.exe commands are translated, and parse", async () => {
  const command = String.raw`"C:\Program Files\VC\cl.exe" /nologo /TP /DA#1 -D "B=\"x y\"" /I inc\sub /FIforced.h
    /std:c++17 /EHsc /MDd /W4 /WX /Zi /Yupch.h /Foout\a.obj /c a.c /link /DEBUG`;
  const project = projectWith(command, {
    "a.c":
      "#include <h.h>\n#include <cstdio>\nstatic_assert(A == FORCED && sizeof(B) == 4);\n__int64 wide;\n",
    "inc/sub/h.h": "",
    "forced.h": "#define FORCED 1\n",
  });
  const { commands } = await project.load();
  expect(project.flagsOf(commands[0]!)).toBe(
    '-std=c++17 -fms-extensions -DA=1 -DB="x y" -D_MT -D_DLL -D_DEBUG -Wall -Wextra -I$ROOT/inc/sub -include $ROOT/forced.h',
  );
  expect(diagnosticsOf(commands)).toEqual([]);
});

test("clang-cl passes on clang's own flags, but no plugin", async () => {
  const command =
    "clang-cl /clang:-fno-builtin /clang:-fplugin=x.so -Xclang -load -Xclang x.so -Wshadow -- a.c";
  expect(await flagsFor(command)).toBe("-fms-extensions -fno-builtin -Wshadow");
});

test("a GCC precompiled header beside a forced include is passed over", async () => {
  const project = projectWith("gcc -Winvalid-pch -include pch.h a.c", {
    "a.c": "T x;\n",
    "pch.h": "typedef int T;\n",
  });
  const before = await project.load();
  project.run("gcc", "pch.h");
  expect(project.notices(before, "pch.h.gch")).toBe(true);
  expect(diagnosticsOf((await project.load()).commands)).toEqual([]);
});

test.each([
  ["gcc", "-Iapp.p -fpch-preprocess -include common.h", "app.p/common.h.gch"],
  ["gcc", "-include app.p/common.h", "app.p/common.h.gch/c"],
  ["clang", "-include-pch app.p/common.h.pch", "app.p/common.h.pch"],
])(
  "a header that %s gets only precompiled, by %s, is found by the entry that builds it",
  async (cc, flags, output) => {
    const project = new Project({
      "a.c": "",
      "pch/common.h": "",
      "build/compile_commands.json": [
        entry("../a.c", `${cc} ${flags} -c ../a.c`, "$ROOT/build"),
        entry("../pch/common.h", `${cc} -Iapp.p -o ${output} -c ../pch/common.h`, "$ROOT/build"),
      ],
    });
    expect(project.flagsOf((await project.load()).commands[0]!)).toMatch(/-include \$ROOT\/pch\/common.h$/);
  },
);

test("response files nest, in any encoding, and are watched", async () => {
  const project = projectWith("cc @rsp/outer -DLAST @later a.c", {
    "rsp/outer": "-DA\r\n@inner '-DB=x y'",
    "rsp/inner": Buffer.from("\uFEFF-I inc", "utf16le"),
  });
  const build = await project.load();
  expect(project.flagsOf(build.commands[0]!)).toBe("-DA -DB=x y -DLAST -I$ROOT/inc");
  expect(messagesOf(build)).toContain("later does not exist");
  project.write({ later: "-DLATER" });
  expect(["rsp/inner", "later"].map((name) => project.notices(build, name))).toEqual([true, true]);
});

function chain(length: number, text: (next: string) => string): Record<string, string> {
  return Object.fromEntries(
    Array.from({ length }, (_, i) => [`r${i}`, i + 1 < length ? text(`@r${i + 1}`) : "-DA"]),
  );
}

test("response files may nest up to the limit", async () => {
  expect(await flagsFor("cc @r0 a.c", chain(MAX_RESPONSE_DEPTH, String))).toBe("-DA");
});

test.each([
  ["includes itself", { r0: "@r1", r1: "@r0" }],
  [`nested over ${MAX_RESPONSE_DEPTH} deep`, chain(MAX_RESPONSE_DEPTH + 1, String)],
  ["hold over 200000 words", chain(30, (next) => `${next} ${next}`)],
  ["not a regular file", { "r0/x": "" }],
])("an entry is refused for its response files: %s", async (cause, files) => {
  const project = projectWith("cc @r0 a.c", files);
  const build = await project.load();
  expect(messagesOf(build)).toContain(cause);
  expect(build.skipped.get(project.path("a.c"))).toContain(cause);
});

test("refused arguments are found among the rest", () => {
  const args = ["-DA", "-mbad", "-include", "x.h", "-O2", "-arch", "odd", "-mbad"];
  const refused = findRefusedArguments(args, (tried) => !tried.includes("-mbad") && !tried.includes("odd"));
  expect(withoutArguments(args, refused)).toEqual(["-DA", "-include", "x.h", "-O2"]);
});
