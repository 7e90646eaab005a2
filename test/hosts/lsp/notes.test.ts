import { readFileSync } from "node:fs";
import { HtmlRenderer, Parser } from "commonmark";
import { expect, test } from "vitest";
import type * as lsp from "vscode-languageserver-protocol";
import { Fixture } from "../../support/fixture.js";
import { startServer } from "../../support/server.js";

const FILE = ".clindex/notes.jsonl";
const TEXT = "[a](command:x) <b>*c*</b> `d`\n# e";

test("a note is added at a position, shows in hover as text, and follows renames that are not saved", async () => {
  const code = (name: string) => `int ${name}(int x) { return x; }\nint b(void) { return ${name}(1); }\n`;
  const fixture = new Fixture({ "a.c": code("area") });
  fixture.writeDatabase(["cc -c a.c"]);
  const client = await startServer(fixture);
  await client.open("a.c");
  const call = client.at("a.c", { line: 1, character: 22 });
  const run = (command: string, ...args: unknown[]) =>
    client.request("workspace/executeCommand", { command: `clindex.${command}`, arguments: args });
  const hover = async () => {
    const { contents } = await client.request<{ contents: lsp.MarkupContent }>("textDocument/hover", call);
    return new HtmlRenderer().render(new Parser().parse(contents.value));
  };

  await expect(run("addNote", client.uri("a.c"), { line: 0, character: 19 }, "x")).rejects.toThrow(
    "no symbol here",
  );
  await expect(run("addNote", client.uri("a.c"), "x")).rejects.toThrow("needs a URI, a position");
  const added = await run("addNote", client.uri("a.c"), call.position, TEXT, ["reviewed"]);
  expect(added).toMatchObject({
    symbol: "area",
    uri: client.uri("a.c"),
    range: { start: { line: 0, character: 4 } },
  });
  expect(await hover()).toContain("(reviewed): [a](command:x) &lt;b&gt;*c*&lt;/b&gt; `d`<br />\n# e</p>");

  const saved = readFileSync(fixture.path(FILE), "utf8");
  for (const newName of ["size", "extent"]) {
    const { changes } = await client.request<lsp.WorkspaceEdit>("textDocument/rename", { ...call, newName });
    expect(changes[client.uri(FILE)]).toEqual([
      {
        range: { start: { line: 1, character: 0 }, end: { line: 2, character: 0 } },
        newText: `${saved.split("\n")[1].replace("area", newName)}\n`,
      },
    ]);
    await client.change("a.c", code(newName));
    expect(await hover()).toContain("(reviewed)");
  }
  expect(readFileSync(fixture.path(FILE), "utf8")).toBe(saved);
  expect(await run("listNotes")).toMatchObject({ notes: [{ symbol: "extent", text: TEXT }], problems: [] });
  await run("removeNote", client.uri("a.c"), (added as { id: string }).id);
  expect(await hover()).not.toContain("Note");
});
