// One window serves all the steps, in order, since it takes long to start.
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { Project } from "./project.js";
import { startVscode } from "./vscode-server.js";
import { STATUS_ITEM, Workbench } from "./workbench.js";

const project = new Project();
let server: Awaited<ReturnType<typeof startVscode>>;
let code: Workbench;

const text = () => expect.poll(async () => (await code.lines()).join("\n"));

async function choose(title: string) {
  await code.shows(".lightBulbWidget, [class*='codicon-gutter-lightbulb']");
  await code.press("Control+.");
  const row = code.find(".action-widget .monaco-list-row", title);
  await row.waitFor();
  await code.screenshot(`action-${title.replace(/\W+/g, "-")}`);
  // The list ignores the mouse until that has moved.
  const { x, y } = await row.boundingBox();
  await code.page.mouse.move(x + 30, y + 8, { steps: 3 });
  await row.click();
  await code.restMouse();
}

beforeAll(async () => {
  project.write(".clang-format", "BasedOnStyle: LLVM\nAllowShortFunctionsOnASingleLine: None\n");
  await Promise.all([
    startVscode(project).then((started) => (server = started)),
    Workbench.launch().then((launched) => (code = launched)),
  ]);
  await code.visit(server.url);
  await code.open("src/main.cpp");
  await code.shows(`${STATUS_ITEM}[aria-label*="main.cpp is indexed"]`);
});

afterEach(async ({ task }) => {
  if (task.result?.state === "fail")
    await code.screenshot(`failed-${task.name.replace(/\W+/g, "-").slice(0, 40)}`);
  await code.press("Escape");
});

afterAll(async () => {
  await code?.browser.close();
  await server?.stop();
});

test("accepting a name from another header includes that, and the line fades when the name is gone", async () => {
  await code.open("src/main.cpp", 12, 1);
  await code.page.keyboard.type("  unique_p");
  await code.shows(".suggest-widget .monaco-list-row.focused", /std::unique_ptr.*<memory>/s);
  await code.screenshot("action-completion");
  await code.press("Enter");
  await text().toMatch(/^#include <cstdio>\n#include <memory>\n[^]*std::unique_ptr<>/);
  await code.press("Escape", "Control+Shift+K");
  await expect.poll(() => code.lines(".squiggly-inline-unnecessary")).toEqual(["#include <memory>"]);
  await code.open("src/main.cpp", 2, 12);
  await choose("Remove #include <memory>");
  await text().not.toContain("<memory>");
  await code.revert();
});

test("an unknown name gets its include", async () => {
  await code.open("src/main.cpp", 12, 1);
  await code.page.keyboard.insertText("  std::mutex lock;");
  await code.shows(".monaco-editor.focused .squiggly-error");
  await code.open("src/main.cpp", 12, 10);
  await choose("Add #include <mutex>");
  await text().toContain("#include <mutex>");
  await expect.poll(() => code.page.locator(".squiggly-error").count()).toBe(0);
  await code.revert();
});

test("statements are extracted, and the new function is formatted", async () => {
  await code.open("src/main.cpp", 9, 1);
  await code.press("Shift+ArrowDown", "Shift+ArrowDown");
  await choose("Extract to function");
  await text().toMatch(
    /static void extracted\(Route &walk, const geometry::Point &home,\n +const geometry::Point &bakery\) \{/,
  );
  await code.revert();
});

test("a body moves from the header to the source", async () => {
  await code.open("include/route.h", 11, 9);
  await choose("Move the body of 'add' to route.cpp");
  await text().toContain("void add(geometry::Point stop);");
  await code.open("src/route.cpp");
  await text().toMatch(
    /void Route::add\(geometry::Point stop\) \{\n {2}stops.push_back\(.*stop\);\n\}\n\ndouble Route::length/,
  );
  await code.run("File: Save All");
});

test("renaming a header in the explorer updates the lines that include it", async () => {
  await code.open("include/route.h");
  await code.find(".explorer-folders-view .monaco-list-row", "route.h").click();
  await code.press("F2");
  await code.find(".explorer-folders-view input").fill("tour.h");
  await code.press("Enter");
  await code.find(".monaco-dialog-box .monaco-button", /^OK/).click();
  await code.shows(".explorer-folders-view .monaco-list-row", "tour.h");
  await code.open("src/main.cpp");
  await text().toContain('#include "tour.h"');
});
