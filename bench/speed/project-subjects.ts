import { isAbsolute } from "node:path";
import { UserError } from "../../server/src/base/problem.js";
import type { LspClient } from "../../test/support/lsp-client.js";
import { fileOf, Places } from "../support/places.js";
import type { Project } from "../support/projects.js";
import { openParsed } from "../support/servers.js";
import { fromMedianOutwards, type Call, type Name, type Survey, type UsedName } from "./survey.js";

const FILES_SAMPLED = 6;
const NAMES_TRIED_PER_FILE = 40;
const ENOUGH_USES = 2000;
/** Shorter names are mostly those of locals. */
const MIN_NAME_LENGTH = 7;

/** What every server is asked about in a project as a whole. */
export interface ProjectSubject {
  call: Call;
  popular: UsedName;
  /** A name of median spread. */
  typical: UsedName;
  /** The most included one. */
  hotHeader?: string;
}

/** The text proposes and clangd, with its index complete, confirms. clindex has no say. */
export async function chooseProjectSubject(
  clangd: LspClient,
  project: Project,
  survey: Survey,
): Promise<ProjectSubject> {
  const places = new Places(project.root);
  let open: string | undefined;
  const visit = async (file: string) => {
    if (file === open) return;
    if (open) await clangd.close(open);
    await openParsed(clangd, (open = file));
    await clangd.indexed();
  };
  const withUses = async (name: Name): Promise<UsedName> => {
    const all = places.of(await clangd.references(name.file, name.position));
    // Servers differ on macros' expansions. In an included file, clangd has the uses of whichever unit came first.
    const uses = all.filter(
      (place) => survey.unincluded.has(fileOf(place)) && places.wordAt(place) === name.name,
    );
    return { ...name, uses };
  };
  const definitionOf = async ({ file, position }: Name) =>
    places.of(await clangd.definition(file, position))[0];

  let call: Call | undefined, popular: UsedName | undefined;
  const sampled = [];
  for (const file of survey.typicalUnits) {
    const calls = survey.callsIn(file);
    if (calls.length === 0) continue;
    await visit(file);
    for (const each of calls) if (!call && (await definitionOf(each)) === each.definition) call = each;
    for (const name of survey.commonNamesIn(file).slice(0, NAMES_TRIED_PER_FILE)) {
      if (popular && popular.uses.length >= ENOUGH_USES) break;
      const used = await withUses(name);
      if (used.uses.length > (popular?.uses.length ?? 0)) popular = used;
    }
    if (sampled.push(file) >= FILES_SAMPLED && call) break;
  }
  if (!call || !popular) throw new UserError(`No unit of ${project.name} calls a function of another file.`);

  const bySpread = sampled
    .flatMap((file) => survey.commonNamesIn(file))
    .filter(({ name }) => name.length >= MIN_NAME_LENGTH)
    .sort((a, b) => survey.spreadOf(a.name) - survey.spreadOf(b.name));
  for (const name of fromMedianOutwards(bySpread).filter(({ name }) => survey.spreadOf(name) > 1)) {
    await visit(name.file);
    const [declaration] = places.of(await clangd.declaration(name.file, name.position));
    // Only a header of the project makes it one entity. clangd also joins namesakes that two sources define.
    if (!declaration || isAbsolute(declaration) || survey.unincluded.has(fileOf(declaration))) continue;
    const typical = await withUses(name);
    // If the open file had every use, the answer would need no index.
    if (typical.uses.some((place) => fileOf(place) !== name.file))
      return { call, popular, typical, hotHeader: survey.headers[0] };
  }
  throw new UserError(`No name of ${project.name} is used in two units.`);
}
