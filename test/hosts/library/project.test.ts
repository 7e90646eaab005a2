import { expect, onTestFinished, test, vi } from "vitest";
import { Entity, Project, resolveLocation } from "../../../server/src/hosts/library/index.js";
import { Fixture } from "../../support/fixture.js";
import { runScript } from "./support.js";

const PROJECT = `
  //- include/area.h
  /// Of a square.
  int area(int side);
  int elsewhere(void);
  //- area.c -Iinclude -DPOWER=2
  #include <area.h>
  int area(int side) { return side * side + POWER; }
  //- main.c -Iinclude
  #include <area.h>
  int main(void) { return area(2); }
`;

test("a project answers for names, positions and entities, and follows the disk when it is told to", async () => {
  const fixture = new Fixture(PROJECT);
  vi.stubEnv("CLINDEX_CACHE_DIR", fixture.cache);
  const project = await Project.open(fixture.root, { jobs: 1 });
  onTestFinished(() => project.close());

  const unit = await project.parse("area.c");
  expect(unit.diagnostics()).toEqual([]);
  const entity = Entity.of(resolveLocation(unit, { line: 2, column: 5 }).declaration);
  const subjects = ["area", "area.c:2:5", { path: "main.c", line: 2, column: 25 }, entity];
  for (const places of await Promise.all(subjects.map((subject) => project.definitions(subject))))
    expect(places).toMatchObject([{ path: fixture.path("area.c"), line: 2, column: 5, endColumn: 9 }]);
  expect(await project.definitions("elsewhere")).toEqual([]);
  expect(await project.declarations("area")).toMatchObject([{ text: "int area(int side);" }]);
  expect(await project.documentation("area")).toContain("Of a square.");
  expect(await project.documentation("nothing")).toBeNull();
  await expect(project.references("main.c:9:1")).rejects.toThrow("has no line 9");

  fixture.write("main.c", "#include <area.h>\nint other(void) { return area(3); }\nint b = none;\n");
  const progress = [];
  expect(await project.index((step) => progress.push(step))).toMatchObject({
    units: 2,
    withErrors: [{ path: fixture.path("main.c"), errors: 1 }],
  });
  expect(progress.at(-1)).toEqual({ done: 1, total: 1 });
  expect(await project.references("area", { declarations: false })).toMatchObject([
    { roles: ["call"], function: "other" },
  ]);

  await project.close();
  await expect(project.definitions("area")).rejects.toThrow("The project is closed.");
  expect(entity.resolve(unit).isDefinition).toBe(true);
});

test("opening names what is wrong", async () => {
  const fixture = new Fixture(PROJECT);
  vi.stubEnv("CLINDEX_CACHE_DIR", fixture.cache);
  const open = (settings = {}) => expect(Project.open(fixture.root, settings)).rejects;
  await expect(Project.open(fixture.path("main.c"))).rejects.toThrow("is not a folder");
  await open({ job: 1 }).toThrow('Did you mean "jobs"?');
  await open({ compileCommands: "none.json" }).toThrow("none.json, which does not exist");
  fixture.write("compile_commands.json", "<html>");
  await open().toThrow(/no compilation database that can be used.*compile_commands\.json/);
});

test("a script that never closes its project ends by itself", async () => {
  const script = `
    const project = await clindex.Project.open();
    console.log((await project.references("area")).length);`;
  expect(runScript(new Fixture(PROJECT), script)).toBe("3");
});
