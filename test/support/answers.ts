import { expect } from "vitest";
import type { Location } from "../../server/src/base/position.js";
import type { Workspace } from "../../server/src/engine/workspace.js";
import type { Fixture } from "./fixture.js";

/** Checks for many places of one project. Each is given as text of the fixture, with `^` for the cursor. */
export function answersOf(workspace: Workspace, fixture: Fixture, state = "") {
  const label = (place: string) => `${state}: ${place}`;
  /** The places are given like the cursor. */
  const expectPlaces = (place: string, found: Location[], expected: string[]) =>
    expect
      .soft(
        found.map(({ path, range }) => ({ path, position: range.start })),
        label(place),
      )
      .toEqual(expected.map((text) => fixture.find(text)));
  return {
    /** A part that starts with `!` must be absent. Without any, there must be no hover. */
    async hover(place: string, ...parts: string[]) {
      const text = (await workspace.hover(fixture.find(place), "plaintext")).value?.text;
      if (parts.length === 0) expect.soft(text, label(place)).toBeUndefined();
      for (const part of parts) {
        if (part.startsWith("!")) expect.soft(text ?? part, label(place)).not.toContain(part.slice(1));
        else expect.soft(text ?? "", label(place)).toContain(part);
      }
    },
    definition: async (place: string, ...expected: string[]) =>
      expectPlaces(place, (await workspace.definition(fixture.find(place))).value, expected),
    declaration: async (place: string, ...expected: string[]) =>
      expectPlaces(place, (await workspace.declaration(fixture.find(place))).value, expected),
    type: async (place: string, ...expected: string[]) =>
      expectPlaces(place, (await workspace.typeDefinition(fixture.find(place))).value, expected),
  };
}
