import { chmodSync, readFileSync, statSync } from "node:fs";
import { relative } from "node:path";
import { expect, test } from "vitest";
import { Fixture } from "../../support/fixture.js";
import { openProject, SHAPES } from "../project.js";

test("the editor's questions have answers without an index", async () => {
  const fixture = new Fixture(SHAPES);
  const project = await openProject(fixture);
  const names = (symbols) => symbols.map(({ qualifiedName }) => qualifiedName);
  const near = (path: string) => relative(fixture.root, path);

  const outline = await project.outline("inc/shapes.h");
  expect(outline.slice(2, 6).map(({ depth, name }) => `${depth} ${name}`)).toEqual([
    "0 geo",
    "1 Shape",
    "2 area",
    "1 Circle",
  ]);
  expect(outline[5]).toMatchObject({ qualifiedName: "geo::Circle", line: 7, column: 8, endLine: 13 });
  expect(names(await project.implementations("Shape::area")).sort()).toEqual([
    "geo::Both::area",
    "geo::Circle::area",
    "geo::Square::area",
  ]);
  expect(await project.typeDefinitions("src/a.cpp:11:disk")).toMatchObject([
    { name: "Circle", path: fixture.path("inc/shapes.h") },
  ]);

  const tree = async (...args: [string, object?]) =>
    (await project.hierarchy(...args)).map(
      ({ relation, depth, name, isRepeated }) => `${relation} ${depth} ${name}${isRepeated ? "!" : ""}`,
    );
  expect(await tree("Circle")).toEqual(["self 0 Circle", "base 1 Shape", "derived 1 Both"]);
  expect(await tree("Both", { bases: true })).toEqual([
    "self 0 Both",
    "base 1 Circle",
    "base 2 Shape",
    "base 1 Square",
    "base 2 Shape!",
  ]);

  const code = async (subject: string) =>
    (await project.source(subject)).map(({ comment, text }) => [comment, text]);
  expect(await code("Circle::area")).toEqual([
    ["/// Its area.\n// Roughly.", "double Circle::area() const {\n  return 3 * r * r;\n}"],
  ]);
  expect(await code("copy")).toEqual([
    ["/// Copies.", expect.stringMatching(/^template <class T>\n\[\[nodiscard]] T \*copy.*}$/)],
  ]);
  expect(await code("MAX")).toEqual([[null, "#define MAX(a, b) ((a) > (b) ? (a) : (b))"]]);
  expect(await code("Plain")).toEqual([[null, "typedef struct { int q; } Plain;"]]);
  expect(await code("src/b.c:3:node")).toContainEqual(["/* A node. */", "struct node { node *next; };"]);
  expect(await project.source("copy_bytes")).toContainEqual(
    expect.objectContaining({ isDefinition: false, line: 6 }),
  );

  const lines = (found) => found.map(({ path, header, depth }) => `${near(path)} ${near(header)} ${depth}`);
  expect(lines(await project.includes("src/a.cpp"))).toEqual(["src/a.cpp inc/shapes.h 1"]);
  expect(lines(await project.includes("src/a.cpp", { transitive: true }))[1]).toBe(
    "inc/shapes.h inc/base.h 2",
  );
  expect(lines(await project.includers("inc/base.h", { depth: 2 }))).toEqual([
    "inc/shapes.h inc/base.h 1",
    "src/b.c inc/base.h 1",
    "src/c.c inc/base.h 1",
    "src/a.cpp inc/shapes.h 2",
  ]);

  await expect(project.source("src/a.cpp:11:dish")).rejects.toThrow("Line 11 of src/a.cpp has no name dish.");
  await expect(project.includers("inc/base.h", { depth: 0 })).rejects.toThrow("whole number from 1");
  await expect(project.outline("inc")).rejects.toThrow("is not a regular file");
});

test("a header's error is listed once, where it is, and before the warnings", async () => {
  const fixture = new Fixture(SHAPES);
  fixture.write(
    "inc/base.h",
    `${fixture.texts.get(fixture.path("inc/base.h"))}/* é😀 */ static int bad = missing;\n`,
  );
  fixture.write("loose.c", "int x = ;\n");
  const project = await openProject(fixture);
  const error = { path: fixture.path("inc/base.h"), line: 19, column: 27, severity: "error" };
  expect(await project.diagnostics()).toMatchObject([error, { line: 10, option: "-Wunused-variable" }]);
  const warnings = [];
  const found = await project.diagnostics(["inc/base.h", "loose.c"], {
    onWarning: (one) => warnings.push(one),
  });
  expect(found).toMatchObject([error, { path: fixture.path("loose.c"), message: "expected expression" }]);
  expect(warnings).toEqual([expect.stringContaining("loose.c is no part of the build")]);
});

test("a rename changes all files or none, and no other byte", async () => {
  const fixture = new Fixture();
  fixture.writeDatabase(["cc -c a.c", "cc -c b.c"]);
  const contents = (name: string) => ({
    "api.h": Buffer.from(`\uFEFF/* 𝄞 */ int ${name}(int);\r\n`, "utf16le").swap16(),
    "a.c": Buffer.from(`\uFEFF/* é */ int ${name}(int x) { return x; }\r#if 0\rint old = area(1);\r#endif`),
    "b.c": Buffer.from(`#include "api.h"\r\nint b(void) { /* é */ return ${name}(2); }\n`, "latin1"),
  });
  fixture.write(contents("area"));
  const onDisk = () =>
    Object.fromEntries(Object.keys(contents("")).map((name) => [name, readFileSync(fixture.path(name))]));
  const project = await openProject(fixture);
  const files = fixture.listing();

  chmodSync(fixture.path("b.c"), 0o444);
  await expect(project.rename("area", "size", { write: true })).rejects.toThrow(
    "b.c cannot be written: it is read-only. No file was changed.",
  );
  await expect(project.rename("area", "int")).rejects.toThrow("keyword");
  await expect(project.rename("nobody", "x")).rejects.toThrow("No symbol found for nobody.");
  expect(onDisk()).toEqual(contents("area"));

  chmodSync(fixture.path("b.c"), 0o751);
  const done = await project.rename("area", "size", { write: true });
  expect(done).toMatchObject({ isWritten: true, warnings: [expect.stringContaining("a.c:3")] });
  expect(done.diff).toContain("+int b(void) { /* é */ return size(2); }\n");
  expect(onDisk()).toEqual(contents("size"));
  expect(statSync(fixture.path("b.c")).mode & 0o777).toBe(0o751);
  expect(fixture.listing()).toEqual(files);
  expect(await project.references("size")).toHaveLength(3);
});

test("calls and paths mark what is indirect", async () => {
  const fixture = new Fixture(`
    //- main.c
    static void beep(void) {}
    void (*hook)(void) = beep;
    void run(void) { hook(); }
  `);
  const project = await openProject(fixture);
  const indirect = {
    marks: ["indirect"],
    through: ["hook"],
    sites: [{ path: fixture.path("main.c"), line: 3 }],
  };
  expect(await project.calls("beep", { callers: true })).toMatchObject({
    roots: [{ name: "beep", children: [{ name: "run", ...indirect }] }],
    cut: [],
  });
  expect((await project.callPaths("run", "beep")).paths).toMatchObject([
    { depth: 1, functions: [{ name: "run" }, { name: "beep", ...indirect }] },
  ]);
  expect((await project.callPaths("run", "beep", { indirect: false })).paths).toEqual([]);
  await expect(project.calls("run", { depth: 0 })).rejects.toThrow("whole number");
});
