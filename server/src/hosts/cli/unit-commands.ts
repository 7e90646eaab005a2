import { parse, relative, resolve } from "node:path";
import { uniqueBy } from "../../base/collections.js";
import type { Command } from "../../base/command.js";
import { realPath } from "../../base/files/paths.js";
import { plural } from "../../base/listing.js";
import { formatPoint, formatSummary, type NodeSummary, type Point } from "../../base/node-summary.js";
import { UserError, type Problem } from "../../base/problem.js";
import { isHeader, isSource } from "../../build/flags/language.js";
import { hostFor } from "../../build/llvm/host.js";
import { locateLibclang } from "../../build/llvm/locate.js";
import { findRoot } from "../../build/roots.js";
import { loadSettings } from "../../build/settings/settings.js";
import {
  assertUsable,
  planOf,
  toolsOf,
  withTreeWorker,
  type Plan,
  type TreeSetup,
} from "../../engine/api.js";
import type { ListedComment, Listing, PointAnswer } from "../../frontend/jobs/protocol.js";
import { printable, sourcePath } from "../shared/places.js";
import { listingOf } from "../shared/questions/context.js";
import { printListing, sayIfCut, type ListOptions } from "./listing.js";
import { Exit, printJson, sayIfSerious, withProject, type CommonOptions } from "./open.js";

interface IndexTestOptions extends Pick<ListOptions, "json" | "libclang" | "limit"> {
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
  const { errors, firstError, dropped } = await withTreeWorker(setup, (run) =>
    run(`${file} cannot be parsed`, "saveAst", {
      ...sources[0]!,
      output: { name: output, path: resolve(output) },
    }),
  );
  if (options.json)
    printJson({ source: near(sources[0]!.path), output, errors, firstError: firstError ?? null, dropped });
  for (const flag of dropped) console.error(`info: libclang does not take ${flag}, so it is left out.`);
  if (errors > 0)
    console.error(
      `warning: ${output} is saved with ${plural(errors, "compiler error")}, first: ${firstError}`,
    );
  return Exit.Found;
}

export async function comments(files: string[], options: ListOptions): Promise<number> {
  const { setup, sources } = await prepare(files, options, ({ command, host }) => host ?? command);
  const found = await withTreeWorker(setup, (run) =>
    Promise.all(sources.map((source) => run(`${source.name} cannot be parsed`, "comments", source))),
  );
  const show = (comment: ListedComment): ListedComment => ({
    ...nearby(comment),
    declaration: comment.declaration && nearby(comment.declaration),
  });
  const words = {
    format: formatComment,
    noun: "comment",
    ifNone: `No comments found in ${files.join(", ")}.`,
  };
  return printListing(listingOf({ value: found.flat() }, show, words), options);
}

export async function indexTest(files: string[], options: IndexTestOptions): Promise<number> {
  const { pointAt: point, printDefs, printDecls, printRefs, json } = options;
  const wanted = { definitions: printDefs, declarations: printDecls, references: printRefs };
  const listings = (Object.keys(wanted) as Listing[]).filter((listing) => wanted[listing]);
  const given = { libclang: options.libclang && realPath(options.libclang) };
  const root = findRoot(realPath("."));
  const { settings, problems } = loadSettings(root, given);
  problems.forEach(sayIfSerious);
  const setup = { ...settings, libclang: locateLibclang(settings.libclang, hostFor({ ...settings, root })) };
  const isListing = listings.length > 0;
  const answer = await withTreeWorker(setup, async (run) => {
    let all: PointAnswer | undefined;
    for (const file of files) {
      const wantsComment = !isListing && !all?.comment;
      const job = {
        file,
        point: all ? undefined : point,
        subjects: all?.subjects ?? [],
        listings,
        wantsComment,
      };
      const one = await run(`${file} cannot be loaded`, "pointAt", job);
      all = all ? { ...all, comment: all.comment ?? one.comment, found: [...all.found, ...one.found] } : one;
    }
    // One header can be read as C and as C++, which have different names for a struct.
    return {
      ...all!,
      found: uniqueBy(all!.found, (summary) => formatSummary(summary).replace("CXXRecord", "Record")),
    };
  });
  const shown = (
    isListing ? answer.found.slice(0, options.limit) : answer.location ? [answer.location] : []
  ).map((summary): NodeSummary => ({ ...summary, start: nearby(summary.start), last: nearby(summary.last) }));
  const comment = answer.comment === null ? [] : printableLines(answer.comment);
  if (json) printJson(isListing ? shown : shown[0] ? { ...shown[0], comment: answer.comment } : null);
  else if (shown.length > 0) console.log([...shown.map(formatSummary), ...comment].join("\n"));
  else if (!answer.location) console.error(`There is no declaration or statement at ${formatPoint(point)}.`);
  else if (answer.subjects.length === 0)
    console.error(`Nothing is declared or named at ${formatPoint(point)}.`);
  else console.error(`No ${listings.join(" or ")} found for ${formatPoint(point)}.`);
  if (isListing) sayIfCut(shown.length, answer.found.length, "node");
  return shown.length > 0 ? Exit.Found : Exit.NothingFound;
}

/** Finds the files' commands. Nothing is indexed. */
function prepare(
  files: string[],
  options: CommonOptions,
  choose: (plan: Plan) => Plan["command"],
): Promise<{ setup: TreeSetup; sources: { name: string; path: string; command: Command }[] }> {
  const named = uniqueBy(
    files.map((name) => ({ name, path: sourcePath(name) })),
    ({ path }) => path,
  );
  return withProject(options, { index: false }, async (project) => {
    const problems: Problem[] = [];
    project.on("problem", (problem) => problems.push(problem));
    project.load();
    await assertUsable(project);
    problems.forEach(sayIfSerious);
    const sources = await Promise.all(
      named.map(async (file) => ({ ...file, command: choose(await planOf(project, file.path))! })),
    );
    const { settings, libclang } = await toolsOf(project);
    return { setup: { ...settings, libclang, root: project.root }, sources };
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
