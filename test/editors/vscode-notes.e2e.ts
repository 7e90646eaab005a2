import { readFileSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { Project } from "./project.js";
import { startVscode } from "./vscode-server.js";
import { STATUS_ITEM, Workbench } from "./workbench.js";

const TEXT = "Not on a *sphere*: see [this](command:x).";
const ROW = ".quick-input-list .monaco-list-row";

const project = new Project();
let server: Awaited<ReturnType<typeof startVscode>>;
let code: Workbench;

const notes = () => readFileSync(project.path(".clindex/notes.jsonl"), "utf8");

beforeAll(async () => {
  await Promise.all([
    startVscode(project).then((started) => (server = started)),
    Workbench.launch().then((launched) => (code = launched)),
  ]);
  await code.visit(server.url);
});

afterAll(async () => {
  await code?.browser.close();
  await server?.stop();
});

async function answer(prompt: string, text: string) {
  await code.shows(".quick-input-message", prompt);
  await code.find(".quick-input-box input").fill(text);
  await code.press("Enter");
}

test("a note is added, shown in hover, kept through a rename, listed and removed", async () => {
  await code.open("src/main.cpp", 13, 37);
  await code.shows(`${STATUS_ITEM}[aria-label*="main.cpp is indexed"]`);
  await code.run("clindex: Add Note");
  await answer("The text", TEXT);
  await answer("Tags", "reviewed");
  await code.shows(".statusbar-item", "Added a note on geometry::distance");

  await code.isAt("src/main.cpp", 13, 37);
  await code.press("Control+K", "Control+I");
  await code.shows(".monaco-hover", `(reviewed): ${TEXT}`);
  await code.screenshot("note-hover");
  await code.press("Escape", "F2");
  await code.find(".rename-box input").fill("span");
  await code.press("Enter");
  await expect.poll(notes).toContain('"symbol":"geometry::span"');

  await code.run("clindex: List Notes");
  await code.shows(ROW, /geometry::span.*src\/geometry\.cpp:7.*reviewed.*Not on a \*sphere\*/s);
  await code.screenshot("notes");
  await code.choose("geometry::span");
  await code.isAt("src/geometry.cpp", 7, 8);

  await code.run("clindex: List Notes");
  await code.find(ROW, "geometry::span").hover();
  await code.find(`${ROW} .codicon-trash`).click();
  await expect.poll(notes).not.toContain("geometry::span");
});
