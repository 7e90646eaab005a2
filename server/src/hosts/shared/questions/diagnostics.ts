import { resolve } from "node:path";
import type { PlacedDiagnostic } from "../../../base/diagnostic.js";
import { isFolder } from "../../../base/files/files.js";
import { realPath } from "../../../base/files/paths.js";
import { plural } from "../../../base/listing.js";
import { formatPoint } from "../../../base/node-summary.js";
import { listDiagnostics } from "../../../engine/api.js";
import { printable, sourcePath } from "../places.js";
import { listingOf, pathShowerOf, type Listing, type QueryContext } from "./context.js";

export interface DiagnosticListing extends Listing<PlacedDiagnostic> {
  errors: number;
  /** As "2 errors and 1 warning." */
  summary: string;
}

/** Of files and folders, or without any of the whole build. */
export async function diagnostics(context: QueryContext, files: string[]): Promise<DiagnosticListing> {
  const { project, folder, wait } = context;
  const paths = files.map((file) =>
    isFolder(resolve(folder, file)) ? realPath(resolve(folder, file)) : sourcePath(file, folder),
  );
  const warnings: string[] = [];
  const value = await listDiagnostics(project, paths, {
    ...wait,
    onWarning: (message) => warnings.push(message),
  });
  const count = (wanted: string): number => value.filter(({ severity }) => severity === wanted).length;
  const summary = `${plural(count("error"), "error")} and ${plural(count("warning"), "warning")}.`;
  const showPath = pathShowerOf(context);
  const near = <Place extends { path: string }>(place: Place): Place => ({
    ...place,
    path: showPath(place.path),
  });
  const listing = listingOf({ value }, (one) => ({ ...near(one), notes: one.notes.map(near) }), {
    format: formatDiagnostic,
    noun: "diagnostic",
    ifNone: "No errors or warnings.",
    warnings,
  });
  return { ...listing, errors: count("error"), summary };
}

function formatDiagnostic(one: PlacedDiagnostic): string {
  const head = `${formatPoint(one)}: ${one.severity}: ${one.message}${one.option ? ` [${one.option}]` : ""}`;
  return [head, ...one.notes.map((note) => `${formatPoint(note)}: note: ${note.message}`)]
    .map(printable)
    .join("\n");
}
