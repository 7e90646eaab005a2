import { expect, test } from "vitest";
import { DraftGain } from "../../server/src/engine/open-files/draft-gain.js";

function after(...draftsMs: number[]) {
  const gain = new DraftGain();
  for (const ms of draftsMs) {
    gain.drafted(ms);
    gain.reparsed(300);
  }
  return gain;
}

test("drafts go on while they are much quicker than the reparse, though one now and then is not", () => {
  expect(after(290, 40, 290).isWorthTrying).toBe(true);
});

test("drafts that keep saving little stop, and get another try some reparses later", () => {
  const gain = after(290, 290);
  const tries = Array.from({ length: 11 }, () => (gain.reparsed(300), gain.isWorthTrying));
  expect(tries).toEqual([...Array(9).fill(false), true, true]);
});
