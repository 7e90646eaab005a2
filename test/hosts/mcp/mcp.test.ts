import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { expect, onTestFinished, test } from "vitest";
import { Fixture } from "../../support/fixture.js";
import { CLINDEX_COMMAND } from "../../support/lsp-client.js";
import { startCli, startServer } from "../../support/server.js";
import { SHAPES } from "../project.js";

test("an agent's questions get paged answers, from the files as they are, and change nothing", async () => {
  const fixture = new Fixture(SHAPES);
  const files = fixture.listing();
  const client = new Client({ name: "test", version: "1" });
  const [command, program] = CLINDEX_COMMAND;
  const env = { ...process.env, CLINDEX_CACHE_DIR: fixture.cache };
  await client.connect(
    new StdioClientTransport({ command, args: [program, "mcp", "-C", fixture.root, "-j", "1"], env }),
  );
  onTestFinished(() => client.close());
  const ask = async (name: string, args: object) => {
    const { content, isError } = await client.callTool({ name, arguments: { ...args } });
    return `${isError ? "ERROR " : ""}${content[0].text}`;
  };

  const { tools } = await client.listTools();
  expect(tools.every(({ description, annotations }) => description && annotations.readOnlyHint)).toBe(true);
  expect(await ask("definition", { subject: "src/a.cpp:11:area" })).toBe(
    "src/a.cpp:4:16: double Circle::area() const {",
  );
  expect(await ask("references", { subject: "grow" })).toMatch(
    /^grow is ambiguous.*\nsrc\/a.cpp:7:14: .*\nsrc\/a.cpp:8:14: .*$/,
  );
  expect(await ask("hover", { subject: "Circle::area" })).toContain("Its area.");
  expect(await ask("source", { subject: "node" })).toContain("/* A node. */\nstruct node { node *next; };");
  expect(await ask("source", { subject: "Plain" })).toContain("typedef struct { int q; } Plain;");
  expect(await ask("definition", { subject: "Square::area", find: "implementations" })).toContain(
    "geo::Both::area",
  );
  expect(await ask("hierarchy", { subject: "Square", only: "bases" })).toMatch(
    /^struct geo::Square .*\n {2}base geo::Shape [^\n]*$/,
  );
  expect(await ask("calls", { subject: "use", to: "src/b.c:2:helper" })).toBe("depth 1: use → helper");
  expect(await ask("outline", { file: "src/b.c" })).toBe(
    "function helper: int (void)  2:12\nfunction use: int (node *n)  3:5",
  );
  expect(await ask("includes", { file: "inc/shapes.h", direction: "includers" })).toBe(
    "src/a.cpp:1:10: includes inc/shapes.h",
  );
  expect(await ask("nodes", { kind: ["CXXStaticCastExpr"] })).toContain("static_cast<int>(disk.area())");
  expect(await ask("rename", { subject: "use", newName: "apply" })).toMatch(
    /^--- a\/src\/b.c\n.*\n\+int apply\(node/s,
  );

  const all = (await ask("symbols", { name: "geo::", kind: [] })).split("\n");
  expect(all).toHaveLength(5);
  expect(await ask("symbols", { name: "geo::", offset: 1, limit: 2 })).toBe(
    [
      "Showing 2-3 of 5 symbols. This page is cut; ask again with offset=3 for more.",
      ...all.slice(1, 3),
    ].join("\n"),
  );
  expect(await ask("outline", { file: "gone.c" })).toBe("ERROR gone.c does not exist.");
  expect(await ask("hover", { name: "use" })).toMatch(/^ERROR .*subject/s);
  expect(fixture.listing()).toEqual(files);

  fixture.write("src/c.c", "int use(void *);\nint more(void) { return use(0); }\nint bad = missing;\n");
  expect(await ask("references", { subject: "src/b.c:3:use", role: ["call"] })).toBe(
    "warning: This may be incomplete: not all of src/c.c could be parsed.\nsrc/c.c:2:25: int more(void) { return use(0); }  [call in more]",
  );
  expect(await ask("diagnostics", { files: ["src/c.c"] })).toBe(
    "src/c.c:3:11: error: use of undeclared identifier 'missing'",
  );
});

test("beside an editor it uses the same index, and a script that closes its input at once gets its answer", async () => {
  const fixture = new Fixture({ "a.c": "int one;\n", "compile_flags.txt": "" });
  const editor = await startServer(fixture);
  const { child, result } = startCli(fixture, ["mcp"]);
  const params = { name: "definition", arguments: { subject: "one" } };
  child.stdin.end(`not JSON\n${JSON.stringify({ jsonrpc: "2.0", id: 1, method: "tools/call", params })}\n`);
  const { code, stdout } = await result;
  expect([code, JSON.parse(stdout).result.content[0].text]).toEqual([0, "a.c:1:5: int one;"]);
  expect(
    await editor.request("textDocument/references", editor.at("a.c", { line: 0, character: 4 })),
  ).toHaveLength(1);
  expect(fixture.indexFiles).toHaveLength(1);
});
