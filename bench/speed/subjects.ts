import { join } from "node:path";
import type { LspClient } from "../../test/support/lsp-client.js";
import { hashOf, readCache, writeCache } from "../support/cache.js";
import { placeOf } from "../support/places.js";
import type { Project } from "../support/projects.js";
import { usedFiles } from "../support/used-files.js";
import { chooseFileSubject, type FileSubject } from "./file-subjects.js";
import type { FileKind } from "./measures.js";
import type { Options } from "./options.js";
import { chooseProjectSubject, type ProjectSubject } from "./project-subjects.js";
import { clangdServer, inSession } from "./session.js";
import { survey, type Survey } from "./survey.js";

/** Raised when a rule of choosing changes, so that saved choices are made again. */
const RULES_VERSION = 1;

/** Undefined if no file of the kind has statements to type. */
export function fileSubject(
  project: Project,
  kind: FileKind,
  options: Options,
): Promise<FileSubject | undefined> {
  return chosenOnce(project, kind, options, (clangd, surveyed) =>
    chooseFileSubject(clangd, project, surveyed, kind),
  );
}

export function projectSubject(project: Project, options: Options): Promise<ProjectSubject> {
  return chosenOnce(project, "project", options, (clangd, surveyed) =>
    chooseProjectSubject(clangd, project, surveyed),
  );
}

export function describeFileSubject({ file, statements, hovered }: FileSubject): string {
  const typed = statements.map(({ line, text }) => `\`${text}\` below line ${line + 1}`).join(" and ");
  return `\`${file}\`: types ${typed}; asks about \`${hovered.name}\``;
}

export function describeProjectSubject({ call, popular, typical, hotHeader }: ProjectSubject): string {
  return [
    `median spread: \`${typical.name}\` at \`${placeOf(typical)}\`, ${typical.uses.length} uses`,
    `much used: \`${popular.name}\` at \`${placeOf(popular)}\`, ${popular.uses.length} uses`,
    `definition: \`${call.name}\` at \`${placeOf(call)}\``,
    ...(hotHeader ? [`hot header: \`${hotHeader}\``] : []),
  ].join("; ");
}

/** Saved until the project's text or clangd changes, so that all runs ask the same. */
async function chosenOnce<Subject>(
  project: Project,
  scope: string,
  options: Options,
  choose: (clangd: LspClient, survey: Survey) => Promise<Subject>,
): Promise<Subject> {
  const server = clangdServer();
  const path = join(project.workDir, `subject-${scope}.json.gz`);
  const stamp = hashOf([RULES_VERSION, server.build, (await usedFiles(project)).stamp]);
  const saved = readCache<{ stamp: string; subject: Subject }>(path);
  if (saved?.stamp === stamp) return saved.subject;
  console.error(`${project.name} ${scope}: choosing what to ask, with clangd's index`);
  const surveyed = await survey(project);
  const subject = await inSession({ server, project, options }, "kept", ({ client }) =>
    choose(client, surveyed),
  );
  writeCache(path, { stamp, subject });
  return subject;
}
