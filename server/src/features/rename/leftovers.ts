import { groupBy } from "../../base/collections.js";
import { listOf } from "../../base/listing.js";
import type { Doubt } from "./occurrence-classes.js";
import { placeIn } from "./refusal.js";
import type { RenamePlan } from "./rename.js";

const WHERE: Record<Doubt, string> = {
  inactive: "in branches that no configuration compiles",
  macro: "in macro text that never reaches the compiler",
  unresolved: "where the compiler has not resolved it",
};

/** Says which uses are left and why. With `areOffered`, the editor shows their edits for the user to confirm. */
export function leftoverNote(
  root: string,
  { oldName, edits }: RenamePlan,
  areOffered = false,
): string | undefined {
  const groups = [...groupBy(edits, ({ doubt }) => doubt)].flatMap(([doubt, alike]) =>
    doubt ? `${WHERE[doubt]} (${listOf([...new Set(alike.map((edit) => placeIn(root, edit)))])})` : [],
  );
  if (groups.length === 0) return undefined;
  const places = groups.join(", and ");
  return areOffered
    ? `Unticked: uses ${places}. Tick them in the preview if they mean this "${oldName}", or a build that uses that code will break.`
    : `"${oldName}" was left as it is ${places}, since its meaning cannot be confirmed. A build that uses that code may break.`;
}
