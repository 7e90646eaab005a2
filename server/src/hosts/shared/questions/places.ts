import { formatPlace, parseSubject, roleNamesOf, type ShownPlace } from "../places.js";
import { listingOf, placeShowerOf, unitWarnings, type Listing, type QueryContext } from "./context.js";

export interface ReferenceFilter {
  /** Any of these. */
  role?: string[];
  declarations?: boolean;
}

export async function locate(
  context: QueryContext,
  what: "definition" | "declaration",
  written: string,
): Promise<Listing<ShownPlace>> {
  const found = await context.workspace[what](parseSubject(written, context.folder), context.wait);
  const ifNone = `No ${what} found for ${written}.`;
  return listingOf(found, placeShowerOf(context), { format: formatPlace, noun: what, ifNone });
}

export async function references(
  context: QueryContext,
  written: string,
  { role, declarations = true }: ReferenceFilter,
): Promise<Listing<ShownPlace>> {
  const request = { includeDeclaration: declarations, withContainers: true };
  const found = await context.workspace.references(
    parseSubject(written, context.folder),
    request,
    context.wait,
  );
  const value = found.value.filter(
    ({ roles }) => !role || roleNamesOf(roles).some((one) => role.includes(one)),
  );
  return listingOf({ ...found, value }, placeShowerOf(context), {
    format: formatPlace,
    noun: "reference",
    ifNone: `No references found for ${written}.`,
    warnings: await unitWarnings(context),
  });
}
