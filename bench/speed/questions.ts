import { placeOf, type Places } from "../support/places.js";
import type { LspClient } from "../../test/support/lsp-client.js";
import { Failure, timed, untilRight } from "./session.js";
import type { Popular } from "./subjects.js";
import type { Call, Name } from "./survey.js";

/** clangd's own answers vary a little with which unit indexed a header first. */
const SHARE_OF_USES_NEEDED = 0.99;

export function rightDefinition(
  client: LspClient,
  places: Places,
  { name, file, position, definition }: Call,
) {
  return untilRight(
    `the definition of ${name}`,
    () => client.definition(file, position),
    (found) => places.of(found)[0] === definition,
  );
}

export function rightHover(client: LspClient, { name, file, position }: Name) {
  return untilRight(
    `the hover on ${name}`,
    () => client.hover(file, position),
    (hover) => JSON.stringify(hover?.contents ?? "").includes(name),
  );
}

/** Checking thousands of places takes a while, so it is done after the clock has stopped. */
export async function timeReferences(
  client: LspClient,
  places: Places,
  { name, file, position, uses }: Popular,
) {
  let locations: Awaited<ReturnType<LspClient["references"]>>;
  const cost = await timed(client, async () => (locations = await client.references(file, position)));
  const found = new Set(places.of(locations));
  const held = uses.filter((use) => found.has(use)).length;
  if (held < SHARE_OF_USES_NEEDED * uses.length)
    throw new Failure(`only ${held} of ${uses.length} uses of ${name}`);
  return { ...cost, count: found.size };
}

/**
 * Types code at the end of the file. Each round means the field of another struct, so neither a search by
 * name nor an old parse with its lines shifted has the answer.
 */
export function timeEdit(client: LspClient, places: Places, file: string, text: string, round: number) {
  const structs = [0, 1, 2].map((number) => `struct typed_${number} { int field; };`);
  const meant = round % structs.length;
  const use = `int typed_use(struct typed_${meant} *p) { return p->field; }`;
  const firstLine = text.split("\n").length;
  const call = {
    name: "a field that was just typed",
    file,
    position: { line: firstLine + structs.length, character: use.indexOf("field") },
    definition: placeOf({
      file,
      position: { line: firstLine + meant, character: structs[meant].indexOf("field") },
    }),
  };
  return timed(client, async () => {
    await client.change(file, [text, ...structs, use, ""].join("\n"));
    await rightDefinition(client, places, call);
  });
}
