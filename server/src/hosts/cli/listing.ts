import { plural } from "../../base/listing.js";
import type { Progress } from "../../engine/api.js";
import type { Listing, QueryContext } from "../shared/questions/context.js";
import { exitWith } from "./commands.js";
import {
  Exit,
  openWorkspace,
  printJson,
  progressBar,
  sayProblem,
  withProject,
  type CommonOptions,
} from "./open.js";

export interface ListOptions extends CommonOptions {
  limit?: number;
}

/** Runs `action` on a project that indexes only what its questions need. `clearProgress` makes room for output. */
export function withContext(
  options: CommonOptions,
  action: (context: QueryContext, clearProgress: () => void) => Promise<number>,
): Promise<number> {
  return withProject(options, { onDemand: true }, async (project) => {
    const workspace = await openWorkspace(project, "Indexing what is needed: {value} of {total} files");
    const bar = progressBar("Parsing {bar} {value}/{total}");
    const onProgress = ({ done, total }: Progress): void => {
      if (done === total) bar.stop();
      else if (bar.isActive) bar.update(done);
      else bar.start(total, done);
    };
    try {
      return await action({ workspace, project, folder: process.cwd(), wait: { onProgress } }, () =>
        bar.stop(),
      );
    } finally {
      bar.stop();
    }
  });
}

/** The action of a command with one argument, whose answer is a list. */
export function listing<Argument, Options, Item>(
  ask: (context: QueryContext, argument: Argument, options: Options) => Promise<Listing<Item>>,
): (argument: Argument, options: Options & ListOptions) => Promise<void> {
  return exitWith((argument: Argument, options: Options & ListOptions) =>
    withContext(options, async (context) => printListing(await ask(context, argument, options), options)),
  );
}

export function printListing<Item>(
  found: Listing<Item>,
  { json, limit }: Pick<ListOptions, "json" | "limit">,
): number {
  const items = found.items(0, limit);
  if (json) printJson(items);
  else if (items.length > 0) console.log(items.map(found.format).join("\n"));
  else console.error(found.ifNone);
  found.warnings.forEach(sayWarning);
  sayIfCut(items.length, found.total, found.noun);
  return items.length > 0 ? Exit.Found : Exit.NothingFound;
}

export function sayWarning(message: string): void {
  sayProblem({ severity: "warning", message });
}

export function sayIfCut(shown: number, total: number, noun: string): void {
  if (shown < total) console.error(cutNote(shown, total, noun));
}

export function cutNote(shown: number, total: number, noun: string): string {
  return `Cut at ${shown} of ${plural(total, noun)}; --limit gives more.`;
}
