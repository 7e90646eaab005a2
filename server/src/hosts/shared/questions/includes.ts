import { formatPoint } from "../../../base/node-summary.js";
import { findIncluder, type Answer } from "../../../engine/api.js";
import { includedBy } from "../../../features/included-files.js";
import { includersOf, type Includer } from "../../../features/includes.js";
import { printable, sourcePath, type ShownPlace } from "../places.js";
import {
  listingOf,
  pathShowerOf,
  placeShowerOf,
  unitWarnings,
  type Listing,
  type QueryContext,
} from "./context.js";

/** An `#include` line, by the header's name in it. */
export interface ShownInclude extends ShownPlace {
  header: string;
  depth: number;
}

export interface IncludeOptions {
  transitive?: boolean;
  /** The most steps, which overrides `transitive`. */
  depth?: number;
  /** Also follow system headers. */
  library?: boolean;
}

export async function includes(
  context: QueryContext,
  file: string,
  options: IncludeOptions,
): Promise<Listing<ShownInclude>> {
  const path = sourcePath(file, context.folder);
  await findIncluder(context.project, path, context.wait?.signal);
  const found = await context.workspace.query(
    { scope: { path }, needs: "uses" },
    (snapshot) => includedBy(snapshot, path, depthOf(options), options.library === true),
    context.wait,
  );
  return toListing(context, found, `${file} includes nothing.`);
}

export async function includers(
  context: QueryContext,
  file: string,
  options: IncludeOptions,
): Promise<Listing<ShownInclude>> {
  const path = sourcePath(file, context.folder);
  const found = await context.workspace.query(
    { needs: "uses" },
    (snapshot) => includersOf(snapshot, path, depthOf(options)),
    context.wait,
  );
  return toListing(context, found, `Nothing in the build includes ${file}.`);
}

function depthOf({ depth, transitive }: IncludeOptions): number {
  return depth ?? (transitive ? Infinity : 1);
}

async function toListing(
  context: QueryContext,
  found: Answer<Includer[]>,
  ifNone: string,
): Promise<Listing<ShownInclude>> {
  const [show, showPath] = [placeShowerOf(context), pathShowerOf(context)];
  return listingOf(
    found,
    ({ path, range, header, depth }) => ({ ...show({ path, range }), header: showPath(header), depth }),
    {
      format: (one) =>
        printable(
          `${formatPoint(one)}: includes ${one.header}${one.depth > 1 ? `  [depth ${one.depth}]` : ""}`,
        ),
      noun: "include",
      ifNone,
      warnings: await unitWarnings(context),
    },
  );
}
