import { ResponseError } from "vscode-languageserver-protocol/node";
import type { LspClient } from "../../test/support/lsp-client.js";
import type { Place, Places } from "../support/places.js";
import type { Identifier } from "../support/sample.js";

export interface Answer {
  identifier: Identifier;
  definitions: Place[];
  references: Place[];
  /** What the server said instead of answering. */
  error?: string;
}

/** The answers are in the order of `identifiers`. One file is open at a time. */
export async function ask(client: LspClient, places: Places, identifiers: Identifier[]): Promise<Answer[]> {
  const answers = new Map<Identifier, Answer>();
  for (const file of [...new Set(identifiers.map(({ file }) => file))].sort()) {
    const inFile = identifiers.filter((identifier) => identifier.file === file);
    await client.open(file, undefined, inFile[0].language);
    for (const identifier of inFile) answers.set(identifier, await askAbout(client, places, identifier));
    await client.close(file);
    console.error(`  ${answers.size}/${identifiers.length} ${file}`);
  }
  return identifiers.map((identifier) => answers.get(identifier));
}

async function askAbout(client: LspClient, places: Places, identifier: Identifier) {
  const answer: Answer = { identifier, definitions: [], references: [] };
  try {
    answer.definitions = places.of(await client.definition(identifier.file, identifier.position));
    answer.references = places.of(await client.references(identifier.file, identifier.position, true));
  } catch (error) {
    if (!(error instanceof ResponseError)) throw error;
    answer.error = error.message;
  }
  return answer;
}
