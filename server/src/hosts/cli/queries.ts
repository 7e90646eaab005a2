import { Workspace } from "../../engine/api.js";
import type { Subject } from "../../features/targets.js";
import { formatPlace, parseSubject, placeShower, type ShownPlace } from "../shared/places.js";
import { bringUpToDate, Exit, openWorkspace, printJson, withProject, type CommonOptions } from "./open.js";

export function locate(
  what: "definition" | "declaration",
  written: string,
  options: CommonOptions,
): Promise<number> {
  return query(written, options, async (workspace, subject, root) => {
    const { value } = await workspace[what](subject);
    return printPlaces(value.map(placeShower(root)), `No ${what} found for ${written}.`, options);
  });
}

export function references(
  written: string,
  options: CommonOptions & { role?: string[]; declarations: boolean },
): Promise<number> {
  return query(written, options, async (workspace, subject, root) => {
    const { value } = await workspace.references(subject, {
      includeDeclaration: options.declarations,
      withContainers: true,
    });
    const places = value
      .map(placeShower(root))
      .filter(({ roles = [] }) => !options.role || roles.some((role) => options.role!.includes(role)));
    return printPlaces(places, `No references found for ${written}.`, options);
  });
}

export function hover(written: string, options: CommonOptions & { markdown?: boolean }): Promise<number> {
  return query(written, options, async (workspace, subject) => {
    const format = options.markdown || options.json ? "markdown" : "plaintext";
    const { value } = await workspace.hover(subject, format);
    if (options.json) printJson(value ? { format, text: value.text } : null);
    else if (value) console.log(value.text);
    else console.error(`Nothing is known about ${written}.`);
    return value ? Exit.Found : Exit.NothingFound;
  });
}

function query(
  written: string,
  options: CommonOptions,
  answer: (workspace: Workspace, subject: Subject, root: string) => Promise<number>,
): Promise<number> {
  const subject = parseSubject(written);
  return withWorkspace(options, (workspace, root) => answer(workspace, subject, root));
}

/** Runs `answer` once the project's index is up to date. */
export function withIndex(
  options: CommonOptions,
  answer: (workspace: Workspace, root: string) => Promise<number>,
): Promise<number> {
  return withProject(options, {}, async (project) => answer(await bringUpToDate(project), project.root));
}

/** Runs `answer` with a workspace that indexes only what its queries need. */
export function withWorkspace(
  options: CommonOptions,
  answer: (workspace: Workspace, root: string) => Promise<number>,
): Promise<number> {
  return withProject(options, { onDemand: true }, async (project) =>
    answer(await openWorkspace(project, "Indexing what is needed: {value} of {total} files"), project.root),
  );
}

function printPlaces(places: ShownPlace[], ifNone: string, { json }: CommonOptions): number {
  if (json) printJson(places);
  else if (places.length > 0) console.log(places.map(formatPlace).join("\n"));
  else console.error(ifNone);
  return places.length > 0 ? Exit.Found : Exit.NothingFound;
}
