import type { Places } from "../compare/places.js";
import type { LspClient } from "../support/lsp-client.js";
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

/** Types code at the end of the file, with a question that no old parse and no search by name can answer. */
export function timeEdit(client: LspClient, places: Places, file: string, text: string, round: number) {
  const before = text + "\n".repeat(round + 1);
  const line = before.split("\n").length - 1;
  const [meant, use] = [
    `struct meant_${round} { int field; };`,
    `int use_${round}(struct meant_${round} *p) { return p->field; }`,
  ];
  const added = [
    `struct before_${round} { int field; };`,
    meant,
    `struct after_${round} { int field; };`,
    use,
  ];
  const call = {
    name: "a field that was just typed",
    file,
    position: { line: line + 3, character: use.indexOf("field") },
    definition: `${file}:${line + 2}:${meant.indexOf("field") + 1}`,
  };
  return timed(client, async () => {
    await client.change(file, `${before}${added.join("\n")}\n`);
    await rightDefinition(client, places, call);
  });
}
