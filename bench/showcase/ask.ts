import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import * as lsp from "vscode-languageserver-protocol/node";
import { Places } from "../support/places.js";
import type { Project } from "../support/projects.js";
import { openParsed } from "../support/servers.js";
import type { LspClient } from "../../test/support/lsp-client.js";
import type { Case, Question } from "./case.js";
import type { MarkedProject, Spot } from "./markup.js";

/** Lines are `file:line`. Columns are left out, since servers may fairly differ in them. */
export interface Answer {
  lines?: string[];
  /** A hover's Markdown. */
  text?: string;
}

export function writeProject(folder: string, { files }: MarkedProject): Project {
  const root = join(folder, "project");
  for (const { name, text } of files) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  const entries = files.flatMap(({ name, configurations }) =>
    configurations.map((flags) => {
      const compiler = name.endsWith(".cpp") ? "c++ -std=c++20" : "cc";
      return { directory: root, file: name, command: `${compiler} ${flags} -c ${name}` };
    }),
  );
  const database = join(root, "compile_commands.json");
  writeFileSync(database, JSON.stringify(entries));
  return { name: "showcase", root, database, workDir: join(folder, "work") };
}

/** Asks once the index is complete and the file is parsed. */
export async function askAll(client: LspClient, root: string, item: Case, { cursors }: MarkedProject) {
  await client.indexed();
  for (const file of item.openFirst ?? []) await openParsed(client, file);
  const answers: Answer[] = [];
  const diagnostics = new Map<string, lsp.Diagnostic[]>();
  for (const question of item.questions) {
    const cursor = cursors[question.cursor ?? 0];
    if (!diagnostics.has(cursor.file)) diagnostics.set(cursor.file, await openParsed(client, cursor.file));
    answers.push(await ask(client, new Places(root), question, cursor, diagnostics.get(cursor.file)));
  }
  return answers;
}

async function ask(
  client: LspClient,
  places: Places,
  question: Question,
  { file, position }: Spot,
  diagnostics: lsp.Diagnostic[],
): Promise<Answer> {
  const linesOf = (locations: lsp.Location[]) => ({
    lines: [...new Set(places.of(locations).map((place) => place.replace(/:\d+$/, "")))],
  });
  switch (question.ask) {
    case "definition":
      return linesOf(await client.definition(file, position));
    case "references":
      return linesOf(await client.references(file, position, false));
    case "hover":
      return { text: ((await client.hover(file, position))?.contents as lsp.MarkupContent)?.value ?? "" };
    case "errors": {
      const errors = diagnostics.filter(({ severity }) => severity === lsp.DiagnosticSeverity.Error);
      return linesOf(errors.map(({ range }) => ({ uri: client.uri(file), range })));
    }
  }
}
