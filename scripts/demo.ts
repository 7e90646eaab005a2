import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { MarkupContent, type Location, type Position } from "vscode-languageserver-protocol";
import { splitLines } from "../server/src/base/position.js";
import { UserError } from "../server/src/base/problem.js";
import { LspClient } from "../test/support/lsp-client.js";
import { ROOT } from "./root.js";
import { runScript } from "./setup/run-script.js";

const DATABASE = "compile_commands.example.json";
const FILE = "example/src/main.cpp";
const NAME = "distance";

await runScript(async () => {
  const cache = mkdtempSync(join(tmpdir(), "clindex-example-"));
  const client = new LspClient({
    cwd: ROOT,
    env: { CLINDEX_CACHE_DIR: cache },
    initializationOptions: { compileCommands: DATABASE },
  });
  try {
    await client.initialize();
    await showAnswers(client);
  } finally {
    await client.stop();
    for (const { message } of client.messages.all) console.error(`The server said: ${message}`);
    rmSync(cache, { recursive: true, force: true });
  }
});

async function showAnswers(client: LspClient): Promise<void> {
  const position = positionOf(`${NAME}(`);
  await client.open(FILE);
  console.log(`clindex is running on the project that ${DATABASE} describes.`);
  show(`Asking about "${NAME}" at`, [
    quote({ uri: client.uri(FILE), range: { start: position, end: position } }),
  ]);
  show("Definition", (await client.definition(FILE, position)).map(quote));
  show("References", (await client.references(FILE, position)).map(quote));
  const hover = (await client.hover(FILE, position))?.contents;
  show("Hover", MarkupContent.is(hover) ? splitLines(hover.value) : []);
}

function show(title: string, lines: string[]): void {
  if (lines.length === 0) throw new UserError(`${title}: the server gave no answer.`);
  console.log(["", title, ...lines.map((line) => `  ${line}`.trimEnd())].join("\n"));
}

function positionOf(text: string): Position {
  const lines = linesOf(join(ROOT, FILE));
  const line = lines.findIndex((candidate) => candidate.includes(text));
  if (line < 0) throw new UserError(`${FILE} does not contain "${text}".`);
  return { line, character: lines[line]!.indexOf(text) };
}

function quote({ uri, range: { start } }: Location): string {
  const path = fileURLToPath(uri);
  return `${relative(ROOT, path)}:${start.line + 1}:${start.character + 1}: ${linesOf(path)[start.line]?.trim()}`;
}

function linesOf(path: string): string[] {
  return splitLines(readFileSync(path, "utf8"));
}
