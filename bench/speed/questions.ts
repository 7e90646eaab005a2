import { setTimeout as delay } from "node:timers/promises";
import {
  DiagnosticSeverity,
  ResponseError,
  type Diagnostic,
  type Location,
} from "vscode-languageserver-protocol/node";
import type { LspClient } from "../../test/support/lsp-client.js";
import type { Place, Places } from "../support/places.js";
import { nextDiagnostics } from "../support/servers.js";
import { settled } from "./processes.js";
import { Failure, type Figure } from "./samples.js";
import { timed, type Session } from "./session.js";
import type { Call, Name, UsedName } from "./survey.js";

const RETRY_MS = 10;
const MAX_RETRYING_MS = 60_000;
const MAX_DIAGNOSTICS_MS = 120_000;
/** Servers differ a little on names in macros' arguments, and in sources that are built in several ways. */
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

export function rightHover(client: LspClient, name: Name) {
  return untilRight(`the hover on ${name.name}`, () => hoverNames(client, name), Boolean);
}

export async function hoverNames(client: LspClient, { name, file, position }: Name): Promise<boolean> {
  const hover = await client.hover(file, position);
  return JSON.stringify(hover?.contents ?? "").includes(name);
}

/** The first diagnostics from now on whose errors pass `isRight`. Call it before whatever causes them. */
export async function rightDiagnostics(
  client: LspClient,
  file: string,
  isRight: (errors: Diagnostic[]) => boolean,
): Promise<void> {
  const late = delay(MAX_DIAGNOSTICS_MS, "late" as const, { ref: false });
  for (;;) {
    const diagnostics = await Promise.race([nextDiagnostics(client, file), late]);
    if (diagnostics === "late") throw new Failure(`no right diagnostics for ${file}`);
    if (isRight(errorsAmong(diagnostics))) return;
  }
}

export function errorsAmong(diagnostics: Diagnostic[]): Diagnostic[] {
  return diagnostics.filter(({ severity }) => severity === DiagnosticSeverity.Error);
}

/** The first references that come without clindex's warning that they may be incomplete. */
export async function unwarnedReferences(
  client: LspClient,
  { name, file, position }: Name,
): Promise<Location[]> {
  for (let idleSince = performance.now(); ; await delay(RETRY_MS)) {
    const earlier = client.messages.all.length;
    const locations = await client.references(file, position).catch((error: Error) => {
      throw new Failure(`an error for the references of ${name}: ${error.message}`);
    });
    const warnings = client.messages.all
      .slice(earlier)
      .filter(({ message }) => /\bincomplete\b/.test(message));
    if (warnings.length === 0) return locations;
    // While it is indexing, there is no telling how long that takes.
    if (client.progress.all.at(-1)?.running) idleSince = performance.now();
    if (performance.now() - idleSince > MAX_RETRYING_MS) throw new Failure(warnings[0].message);
  }
}

/** Checking thousands of places takes a while, so it is done after the clock has stopped. */
export async function timeReferences(client: LspClient, places: Places, name: UsedName): Promise<Figure> {
  let locations: Location[] = [];
  const cost = await timed(client, async () => (locations = await unwarnedReferences(client, name)));
  const found = places.of(locations);
  assertHoldsUses(found, name);
  return { ...cost, detail: `${found.length} places` };
}

function assertHoldsUses(found: Place[], { name, uses }: UsedName): void {
  const all = new Set(found);
  const held = uses.filter((use) => all.has(use)).length;
  if (held < SHARE_OF_USES_NEEDED * uses.length)
    throw new Failure(`only ${held} of ${uses.length} uses of ${name}`);
}

export function assertSamePlaces(found: Place[], expected: Place[], { name }: Name): void {
  const [got, wanted] = [new Set(found), new Set(expected)];
  const missing = expected.filter((place) => !got.has(place));
  const extra = found.filter((place) => !wanted.has(place));
  if (missing.length + extra.length === 0) return;
  const example = missing[0] ?? extra[0];
  throw new Failure(
    `the references of ${name} lack ${missing.length} places and have ${extra.length} too many, such as ${example}`,
  );
}

/**
 * From the server's start until references can be trusted. clindex says when an answer may be incomplete, so its
 * first one without that warning must equal `final`. clangd does not, so its users wait for the end of its index.
 * Its final answer is taken from the same index, since two of its indexes can differ.
 */
export async function timeFirstComplete(
  { client, sinceStart }: Session,
  places: Places,
  name: UsedName,
  final?: Place[],
): Promise<Figure> {
  await client.open(name.file);
  if (!final) await client.indexed();
  const locations = await unwarnedReferences(client, name);
  const cost = sinceStart();
  if (!final) await settled(client.pid);
  assertSamePlaces(places.of(locations), final ?? (await checkedReferences(client, places, name)), name);
  return cost;
}

export async function checkedReferences(client: LspClient, places: Places, name: UsedName): Promise<Place[]> {
  const found = places.of(await unwarnedReferences(client, name));
  assertHoldsUses(found, name);
  return found;
}

/** A server may answer from a part of its index or from an old parse, and not say when it knows better. */
async function untilRight<Answer>(
  what: string,
  ask: () => Promise<Answer>,
  isRight: (answer: Answer) => boolean,
): Promise<Answer> {
  for (let deadline: number | undefined; ; await delay(RETRY_MS)) {
    try {
      const answer = await ask();
      if (isRight(answer)) return answer;
    } catch (error) {
      if (!(error instanceof ResponseError)) throw error;
    }
    deadline ??= performance.now() + MAX_RETRYING_MS;
    if (performance.now() > deadline) throw new Failure(`no right answer for ${what}`);
  }
}
