import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { expect, test } from "vitest";
import type { Project } from "../../../server/src/hosts/library/index.js";
import { Fixture } from "../../support/fixture.js";
import { openProject, SHAPES } from "../project.js";

const FILE = ".clindex/notes.jsonl";

/** Each note's text, with the symbol and the place that it is on. */
async function placesOf(project: Project) {
  const notes = await project.notes();
  return Object.fromEntries(
    notes.map(({ text, symbol, path, line }) => [text, `${symbol} ${basename(path)}:${line ?? "gone"}`]),
  );
}

test("notes stay with their symbols through edits and renames, and are never given to a namesake", async () => {
  const fixture = new Fixture(SHAPES);
  const project = await openProject(fixture);
  const edit = async (name: string, change: (text: string) => string) => {
    fixture.write(name, change(readFileSync(fixture.path(name), "utf8")));
    await project.index();
  };
  await expect(project.addNote("grow", "x")).rejects.toThrow(
    /ambiguous.*\n.*grow\(int len\)\n.*grow\(double by/,
  );
  await expect(project.addNote("use", " ")).rejects.toThrow("needs a text or a tag");
  await expect(project.addNote("use", "x", { tags: ["two words"] })).rejects.toThrow("is no tag");
  expect(fixture.listing()).not.toContain(".clindex");

  const subjects = {
    whole: "inc/shapes.h:10:grow",
    fraction: "inc/shapes.h:11:grow",
    static: "src/b.c:2:helper",
    local: "src/a.cpp:8:by",
    type: "node",
    field: "src/b.c:2:q",
    moved: "use",
  };
  await Promise.all(
    Object.entries(subjects).map(([text, subject]) => project.addNote(subject, text, { author: "A" })),
  );
  await edit("src/a.cpp", (text) => `\n\n${text}`);
  expect(await placesOf(project)).toEqual({
    whole: "geo::Circle::grow a.cpp:9",
    fraction: "geo::Circle::grow a.cpp:10",
    static: "helper b.c:2",
    local: "geo::Circle::grow::by a.cpp:10",
    type: "node base.h:4",
    field: "Plain::q base.h:5",
    moved: "use b.c:3",
  });
  const hover = (subject: string) => project.documentation(subject, { format: "plaintext" });
  expect(await hover("inc/shapes.h:10:grow")).toMatch(/\n\nNote by A, \d{4}-\d\d-\d\d: whole$/);
  expect(await hover("src/b.c:3:node")).toMatch(/: type$/);
  expect(await hover("src/a.cpp:10:by")).toMatch(/: local$/);
  expect(await hover("src/a.cpp:13:helper")).not.toContain("Note");

  for (const [subject, name] of [
    ["Circle", "Disk"],
    ["src/a.cpp:10:by", "factor"],
    ["src/b.c:2:Plain", "Simple"],
    ["src/a.cpp:13:helper", "aid"],
  ])
    await project.rename(subject, name, { write: true });
  expect(await placesOf(project)).toMatchObject({
    whole: "geo::Disk::grow a.cpp:9",
    fraction: "geo::Disk::grow a.cpp:10",
    static: "helper b.c:2",
    local: "geo::Disk::grow::factor a.cpp:10",
    field: "Simple::q base.h:5",
  });

  fixture.write("src/b.c", "");
  fixture.write(
    "src/c.c",
    "static int helper(void) { return 0; }\nint use(int other) { return helper(); }\n",
  );
  fixture.write(
    "inc/shapes.h",
    readFileSync(fixture.path("inc/shapes.h"), "utf8").replace("void grow(int len);", ""),
  );
  await edit("src/a.cpp", (text) => text.replace(/void Disk::grow\(int.*/, ""));
  expect(await placesOf(project)).toMatchObject({
    whole: "geo::Disk::grow a.cpp:gone",
    fraction: "geo::Disk::grow a.cpp:10",
    static: "helper b.c:gone",
    moved: "use c.c:2",
  });
  const [gone] = await project.notes({ subject: "helper" });
  expect(await project.removeNote(gone.id)).toMatchObject({ text: "static", isGone: true });
  expect(await project.removeNote(gone.id)).toBeNull();
  expect(await project.notes()).toHaveLength(6);
});

test("notes follow the scopes around special members, labels and lambdas' parameters", async () => {
  const fixture = new Fixture(`
    //- a.cpp
    namespace outer { namespace { template <class T> struct Box { Box(); ~Box(); bool operator<(int); }; } }
    int run() { auto same = [](int inner) { return inner; }; end: return same(1); }
  `);
  const project = await openProject(fixture);
  for (const subject of ["Box::Box", "~Box", "operator<", "a.cpp:2:inner", "a.cpp:2:end"])
    await project.addNote(subject, "x", { author: "A" });
  for (const [subject, name] of [
    ["outer", "lib"],
    ["Box", "Crate"],
    ["run", "go"],
  ])
    await project.rename(subject, name, { write: true });
  expect((await project.notes()).map(({ symbol, line }) => `${symbol} ${line}`).sort()).toEqual([
    "go::end 2",
    "go::inner 2",
    "lib::Crate::Crate 1",
    "lib::Crate::operator< 1",
    "lib::Crate::~Crate 1",
  ]);
});

test("Git merges the notes of two branches, even their first", async () => {
  const fixture = new Fixture({ "a.c": "int one, two;\n" });
  fixture.writeDatabase(["cc -c a.c"]);
  const git = (...args: string[]) => fixture.run("git", "-c", "commit.gpgSign=false", ...args);
  git("init", "-q", "-b", "left");
  git("config", "user.name", "Test Ünit");
  git("config", "user.email", "test@example.invalid");
  const commit = () => [git("add", "."), git("commit", "--no-verify", "-m", "Step")];
  commit();
  git("branch", "right");
  const project = await openProject(fixture);
  for (const [branch, name] of [
    ["left", "one"],
    ["right", "two"],
  ]) {
    git("checkout", branch);
    await project.addNote(name, branch, { tags: ["reviewed"] });
    commit();
  }
  git("merge", "--no-edit", "left");
  expect(
    (await project.notes({ tag: "reviewed" })).map(({ text, author }) => `${text} ${author}`).sort(),
  ).toEqual(["left Test Ünit", "right Test Ünit"]);
});

test("a notes file that cannot be used is left alone", async () => {
  const fixture = new Fixture({ "a.c": "int one;\n", [FILE]: '{"clindexNotes":2}\n' });
  const project = await openProject(fixture);
  await expect(project.addNote("one", "x")).rejects.toThrow("is of version 2");
  expect(await project.documentation("one")).toContain("int one");
  fixture.remove(".clindex");
  fixture.link(".clindex", fixture.cache);
  await expect(project.addNote("one", "x")).rejects.toThrow("a link leads it out of the project");
});
