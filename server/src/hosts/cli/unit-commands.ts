import { parse, relative, resolve } from "node:path";
import { uniqueBy } from "../../base/collections.js";
import { realPath } from "../../base/files/paths.js";
import { formatPoint, formatSummary, type NodeSummary, type Point } from "../../base/node-summary.js";
import { UserError, type Problem } from "../../base/problem.js";
import { isHeader, isSource } from "../../build/flags/language.js";
import { hostFor } from "../../build/llvm/host.js";
import { locateLibclang } from "../../build/llvm/locate.js";
import { findRoot } from "../../build/roots.js";
import { loadSettings } from "../../build/settings/settings.js";
import { assertUsableBuild } from "../../build/usable.js";
import type { Plan } from "../../engine/open-files/contexts.js";
import { runTool, type ToolSetup } from "../../engine/workers/run-tool.js";
import type { ListedComment, Listing, Source } from "../../frontend/tools/protocol.js";
import { printable, sourcePath } from "../shared/places.js";
import { Exit, plural, printJson, sayIfSerious, withProject, type CommonOptions } from "./open.js";

interface IndexTestOptions extends Pick<CommonOptions, "json" | "libclang"> {
  pointAt: Point;
  printRefs?: boolean;
  printDefs?: boolean;
  printDecls?: boolean;
}

export async function ast(file: string, options: CommonOptions & { output?: string }): Promise<number> {
  const { output = `${parse(file).name}.ast` } = options;
  if (isSource(output) || isHeader(output))
    throw new UserError(`${output} is named like a source file, so no AST is written there.`);
  const { setup, sources } = await prepare([file], options, ({ command, host }) => command ?? host);
  const { errors, firstError, dropped } = runTool(setup, "save", {
    source: sources[0]!,
    output: { name: output, path: resolve(output) },
  });
  if (options.json)
    printJson({ source: near(sources[0]!.path), output, errors, firstError: firstError ?? null, dropped });
  for (const flag of dropped) console.error(`info: libclang does not take ${flag}, so it is left out.`);
  if (errors > 0)
    console.error(
      `warning: ${output} is saved with ${plural(errors, "compiler error")}, first: ${firstError}`,
    );
  return Exit.Found;
}

export async function comments(files: string[], options: CommonOptions): Promise<number> {
  const { setup, sources } = await prepare(files, options, ({ command, host }) => host ?? command);
  const listed = runTool(setup, "comments", { sources }, sources.length).map((comment) => ({
    ...nearby(comment),
    declaration: comment.declaration && nearby(comment.declaration),
  }));
  if (options.json) printJson(listed);
  else if (listed.length > 0) console.log(listed.map(formatComment).join("\n"));
  else console.error(`No comments found in ${files.join(", ")}.`);
  return listed.length > 0 ? Exit.Found : Exit.NothingFound;
}

export function indexTest(files: string[], options: IndexTestOptions): Promise<number> {
  const { pointAt: point, printDefs, printDecls, printRefs, json } = options;
  const wanted = { definitions: printDefs, declarations: printDecls, references: printRefs };
  const listings = (Object.keys(wanted) as Listing[]).filter((listing) => wanted[listing]);
  const given = { libclang: options.libclang && realPath(options.libclang) };
  const root = findRoot(realPath("."));
  const { settings, problems } = loadSettings(root, given);
  problems.forEach(sayIfSerious);
  const setup = { ...settings, libclang: locateLibclang(settings.libclang, hostFor({ ...settings, root })) };
  const answer = runTool(setup, "pointAt", { files, point, listings }, files.length);

  const isListing = listings.length > 0;
  const shown = (isListing ? answer.found : answer.location ? [answer.location] : []).map(
    (summary): NodeSummary => ({ ...summary, start: nearby(summary.start), last: nearby(summary.last) }),
  );
  const comment = answer.comment === null ? [] : printableLines(answer.comment);
  if (json) printJson(isListing ? shown : shown[0] ? { ...shown[0], comment: answer.comment } : null);
  else if (shown.length > 0) console.log([...shown.map(formatSummary), ...comment].join("\n"));
  else if (!answer.location) console.error(`There is no declaration or statement at ${formatPoint(point)}.`);
  else if (!answer.hasSubject) console.error(`Nothing is declared or named at ${formatPoint(point)}.`);
  else console.error(`No ${listings.join(" or ")} found for ${formatPoint(point)}.`);
  return Promise.resolve(shown.length > 0 ? Exit.Found : Exit.NothingFound);
}

/** Finds the files' commands. Nothing is indexed. */
function prepare(
  files: string[],
  options: CommonOptions,
  choose: (plan: Plan) => Plan["command"],
): Promise<{ setup: ToolSetup; sources: Source[] }> {
  const named = uniqueBy(
    files.map((name) => ({ name, path: sourcePath(name) })),
    ({ path }) => path,
  );
  return withProject(options, { index: false }, async (project) => {
    const problems: Problem[] = [];
    project.on("problem", (problem) => problems.push(problem));
    project.load();
    const engine = await project.engine();
    assertUsableBuild(engine.build);
    problems.forEach(sayIfSerious);
    const sources = named.map((file) => ({
      ...file,
      command: choose(engine.guarded(() => engine.contexts.planFor(file.path)))!,
    }));
    return { setup: { ...engine.options.settings, libclang: engine.libclang, root: project.root }, sources };
  });
}

function formatComment(comment: ListedComment): string {
  const { endLine, endColumn, kind, declaration, text } = comment;
  const about = declaration ? ` on ${declaration.kind} ${declaration.name || "(unnamed)"}` : "";
  const heading = `${formatPoint(comment)}-${endLine}:${endColumn}: ${kind} comment${about}`;
  return [printable(heading), ...printableLines(text)].join("\n    ");
}

function printableLines(text: string): string[] {
  return text.split("\n").map(printable);
}

function nearby<Place extends Point>(place: Place): Place {
  return { ...place, path: near(place.path) };
}

function near(path: string): string {
  return relative(process.cwd(), path);
}
