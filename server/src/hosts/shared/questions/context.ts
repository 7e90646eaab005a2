// The questions in this folder are those that the command line, the MCP server and the library have in common.
import { relative, resolve, sep } from "node:path";
import picomatch from "picomatch";
import { isInside, realPath } from "../../../base/files/paths.js";
import { listOf } from "../../../base/listing.js";
import {
  faultyUnits,
  type FileFilter,
  type PassOptions,
  type Project,
  type Workspace,
} from "../../../engine/api.js";
import { pathShower, placeShower } from "../places.js";

/** Whom a question is asked of, and how its answer is to be given. */
export interface QueryContext {
  workspace: Workspace;
  project: Project;
  /** Where the relative paths of questions and answers start. */
  folder: string;
  /** Paths in answers are absolute. */
  isAbsolute?: boolean;
  wait?: Omit<PassOptions, "onWarning">;
}

/** An answer that is a list. Items are made ready only when they are asked for, since that reads their files. */
export interface Listing<Item> {
  total: number;
  items: (start?: number, end?: number) => Item[];
  /** As text, which may have several lines. */
  format: (item: Item) => string;
  /** What one item is called, and what to say if there is none. */
  noun: string;
  ifNone: string;
  /** What the list may lack, and why. */
  warnings: string[];
}

export function listingOf<Raw, Item>(
  { value, incomplete }: { value: Raw[]; incomplete?: string },
  show: (raw: Raw) => Item,
  { warnings = [], ...rest }: Pick<Listing<Item>, "format" | "noun" | "ifNone"> & { warnings?: string[] },
): Listing<Item> {
  return {
    total: value.length,
    items: (start, end) => value.slice(start, end).map((raw) => show(raw)),
    warnings: [...warningsFor(incomplete), ...warnings],
    ...rest,
  };
}

export function warningsFor(incomplete: string | undefined): string[] {
  return incomplete ? [`This may be incomplete: ${incomplete}.`] : [];
}

/** For an answer to which any unit can add. */
export async function unitWarnings(context: QueryContext): Promise<string[]> {
  const showPath = pathShowerOf(context);
  const paths = [...new Set((await faultyUnits(context.project)).map(({ path }) => showPath(path)))];
  return warningsFor(paths.length > 0 ? `not all of ${listOf(paths.sort(), 3)} could be parsed` : undefined);
}

export function pathShowerOf({ project, folder, isAbsolute }: QueryContext): ReturnType<typeof pathShower> {
  return pathShower(project.root, isAbsolute ? null : folder);
}

export function placeShowerOf({ project, folder, isAbsolute }: QueryContext): ReturnType<typeof placeShower> {
  return placeShower(project.root, isAbsolute ? null : folder);
}

/** The file need not be on disk. A bare name, or a glob without a slash, counts in any folder. */
export function fileFilter({ folder }: QueryContext, written: string): FileFilter {
  const named = realPath(resolve(folder, written));
  const here = realPath(folder);
  const isMatch = picomatch(written.replace(/^\.\//, ""), { basename: !written.includes("/"), dot: true });
  return {
    written,
    path: named,
    isMatch: (path) =>
      isInside(named, path) ||
      [relative(here, path), path].some((form) => isMatch(form.replaceAll(sep, "/"))),
  };
}
