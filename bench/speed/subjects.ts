import { isAbsolute } from "node:path";
import { UserError } from "../../server/src/base/problem.js";
import { Places, type Place } from "../support/places.js";
import type { Project } from "../support/projects.js";
import { openParsed } from "../support/servers.js";
import type { LspClient } from "../../test/support/lsp-client.js";
import { chooseCompleted, type Completed } from "./completion.js";
import type { Call, Name, Survey } from "./survey.js";

const MAX_FILES_TRIED = 6;
const MAX_FILES_FOR_COMPLETION = 20;
const NAMES_TRIED_PER_FILE = 40;
const ENOUGH_USES = 2000;

export interface Popular extends Name {
  uses: Place[];
}

/** What every server is asked about in a project. */
export interface Subjects {
  call: Call;
  popular: Popular;
  /** Absent if completion is not measured, or no unit has enough to complete. */
  completed?: Completed;
}

/** The text proposes and clangd, with its index complete, confirms. clindex has no say. */
export async function chooseSubjects(clangd: LspClient, project: Project, survey: Survey): Promise<Subjects> {
  const places = new Places(project.root);
  let call: Call, popular: Popular;
  let tried = 0;
  for (const file of survey.typicalUnits) {
    const calls = survey.callsIn(file);
    if (calls.length === 0) continue;
    await openParsed(clangd, file);
    await clangd.indexed();
    call ??= await firstConfirmed(clangd, places, calls);
    for (const name of survey.commonNamesIn(file).slice(0, NAMES_TRIED_PER_FILE)) {
      const all = places.of(await clangd.references(file, name.position));
      // Servers differ on macros' expansions and system headers, but not on a name written in the project.
      const uses = all.filter((place) => !isAbsolute(place) && places.wordAt(place) === name.name);
      if (uses.length > (popular?.uses.length ?? 0)) popular = { ...name, uses };
    }
    await clangd.close(file);
    if (call && popular && (++tried >= MAX_FILES_TRIED || popular.uses.length >= ENOUGH_USES)) break;
  }
  if (!call || !popular) throw new UserError(`No unit of ${project.name} calls a function of another file.`);
  return { call, popular };
}

export async function findCompleted(clangd: LspClient, project: Project, survey: Survey) {
  for (const file of survey.typicalUnits.slice(0, MAX_FILES_FOR_COMPLETION)) {
    await openParsed(clangd, file);
    const completed = await chooseCompleted(clangd, project, survey, file);
    await clangd.close(file);
    if (completed) return completed;
  }
  return undefined;
}

async function firstConfirmed(clangd: LspClient, places: Places, calls: Call[]) {
  for (const call of calls) {
    const [found] = places.of(await clangd.definition(call.file, call.position));
    if (found === call.definition) return call;
  }
  return undefined;
}
