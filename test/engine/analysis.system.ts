import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { thisHost } from "../../server/src/build/llvm/host.js";
import { locateLibclang } from "../../server/src/build/llvm/locate.js";
import { Clang } from "../../server/src/engine/analysis/clang.js";
import { parsePlist } from "../../server/src/engine/analysis/plist.js";
import { Fixture, temporaryFolder } from "../support/fixture.js";
import { cli } from "../support/server.js";

const trust = { root: "/", trustWorkspace: true };
const clang = Clang.locate(undefined, locateLibclang(undefined), trust);

test("findings cross files, come once, follow the caller's program, and keep their fingerprints", async () => {
  const fixture = new Fixture(
    `
    //- zero.c -o CMakeFiles/lib.dir/zero.c.o -fno-such-flag
    int zero(void) { return 0; }
    //- share.h
    int zero(void), rate(void), from_cpp(void), narrow(void);
    static inline int share(int x) { return x / zero(); }
    //- a/main.c -I. -o CMakeFiles/a.dir/main.c.o
    #include "share.h"
    int main(int n, char **v) { return n > 1 ? share(n) : n / rate(); }
    //- b/main.c -I. -o CMakeFiles/b.dir/main.c.o
    #include "share.h"
    int main(int n, char **v) { return n > 1 ? share(n) : n / rate() / from_cpp() / narrow(); }
    //- a/rate_of_b.c -o CMakeFiles/b.dir/rate.c.o
    int rate(void) { return 1; }
    //- b/rate_of_a.c -o CMakeFiles/a.dir/rate.c.o
    int rate(void) { return 0; }
    //- other.cpp
    extern "C" int from_cpp() { return 0; }
    //- narrow.c --target=riscv32-unknown-elf
    int narrow(void) { return 0; }
  `,
    { folder: "a, b é" },
  );
  const before = fixture.listing();
  const { code, stdout, stderr } = await cli(fixture, "analyze");
  expect(stdout.match(/.*warning.*/g)).toEqual([
    "a/main.c:2:57: warning: Division by zero [core.DivideZero]",
    "share.h:2:43: warning: Division by zero [core.DivideZero]",
  ]);
  expect(stdout).toContain("b/rate_of_a.c:1:18: note: Returning zero");
  expect(stderr).toMatch(
    /b\/main.c does not follow from_cpp into other.cpp, because of a mismatch of language \(C and C\+\+20\)/,
  );
  expect(stderr).toMatch(
    /does not follow narrow into narrow.c, because of a mismatch of target \(.* and riscv32/,
  );
  expect(code).toBe(0);
  expect(fixture.listing()).toEqual(before);

  const json = JSON.parse((await cli(fixture, "analyze", "a/main.c", "--json")).stdout);
  const moved = fixture.texts.get(fixture.path("a/main.c")).replace("int main", "\n/* é */\r\n\tint main");
  fixture.write("a/main.c", Buffer.from(moved, "latin1"));
  const again = await cli(fixture, "analyze", "a/main.c", "--format", "sarif", "--check");
  const [run] = JSON.parse(again.stdout).runs;
  expect(again.code).toBe(1);
  expect(run.results.map((result) => Object.values(result.partialFingerprints)[0])).toEqual(
    json.findings.map(({ fingerprint }) => fingerprint),
  );
  expect(run.results[0].locations[0].physicalLocation).toMatchObject({
    artifactLocation: { uri: "a/main.c" },
    region: { startLine: 4, startColumn: 58 },
  });
  expect(run.tool.driver.rules[run.results[0].ruleIndex].id).toBe("core.DivideZero");
});

test("a library follows a library's definition, and a program its own", async () => {
  const fixture = new Fixture(`
    //- use.c -o CMakeFiles/core.dir/use.c.o
    int rate(void);
    int use(int n) { return n / rate(); }
    //- far/rate.c -o CMakeFiles/rates.dir/rate.c.o
    int rate(void) { return 0; }
    //- mock.c -o CMakeFiles/check.dir/mock.c.o
    int rate(void) { return 1; }
    //- check.c -o CMakeFiles/check.dir/check.c.o
    int rate(void);
    int main(int n, char **v) { return n / rate(); }
  `);
  expect((await cli(fixture, "analyze")).stdout.match(/.*warning.*/g)).toEqual([
    "use.c:2:27: warning: Division by zero [core.DivideZero]",
  ]);
  expect((await cli(fixture, "extdef-map")).stderr).toContain("has several definitions: rate. Name a source");
  expect((await cli(fixture, "extdef-map", "check.c")).stderr).toBe("");
  expect(readFileSync(fixture.path("externalDefMap.txt"), "utf8")).toContain(
    `@rate ${fixture.path("mock.c")}`,
  );
});

test("a report replaces no input, and an index alone cannot be analysed", async () => {
  const fixture = new Fixture("//- main.c\nint main(void) { return 0; }");
  const refusals = {
    "main.c": "it is named like a source file",
    "compile_commands.json": "it is also an input",
    "none/report": "its folder does not exist",
    ".": "it is a folder",
  };
  for (const [output, reason] of Object.entries(refusals)) {
    expect(await cli(fixture, "analyze", "-o", output)).toMatchObject({
      code: 2,
      stderr: `clindex: ${output} cannot be written: ${reason}.\n`,
    });
  }
  await cli(fixture, "index", "-o", "all.index");
  for (const command of ["analyze", "extdef-map"]) {
    expect(await cli(fixture, command, "--index", "all.index", "-C", temporaryFolder())).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("The analyser needs the sources."),
    });
  }
});

test("the map is clang-extdef-mapping's, and the analyser can use it", async () => {
  const fixture = new Fixture(`
    //- lib.h
    struct S { S(); ~S(); int m(); operator int(); static const int c; static int d; S(const S&) = delete; };
    inline int in_header() { return 1; }
    #define DEFINE(name) int name##_made() { return 1; } int fixed() { return 2; }
    //- lib.cpp
    #include "lib.h"
    S::S() {} S::~S() {} int S::m() { return 0; } S::operator int() { return 1; }
    const int S::c = 0; int S::d = 1;
    struct Inner { int inside() { return 1; } Inner() = default; };
    extern const int limit = 0, table[2] = {1, 2}; const int hidden = 1;
    const char* loose = ""; extern const char* const tight = "";
    template <class T> T same(T x) { return x; }
    template <> int same<int>(int) { return 0; }
    namespace { int unnamed() { return 1; } }
    static int own() { struct Local { int f() { return 1; } }; return 1; }
    namespace n { int größe(int (*)(int), S&) { return 1; } }
    extern "C" int plain() { return 0; }
    DEFINE(one)
    #if 0
    int inactive() { return 0; }
    #endif
    //- main.cpp
    #include "lib.h"
    int main() { S s; return 1 / s.m(); }
  `);
  const folder = temporaryFolder();
  const { stdout } = await cli(fixture, "extdef-map", "-o", folder, "--json");
  const lines = (text: string) => text.trim().split("\n").sort();
  const mapper = join(dirname(clang.path), "clang-extdef-mapping");
  const theirs = execFileSync(mapper, ["lib.cpp", "main.cpp"], {
    cwd: fixture.root,
    encoding: "utf8",
    stdio: "pipe",
  });
  expect(lines(readFileSync(JSON.parse(stdout).map, "utf8"))).toEqual(lines(theirs));

  const configuration = "experimental-enable-naive-ctu-analysis=true,ctu-dir=.";
  const args = ["--analyze", "-std=c++20", "-Xclang", "-analyzer-config", "-Xclang", configuration];
  const { stderr } = spawnSync(clang.path, [...args, fixture.path("main.cpp")], {
    cwd: folder,
    encoding: "utf8",
  });
  expect(stderr).toContain("Division by zero");
});

test("what cannot be analysed is named, and the rest is still reported", async () => {
  const fixture = new Fixture(`
    //- broken.c
    #include "missing.h"
    //- main.c
    int twin(void);
    int f(int x) { int none = 0; return twin() / none; }
    //- one.c
    int twin(void) { return 0; }
    //- two.c
    int twin(void) { return 1; }
    //- loose.c unbuilt
    int x;
  `);
  fixture.write("main.c", `\uFEFF${fixture.texts.get(fixture.path("main.c")).replace("\n", " /* 𝄞 */ ")}`);
  const { code, stdout, stderr } = await cli(fixture, "analyze");
  expect(stdout).toContain("main.c:1:68: warning: Division by zero");
  expect(stderr).toMatch(/error: broken.c was not analysed, .*'missing.h' file not found/);
  expect(stderr).toContain("main.c uses twin, which is left out: it has several definitions (one.c, two.c)");
  expect(code).toBe(2);
  expect(await cli(fixture, "analyze", "loose.c")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("loose.c cannot be analysed"),
  });
});

test("a missing or wrong clang comes with the way to install one", () => {
  const libclang = { path: join(temporaryFolder(), "lib/libclang.so"), major: 22, resourceDir: undefined };
  const host = { ...thisHost, platform: "darwin" as const, env: {} };
  expect(() => Clang.locate(undefined, libclang, trust, host)).toThrow(
    "none was found. Install it with `brew install llvm`",
  );
  expect(() => Clang.locate(process.execPath, libclang, trust, host)).toThrow("is not clang 14 or newer");
});

test("a property list reads back as it was written, and a cut one is noticed", () => {
  const escape = (text: string) =>
    text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll('"', "&quot;");
  const write = (value): string => {
    if (typeof value === "string") return `<string>${escape(value)}</string>`;
    if (typeof value === "number") return `<integer>${value}</integer>`;
    if (typeof value === "boolean") return `<${value}/>`;
    if (Array.isArray(value)) return `<array>\n${value.map(write).join("\n")}</array>`;
    return `<dict>${Object.entries(value)
      .map(([key, item]) => `<key>${escape(key)}</key>${write(item)}`)
      .join("")}</dict>`;
  };
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.string(),
      fc.integer(),
      fc.boolean(),
      fc.array(tie("value")),
      fc.dictionary(fc.string(), tie("value")),
    ),
  }));
  fc.assert(
    fc.property(fc.array(value), (values) => {
      expect(parsePlist(write(values))).toEqual(values);
      expect(parsePlist(write(values).slice(0, -1))).toBeUndefined();
    }),
    { seed: 1 },
  );
});
