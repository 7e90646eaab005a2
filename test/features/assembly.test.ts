import { relative } from "node:path";
import { expect, test } from "vitest";
import type { Location } from "../../server/src/base/position.js";
import type { Workspace } from "../../server/src/engine/workspace.js";
import { definitionTexts } from "../../server/src/features/definition-text.js";
import { indexed, openProject, startProject } from "../support/checks.js";
import { Fixture } from "../support/fixture.js";

const PROJECT = String.raw`
  //- linkage.h
  #define GLOBAL(name) .globl name
  #define START(name, linkage) linkage(name) ; .balign 16 ; name:
  #define FUNC_START(name) START(name, GLOBAL)
  #define FUNC_END(name) .type name STT_FUNC ; .size name, .-name
  #define PAGE 4096
  #ifndef __ASSEMBLER__
  /// Copies a page.
  void copy_page(void *to);
  void report(void), ff_add(void), add(void), plain(void), on_arm(void), on_mac(void);
  extern char trampoline[];
  extern int counter, r0;
  #endif
  //- macros.inc
  .macro function name, export=1
    .globl ff_\name
  ff_\name:
  .endm
  //- copy.S --target=x86_64-linux-gnu
  #include "linkage.h"
  .include "macros.inc"
  # don't report this comment
  FUNC_START(copy_page)
    mov $PAGE, %ecx  # PAGE bytes for report
  .Lagain:
    incl counter(%rip); call report@PLT
    jnz .Lagain
  #ifdef NEVER
    call report
  #endif
  FUNC_END(copy_page)
  .globl trampoline, unknown_to_c
  trampoline: mov $counter, %eax
  unknown_to_c: ret
  function add
  //- plain.s --target=x86_64-linux-gnu -Dplain=other
  # if this were preprocessed, the rest would be skipped
    .global plain
  plain:
    call unknown_to_c
  //- arm.S --target=arm-none-eabi
  #include "linkage.h"
    .weak on_arm
    .thumb_set on_arm, fallback
  fallback:
    mov r0, #PAGE @ counter
    ldr r0, =counter
  //- mac.S --target=arm64-apple-macos
    .globl _on_mac
  _on_mac: ret ; report
  //- main.c
  #include "linkage.h"
  int counter = PAGE, r0;
  void report(void) { copy_page(trampoline); ff_add(); add(); plain(); on_arm(); on_mac(); }
`;

const DEFINITIONS = {
  "copy_page(tr": "copy.S:4:12-21",
  "trampoline);": "copy.S:14:1-11",
  "ff_add();": "copy.S:16:1-9",
  " ^add();": "linkage.h:9:34-37",
  "plain();": "plain.s:3:1-6",
  "on_arm();": "arm.S:3:14-20",
  "on_mac();": "mac.S:2:2-8",
  "(^copy_page)\n  mov": "linkage.h:8:6-15",
  "report@": "main.c:3:6-12",
  "$P^AGE": "linkage.h:5:9-13",
  "FUNC_END(copy": "linkage.h:4:9-17",
  "jnz .^Lagain": "copy.S:6:2-8",
  "call ^unknown_to_c": "copy.S:15:1-13",
  "function add": "macros.inc:1:8-16",
  'macros.inc"': "macros.inc:1:1-1",
};
const REFERENCES = {
  "int ^counter =": "arm.S:6 copy.S:14 copy.S:7 linkage.h:11 main.c:2",
  "PAGE, r0": "arm.S:5 copy.S:5 linkage.h:5 main.c:2",
  "report(void) {": "copy.S:10 copy.S:7 linkage.h:9 main.c:3",
  "PAGE, ^r0": "linkage.h:11 main.c:2",
  " ^add();": "linkage.h:9 main.c:3",
};

function lines(fixture: Fixture, places: Location[]) {
  const shown = places.map(
    ({ path, range }) => `${relative(fixture.root, path)}:${fixture.lineOf(range.start)}`,
  );
  return shown.sort().join(" ");
}

async function definitionOf(workspace: Workspace, fixture: Fixture, text: string) {
  return (await workspace.definition(fixture.find(text))).value.map((place) => fixture.show(place)).join();
}

async function referencesOf(workspace: Workspace, fixture: Fixture, text: string) {
  return lines(fixture, (await workspace.references(fixture.find(text), { includeDeclaration: true })).value);
}

test("labels, macros and includes navigate, and are renamed", async () => {
  const fixture = new Fixture(PROJECT);
  const { project, workspace } = await openProject(fixture);
  for (const state of ["closed", "edited"]) {
    if (state === "edited") fixture.insertLine();
    for (const [path, text] of state === "edited" ? fixture.texts : []) project.openDocument(path, text);
    for (const [text, place] of Object.entries(DEFINITIONS))
      expect.soft(await definitionOf(workspace, fixture, text), `${text}, ${state}`).toBe(place);
    for (const [text, places] of Object.entries(REFERENCES))
      expect.soft(await referencesOf(workspace, fixture, text), `${text}, ${state}`).toBe(places);

    const renamed = async (text: string) => {
      const { edits } = await workspace.rename(fixture.find(text), "fresh");
      return edits
        .flatMap((edit) => (edit.doubt || !/\.S$/.test(edit.path) ? [] : fixture.show(edit)))
        .sort();
    };
    expect.soft(await renamed("copy_page(tr")).toEqual(["copy.S:12:10-19", "copy.S:4:12-21"]);
    expect.soft(await renamed("trampoline: ")).toEqual(["copy.S:13:8-18", "copy.S:14:1-11"]);
    expect.soft(await renamed("$P^AGE")).toEqual(["arm.S:5:12-16", "copy.S:5:8-12"]);
    expect
      .soft(await renamed("int ^counter ="))
      .toEqual(["arm.S:6:12-19", "copy.S:14:18-25", "copy.S:7:8-15"]);
    expect.soft(await renamed("on_mac();")).toEqual(["mac.S:1:11-17", "mac.S:2:2-8"]);
    expect.soft(await renamed("jnz .^Lagain")).toEqual(["copy.S:6:2-8", "copy.S:8:8-14"]);
    expect.soft(await renamed("call ^unknown_to_c")).toEqual(["copy.S:13:20-32", "copy.S:15:1-13"]);
    expect.soft(await renamed("function add")).toEqual(["copy.S:16:1-9"]);
    await expect.soft(renamed("ff_add();")).rejects.toThrow(/ff_add/);

    const hover = await workspace.hover(fixture.find("(^copy_page)\n  mov"), "markdown");
    expect.soft(hover.value.text).toContain("Copies a page.");
    const outline = await workspace.outline(fixture.path("copy.S"));
    expect
      .soft(outline.value.map(({ name }) => name))
      .toEqual(["copy_page", "trampoline", "unknown_to_c", "ff_add"]);
    const callers = await workspace.callers(fixture.find("report(void) {"));
    expect.soft(callers.value.map(({ symbol }) => symbol.name)).toEqual(["copy_page"]);
    const callees = await workspace.callees(fixture.find("copy_page(tr"));
    expect.soft(callees.value.map(({ symbol }) => symbol.name)).toEqual(["report"]);
    const texts = await workspace.query({ scope: { name: "copy_page" }, needs: "definitions" }, (snapshot) =>
      definitionTexts(snapshot, { name: "copy_page" }),
    );
    expect
      .soft(texts.value.map(({ code }) => code))
      .toEqual([expect.stringMatching(/^FUNC_START\(copy_page\)[^]*FUNC_END\(copy_page\)$/)]);
    for (const path of state === "closed" ? [] : fixture.texts.keys())
      expect.soft(await workspace.diagnostics(path), path).toEqual([]);
  }
});

test("an answer before the index is complete has what assembly adds", async () => {
  const fixture = new Fixture(PROJECT);
  // Without this, copy.S is parsed for every question.
  const text = fixture.texts.get(fixture.path("copy.S"));
  fixture.write("copy.S", text.replace(/\.include.*|incl counter\(%rip\);/g, ""));
  const early = startProject(fixture, { onDemand: true });
  expect(await referencesOf(early.workspace, fixture, "int ^counter =")).toBe(
    "arm.S:6 copy.S:14 linkage.h:11 main.c:2",
  );
  expect((await early.project.engine()).indexer.pending).toHaveLength(1);
  await early.project.stop();
  fixture.remove(fixture.cache);
  const { workspace } = startProject(fixture, { onDemand: true });
  for (const name of ["plain();", "copy_page(tr"] as const)
    expect(await definitionOf(workspace, fixture, name)).toBe(DEFINITIONS[name]);
});

test("only the preprocessor's errors are shown, and an included file is followed as it changes", async () => {
  const fixture = new Fixture(`
    //- a.S
    .include "labels.inc"
    #include "missing.h"
    1: jmp 1b } 'x 0x1g
    #error stop
    //- labels.inc
    //- b.c
    void start(void), (*entry)(void) = st$0art;
  `);
  const { project, workspace } = await openProject(fixture);
  fixture.write("labels.inc", "\uFEFF.globl start\r\nstart:\r\n");
  project.recheckAll();
  await indexed(project);
  expect(lines(fixture, (await workspace.definition(fixture.cursor)).value)).toBe("labels.inc:2");
  const path = fixture.path("a.S");
  project.openDocument(path, fixture.texts.get(path));
  const messages = (await workspace.diagnostics(path)).map(({ message }) => message);
  expect(messages).toEqual(["'missing.h' file not found", "stop"]);
});
