import { utimesSync } from "node:fs";
import { expect, test } from "vitest";
import { loadBuild } from "../../server/src/build/build.js";
import { loadSettings } from "../../server/src/build/settings/settings.js";
import { entry, messagesOf, Project } from "./project.js";

const DATABASE = "compile_commands.json";
const PLACES = [".", "build", "build-arm", "build/Debug", "out/build/x64", "cmake-build-debug", "builddir"];

test.each(PLACES)("a database in %s is found and named", async (place) => {
  const project = new Project({ "a.c": "", [`${place}/${DATABASE}`]: [entry("a.c")] });
  const build = await project.load();
  expect(build.databases).toEqual([project.path(`${place}/${DATABASE}`)]);
  expect(build.description).toBe(`Using ${place}/${DATABASE}.`.replace(" ./", " "));
});

test.each([...PLACES, "sub/build"])(
  "a database that appears in %s is noticed at each step",
  async (place) => {
    const project = new Project({ "a.c": "", ".gitignore": "*\n!a.c\n" });
    let build = await project.load();
    const steps = place === "." ? [] : place.split("/");
    for (let depth = 1; depth <= steps.length; depth++) {
      const folder = steps.slice(0, depth).join("/");
      project.run("mkdir", folder);
      expect(project.notices(build, folder)).toBe(true);
      build = await project.load({}, build);
    }
    project.write({ [`${place}/${DATABASE}`]: [entry("a.c")] });
    expect(project.notices(build, `${place}/${DATABASE}`)).toBe(true);
    expect((await project.load({}, build)).commands[0]!.origin).toBe("database");
  },
);

test("of several builds, `build` comes first and then the newest", async () => {
  const names = ["build", "build-old", "build-young"].map((folder) => `${folder}/${DATABASE}`);
  const project = new Project({
    "a.c": "",
    ...Object.fromEntries(names.map((name) => [name, [entry("a.c")]])),
  });
  names.forEach((name, age) => utimesSync(project.path(name), age, age));
  expect((await project.load()).description).toContain(
    `Using ${names[0]}. Also found ${names[2]}, ${names[1]};`,
  );
});

test("CMake presets tell where to look", async () => {
  const project = new Project({
    "a.c": "",
    "CMakePresets.json": { include: ["base.json"], configurePresets: [{ name: "dev", inherits: ["base"] }] },
    "base.json": {
      configurePresets: [
        {
          name: "base",
          hidden: true,
          inherits: "dev",
          environment: { TOP: "${sourceDir}/.x" },
          binaryDir: "$env{TOP}/${presetName}",
        },
      ],
    },
    [`.x/dev/${DATABASE}`]: [entry("a.c")],
  });
  const build = await project.load();
  expect(build.databases).toEqual([project.path(`.x/dev/${DATABASE}`)]);
  expect(project.notices(build, "base.json")).toBe(true);
});

test("in an included file of presets, ${fileDir} is that file's folder", async () => {
  const project = new Project({
    "a.c": "",
    "CMakePresets.json": {
      include: ["${sourceDir}/cmake/base.json"],
      configurePresets: [{ name: "dev", inherits: "base" }],
    },
    "cmake/base.json": {
      configurePresets: [{ name: "base", hidden: true, binaryDir: "${fileDir}/.x/${presetName}" }],
    },
    [`cmake/.x/dev/${DATABASE}`]: [entry("a.c")],
  });
  expect((await project.load()).databases).toEqual([project.path(`cmake/.x/dev/${DATABASE}`)]);
});

test("subprojects are combined, and the rest is scanned", async () => {
  const project = new Project({
    "app/a.c": "",
    "app/unbuilt.c": "",
    [`app/build/${DATABASE}`]: [entry("app/a.c")],
    "libs/b/b.c": "",
    [`libs/b/${DATABASE}`]: [entry("libs/b/b.c")],
    "tools/c.c": "",
  });
  const build = await project.load();
  expect(project.filesOf(build)).toEqual(["app/a.c", "libs/b/b.c", "tools/c.c"]);
  expect(build.commands.map(({ origin }) => origin)).toEqual(["database", "database", "inferred"]);
});

test("a folder of a checkout uses the checkout's database", async () => {
  const project = new Project({ ".git/HEAD": "", "src/a.c": "", [`build/${DATABASE}`]: [entry("src/a.c")] });
  const build = await loadBuild(project.path("src"), loadSettings(project.path("src"), {}).settings);
  expect(build.databases).toEqual([project.path(`build/${DATABASE}`)]);
});

test("the setting combines databases, and waits for one that is missing", async () => {
  const project = new Project({
    "a.c": "",
    "b.c": "",
    [DATABASE]: "unused",
    "one.json": [entry("b.c")],
    [`two/${DATABASE}`]: [entry("a.c")],
  });
  const build = await project.load({ compileCommands: ["one.json", "two", "later/on"] });
  expect(project.filesOf(build)).toEqual(["b.c", "a.c"]);
  expect(messagesOf(build)).toContain(`later/on/${DATABASE}, which does not exist`);
  project.write({ [`later/on/${DATABASE}`]: [] });
  expect(project.notices(build, "later")).toBe(true);
});

test("a linked database is watched where it really is, even before it exists", async () => {
  const project = new Project({ "a.c": "", ".elsewhere/keep": "" });
  project.link(DATABASE, `.elsewhere/${DATABASE}`);
  const dangling = await project.load();
  project.write({ [`.elsewhere/${DATABASE}`]: [entry("a.c")] });
  expect(project.notices(dangling, `.elsewhere/${DATABASE}`)).toBe(true);
  expect(project.notices(await project.load(), `.elsewhere/${DATABASE}`)).toBe(true);
});

test("a listed source matters when it comes or goes, and not when it is edited or built", async () => {
  const project = new Project({ "a.c": "", [`build/${DATABASE}`]: [entry("a.c"), entry("gen/deep/b.c")] });
  const build = await project.load();
  project.write({ "a.c": "int a;", "build/a.o": "", "notes.txt": "" });
  expect(["a.c", "build/a.o", "build", "notes.txt"].filter((name) => project.notices(build, name))).toEqual(
    [],
  );
  project.write({ "gen/deep/b.c": "" });
  project.remove("a.c");
  expect(["gen", "a.c"].map((name) => project.notices(build, name))).toEqual([true, true]);
  expect(project.filesOf(await project.load({}, build))).toEqual(["gen/deep/b.c"]);
});

test("excluded files get no command", async () => {
  const files = ["a.c", "x/vendor/b.c", "gen/c.pb.c", "x/gen/d.c", "gen/sub/e.c"];
  const project = new Project({
    ...Object.fromEntries(files.map((file) => [file, ""])),
    [DATABASE]: files.map((file) => entry(file)),
  });
  const build = await project.load({ exclude: ["vendor/", "*.pb.c", "./gen/sub"] });
  expect(project.filesOf(build)).toEqual(["a.c", "x/gen/d.c"]);
  expect(build.skipped.get(project.path("gen/c.pb.c"))).toContain("exclude");
});

test("a file that is not listed borrows from its nearest neighbour", async () => {
  const files = { "net/url.c": "-DURL", "ui/view.c": "-DUI -std=c99", "far/off/x.cpp": "-DCXX" };
  const project = new Project({
    ...Object.fromEntries(Object.keys(files).map((file) => [file, ""])),
    [DATABASE]: Object.entries(files).map(([file, flags]) => entry(file, `cc ${flags} ${file}`)),
  });
  const build = await project.load();
  const borrowed = (name: string) => project.flagsOf(build.borrow(project.path(name)));
  expect(["ui/new.c", "ui/new.cpp", "ui/url.h"].map(borrowed)).toEqual(["-std=c99 -DUI", "-DCXX", "-DURL"]);
  expect(build.borrow(project.path("ui/new.c"))).toMatchObject({
    file: project.path("ui/new.c"),
    origin: "borrowed",
  });
});
