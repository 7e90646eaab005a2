// One window serves all the steps, in order, since it takes long to start.
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { Fixture } from "../support/fixture.js";
import { EXAMPLE_COMMANDS, Project, SETUP } from "./project.js";
import { startVscode } from "./vscode-server.js";
import { STATUS_ITEM, Workbench } from "./workbench.js";

const UNITS = `/// A length in the units that this build shows.
double shown(double kilometres) {
#ifdef IMPERIAL
  return kilometres / 1.609344;
#else
  return kilometres;
#endif
}
`;
const DIMMED = '[class*="TextEditorDecorationType"]';
const [VARIABLE, CONSTANT] = ["rgb(156, 220, 254)", "rgb(79, 193, 255)"];
const ROW = ".quick-input-list .monaco-list-row";

const project = new Project();
const compilerRan = join(project.home, "compiler-ran");
let server: Awaited<ReturnType<typeof startVscode>>;
let code: Workbench;

const status = () => expect.poll(() => code.status());
const text = () => expect.poll(async () => (await code.lines()).join("\n"));

beforeAll(async () => {
  project.write("src/units.cpp", UNITS);
  project.write("tools/convert.c", "int convert(void) { return 0; }\n");
  project.write("tools/gcc", `#!/bin/sh\necho >> '${compilerRan}'\nexec gcc "$@"\n`);
  project.write("tools/probe.c", "int probe;\n");
  project.write(".clindex.json", "{\n  // Shared by everyone.\n  \n}\n");
  const units = [...EXAMPLE_COMMANDS, "c++ -c src/units.cpp", "c++ -DIMPERIAL -c src/units.cpp"];
  project.writeDatabase([...units, "tools/gcc -c tools/probe.c"], "build");
  project.writeDatabase([...units, "cc -c tools/convert.c"], "out/with-tools");
  await Promise.all([
    startVscode(project).then((started) => (server = started)),
    Workbench.launch().then((launched) => (code = launched)),
  ]);
  await code.visit(server.url);
});

afterEach(async ({ task }) => {
  if (task.result?.state !== "fail") return;
  const name = `failed-${task.name.replace(/\W+/g, "-").slice(0, 40)}`;
  const folder = SETUP.screenshots ?? join(tmpdir(), "clindex-screenshots");
  await code.screenshot(name, folder);
  console.error(`The window is in ${join(folder, name)}.png. VS Code said:\n${server.log()}`);
  await code.press("Escape");
});

afterAll(async () => {
  await code?.browser.close();
  await server?.stop();
});

test("a compiler in the workspace is run only once the workspace is trusted", async () => {
  const warning = code.notification("To allow it, trust the workspace.");
  await warning.waitFor();
  await code.screenshot("restricted");
  expect(existsSync(compilerRan)).toBe(false);
  await warning.getByRole("button", { name: "Manage Workspace Trust" }).click();
  await code.find(".workspace-trust-editor .monaco-button", /^Trust/).click();
  await expect.poll(() => existsSync(compilerRan)).toBe(true);
  await code.run("View: Close All Editors");
});

test("the status item says that the file is indexed", async () => {
  await code.open("src/main.cpp", 13, 37);
  await code.shows(`${STATUS_ITEM}[aria-label*="main.cpp is indexed"] .codicon-check`);
  await status().toBe("clindex");
});

test("arguments have hints, and a constant has another colour than a variable", async () => {
  await code.open("src/main.cpp");
  await text().toMatch(/distance\(from:\s*home, to:\s*harbour\)/);
  const colourOf = (name: string) =>
    code.find(".view-line > span > span", name).evaluate((span: Element) => getComputedStyle(span).color);
  // The grammar alone takes both for plain variables.
  await expect.poll(() => Promise.all(["walk", "bakery"].map(colourOf))).toEqual([VARIABLE, CONSTANT]);
});

test("hover shows the documentation from the header", async () => {
  await code.open("src/main.cpp", 13, 37);
  await code.press("Control+K", "Control+I");
  await code.shows(".monaco-hover", /double .*distance\(Point from, Point to\).*Measures the straight line/s);
  await code.screenshot("hover");
  await code.press("Escape");
});

test("F12 goes to the definition in another file", async () => {
  await code.open("src/main.cpp", 13, 37);
  await code.press("F12");
  await code.isAt("src/geometry.cpp", 7, 8);
  expect((await code.lines())[6]).toMatch(/^double distance/);
});

test("Shift+F12 lists the references in all files", async () => {
  await code.open("src/main.cpp", 13, 37);
  await code.press("Shift+F12");
  await code.shows(".peekview-title", "References (4)");
  await expect
    .poll(async () => (await code.texts(".ref-tree .reference-file .label-name")).sort())
    .toEqual(["geometry.cpp", "geometry.h", "main.cpp", "route.cpp"]);
  await code.screenshot("references");
  await code.find(".peekview-actions .codicon-close").click();
});

test("a request that waits for the index says so", async () => {
  const source = "src/route.cpp";
  const saved = readFileSync(project.path(source), "utf8");
  const pipe = project.makePipe("src/pipe.h");
  project.write("src/empty.h", "");
  project.write(source, `${saved}#include "pipe.h"\nauto *later = &geometry::distance;\n`);
  const writer = await pipe.openedByReader();
  await code.open("src/main.cpp", 13, 37);
  await code.press("Shift+F12");
  await code.shows(".statusbar-item", "Waiting for the index");
  pipe.replaceWith("src/empty.h");
  await writer.close();
  await code.shows(".peekview-title", "References (5)");
  await code.find(".peekview-actions .codicon-close").click();
  project.write(source, saved);
});

test("a symbol is found by its qualified name", async () => {
  await code.search("#geo::dist");
  await code.shows(ROW, "geometry::distance");
  await code.screenshot("symbols");
  await code.choose("geometry::distance");
  await code.isAt("src/geometry.cpp", 7, 8);
  await code.search("#::Route");
  await code.choose(/^\s*::Route/);
  await code.isAt("include/route.h", 8, 7);
  expect((await code.lines())[7]).toBe("class Route {");
});

test("Alt+O switches between source and header", async () => {
  await code.open("src/route.cpp");
  await code.press("Alt+O");
  await code.isAt("include/route.h");
  await code.press("Alt+O");
  await code.isAt("src/route.cpp");
  expect((await code.lines())[0]).toBe('#include "route.h"');
});

test("completion offers members, with their documentation", async () => {
  await code.open("src/main.cpp", 12, 1);
  await code.page.keyboard.type("  walk.");
  await code.shows(".suggest-widget .monaco-list-row.focused", /add|length/);
  await code.press("Control+Space");
  await code.shows(".suggest-details", /the last place to visit|Kilometres from the first stop/);
  expect(await code.texts(".suggest-details hr")).toEqual([]);
  await code.screenshot("completion");
  await code.press("Escape");
  await code.revert();
});

test("a typo is marked as it is typed, and a quick fix mends it", async () => {
  await code.open("src/main.cpp", 11, 15);
  await code.press("Backspace");
  await text().toContain("habour");
  await code.shows(".monaco-editor.focused .squiggly-error");
  await code.shows(".lightBulbWidget, .codicon-gutter-lightbulb, .codicon-gutter-lightbulb-auto-fix");
  await code.press("Control+.");
  await code.shows(".action-widget .monaco-list-row.focused", "harbour");
  await code.screenshot("quick-fix");
  await code.press("Enter");
  await text().not.toContain("habour");
  await expect.poll(() => code.page.locator(".squiggly-error").count()).toBe(0);
  await code.revert();
});

test("F2 renames a function in open and closed files", async () => {
  await code.run("View: Close All Editors");
  await code.open("src/main.cpp", 13, 37);
  await code.press("F2");
  await code.find(".rename-box input:focus").fill("span");
  await code.screenshot("rename");
  await code.press("Enter");
  const uses = (name: string) => readFileSync(join(project.root, name), "utf8").match(/\b(span|distance)\(/g);
  const files = ["include/geometry.h", "src/geometry.cpp", "src/main.cpp", "src/route.cpp"];
  await expect.poll(() => files.map(uses)).toEqual(files.map(() => ["span("]));
});

test("a rename that would change the program is refused, and one with unconfirmed uses says why", async () => {
  const source =
    "int limit;\nint clamp(int value) {\n#ifdef STRICT\n  value = 0;\n#endif\n  return value + limit;\n}\n";
  project.write("src/clamp.cpp", source);
  await code.open("src/clamp.cpp", 2, 16);
  const rename = async (name: string) => {
    await code.press("F2");
    await code.find(".rename-box input:focus").fill(name);
    await code.press("Enter");
  };
  await rename("limit");
  await code.page
    .getByText(/clamp.cpp:6 would use the parameter limit/)
    .first()
    .waitFor();
  await code.screenshot("rename-refused");
  await code.press("Escape");
  await rename("amount");
  await code.notification(/in branches that no configuration compiles \(src.clamp.cpp:4\)/).waitFor();
  await code.screenshot("rename-unconfirmed");
  await code.find(".bulk-edit-panel .monaco-button", "Discard").click();
  await code.run("Notifications: Clear All Notifications");
  await code.run("View: Close All Editors");
  project.remove("src/clamp.cpp");
});

test("the status item names the configuration, and picking another dims the other branch", async () => {
  await code.open("src/units.cpp");
  await status().toBe("clindex: default");
  await expect.poll(() => code.lines(DIMMED)).toContain("  return kilometres / 1.609344;");
  await code.statusItem.click();
  await code.choose("Pick Configuration");
  await expect.poll(() => code.texts(ROW)).toEqual(["defaultin use", "-DIMPERIAL"]);
  await code.choose("-DIMPERIAL");
  await status().toBe("clindex: -DIMPERIAL");
  await expect.poll(() => code.lines(DIMMED)).toContain("  return kilometres;");
  expect(await code.lines(DIMMED)).not.toContain("  return kilometres / 1.609344;");
  await code.statusItem.hover();
  await code.shows(".workbench-hover", "Its configuration is -DIMPERIAL, one of 2.");
  await code.screenshot("configuration");
  await code.restMouse();
});

test("after a restart the file is in the configuration that was picked", async () => {
  await code.open("src/units.cpp");
  const shown = await code.recordStatus();
  await code.run("clindex: Restart");
  await expect.poll(shown).toContain("codicon-loading");
  await status().toBe("clindex: -DIMPERIAL");
  await expect.poll(() => code.lines(DIMMED)).toContain("  return kilometres;");
});

test("rebuilding makes a new index, and the status item counts the files", async () => {
  await code.open("src/main.cpp");
  await status().toBe("clindex");
  const cache = project.env.CLINDEX_CACHE_DIR;
  const indexes = () =>
    readdirSync(cache)
      .map((name) => join(cache, name, "index.sqlite"))
      .filter(existsSync);
  const newest = () => Math.max(...indexes().map((file) => statSync(file).birthtimeMs));
  const before = newest();
  const shown = await code.recordStatus();
  await code.run("clindex: Rebuild Index");
  await expect.poll(shown).toMatch(/indexing \d\/6/);
  await status().toBe("clindex");
  expect(newest()).toBeGreaterThan(before);
});

test("the status item leads to the reason why a file is not indexed, and on to the doctor", async () => {
  await code.open("tools/convert.c");
  await status().toBe("clindex: not indexed");
  await code.statusItem.click();
  await code.shows(
    ".quick-input-title",
    "convert.c is not indexed, because the compilation database does not list it",
  );
  await code.screenshot("not-indexed");
  await code.choose("Doctor");
  await text().toMatch(/^libclang +.*clang version.*^Command +borrowed from a neighbour/ms);
  await code.screenshot("doctor");
});

test("picking a database that lists the file gets it indexed, until the choice is taken back", async () => {
  await code.open("tools/convert.c");
  await code.run("clindex: Pick Compilation Database");
  await code.shows(ROW, /^build\/compile_commands\.json\s*in use/);
  await code.screenshot("databases");
  await code.choose("out/with-tools/compile_commands.json");
  await status().toBe("clindex");
  await code.run("clindex: Pick Compilation Database");
  await code.choose("Automatic");
  await status().toBe("clindex: not indexed");
});

test(".clindex.json takes comments and completes the settings", async () => {
  await code.open(".clindex.json", 3, 3);
  await code.shows('[id="status.editor.mode"]', "JSON with Comments");
  // The server for JSON starts with the first such file, and tells nobody when it is ready.
  await expect
    .poll(
      async () => {
        const offered = await code.texts(".suggest-widget .monaco-list-row .label-name");
        if (!offered.includes("addFlags")) await code.press("Escape", "Control+Space");
        return offered;
      },
      { interval: 1000 },
    )
    .toEqual(expect.arrayContaining(["addFlags", "compileCommands", "exclude"]));
  await code.screenshot("project-file");
  await code.press("Escape");
  expect(await code.page.locator(".squiggly-error, .squiggly-warning").count()).toBe(0);
});

test("the status item leads to the log, and to the settings with their descriptions", async () => {
  await code.open("src/main.cpp");
  await code.statusItem.click();
  await code.choose("Show Log");
  await code.shows(".output-view .view-line");
  await code.screenshot("log");
  await code.run("View: Toggle Panel Visibility");
  await code.open("src/main.cpp");
  await code.statusItem.click();
  await code.choose("Open Settings");
  await code.shows(".setting-item-description", "Compiler arguments in GCC syntax");
  await code.screenshot("settings");
  expect(await code.texts(".setting-item-description")).not.toContain("");
});

test("a wrong path to libclang gives a message and a red status item, until that is mended", async () => {
  await code.open("src/main.cpp");
  project.write(".clindex.json", '{ "libclang": "/nowhere/[a](command:b)/libclang.so" }');
  const message = code.notification("which does not exist");
  await message.getByRole("button", { name: "Open Settings" }).waitFor();
  await status().toBe("clindex: cannot start");
  await code.screenshot("wrong-libclang");
  expect(await message.locator(".notification-list-item-message a").count()).toBe(0);
  project.write(".clindex.json", "{}");
  await status().toBe("clindex");
});

test("without a database the status item says so, and a button configures the project", async () => {
  const other = new Fixture(
    {
      "CMakeLists.txt":
        "cmake_minimum_required(VERSION 3.14)\nproject(p C)\nadd_library(p a.c b.c)\nadd_definitions(-DSIZE=1)\n",
      "lib.h": "extern int table[SIZE];\n#ifdef IN_B\nint forB;\n#else\nint forA;\n#endif\n",
      "a.c": '#include "lib.h"\nint table[SIZE];\n',
      "b.c": '#define IN_B\n#include "lib.h"\n',
    },
    { folder: "plain" },
  );
  const url = new URL(server.url);
  url.searchParams.set("folder", other.root);
  await code.visit(url.href);
  const offer = code.notification("has no compilation database");
  await offer.waitFor();
  await code.open("a.c");
  await status().toBe("clindex: no database");
  await code.screenshot("no-database");
  await code.run("Workspaces: Manage Workspace Trust");
  await code.find(".workspace-trust-editor .monaco-button", /^Trust/).click();
  await code.open("a.c");
  await code.shows(`${STATUS_ITEM}:not([aria-label*="Restricted"]) .codicon-warning`);
  await code.run("Notifications: Show Notifications");
  await code.find(".notification-list-item .monaco-button", "Configure with CMake").click();
  await status().toBe("clindex");
  await code.press("Escape");
  await code.open("lib.h");
  await status().toBe("clindex: in the context of a.c");

  // The choice comes back after a restart, although another editor is the active one.
  await code.run("clindex: Pick Configuration");
  await code.choose("b.c");
  await status().toBe("clindex: in the context of b.c");
  await code.run("View: Split Editor Right");
  await code.open("a.c");
  const shown = await code.recordStatus();
  await code.run("clindex: Restart");
  await expect.poll(shown).toContain("codicon-loading");
  await status().toBe("clindex");
  await code.shows(`.monaco-editor[data-uri$="/lib.h"] ${DIMMED}`, "forA");

  await code.visit(server.url);
  await code.open("src/main.cpp");
  await status().toBe("clindex");
});

test("on a machine without libclang, a message says how to install it", async () => {
  server.hideLibclang();
  await code.run("clindex: Restart");
  const message = code.notification(/none was found\. Install it with .*apt-get install libclang/);
  await message.getByRole("button", { name: "Install libclang" }).waitFor();
  await status().toBe("clindex: no libclang");
  await code.screenshot("no-libclang");
});
