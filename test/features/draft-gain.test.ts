import { expect, test } from "vitest";
import { DraftGain } from "../../server/src/workspace/draft-gain.js";

test("drafts go on while they are much quicker than the reparse", () => {
  const gain = new DraftGain();
  gain.drafted(40);
  gain.reparsed(300);
  expect(gain.isWorthTrying).toBe(true);
});

test("drafts that save little stop, and get another try some reparses later", () => {
  const gain = new DraftGain();
  gain.drafted(290);
  const tries = Array.from({ length: 12 }, () => (gain.reparsed(300), gain.isWorthTrying));
  expect(tries).toEqual([...Array(10).fill(false), true, true]);
});
