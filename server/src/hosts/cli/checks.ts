// The commands that parse many units for one answer.
import { once } from "node:events";
import { NODE_KINDS } from "../../base/node-kinds.js";
import { fileNames, repeated } from "../shared/option-values.js";
import { diagnostics } from "../shared/questions/diagnostics.js";
import { formatNode, nodes, type NodeFilter, type ShownNode } from "../shared/questions/nodes.js";
import { exitWith, withLimit, type Commands } from "./commands.js";
import { printListing, sayIfCut, sayWarning, withContext, type ListOptions } from "./listing.js";
import { Exit, toJson } from "./open.js";

const HAS_ERRORS = 1;

export function addCheckCommands(commands: Commands): void {
  withLimit(commands.command("diagnostics", "print the compiler's errors and warnings"))
    .argument("[files...]", "sources, headers or folders (default: the whole build)", fileNames)
    .addHelpText("after", "\nExit status: 0 no errors, 1 errors in the code, 2 any other error.")
    .action(exitWith(printDiagnostics));
  withLimit(commands.command("nodes", "search the syntax trees of the whole build"))
    .option("--kind <kinds>", "such as GotoStmt or '*CastExpr'; several with commas", repeated)
    .option("--name <name>", "what the node declares, names or calls; it may be qualified, and have * and ?")
    .option("--type <type>", "its type, as written or with aliases resolved")
    .option("--file <path>", "only in this file, folder or glob; may be repeated", fileNames)
    .option("--in <function>", "only inside a function, class or namespace of this name")
    .addHelpText("after", () => `\nKinds:\n${NODE_KINDS.join(", ").replace(/(.{1,76}(?:,|$)) ?/g, "  $1\n")}`)
    .action(exitWith(printNodes));
}

function printDiagnostics(files: string[], options: ListOptions): Promise<number> {
  return withContext(options, async (context) => {
    const found = await diagnostics(context, files);
    printListing(found, options);
    if (found.total > 0) console.error(found.summary);
    return found.errors > 0 ? HAS_ERRORS : Exit.Found;
  });
}

/** Prints each unit's nodes when they come, since there may be millions. */
function printNodes(options: ListOptions & NodeFilter): Promise<number> {
  const { json, limit = Infinity } = options;
  const format = (node: ShownNode, at: number): string =>
    json ? `${at === 0 ? "[" : ","}\n${toJson(node).replace(/^/gm, "  ")}` : `${formatNode(node)}\n`;
  return withContext(options, async (context, clearProgress) => {
    const warnings: string[] = [];
    let [shown, total] = [0, 0];
    for await (const found of nodes(context, options, (message) => warnings.push(message))) {
      const text = found.slice(0, limit - shown).map((node) => format(node, shown++));
      total += found.length;
      if (text.length === 0) continue;
      if (process.stdout.isTTY) clearProgress();
      if (!process.stdout.write(text.join(""))) await once(process.stdout, "drain");
    }
    if (json) console.log(shown > 0 ? "\n]" : "[]");
    else if (total === 0) console.error("No nodes found.");
    warnings.forEach(sayWarning);
    sayIfCut(shown, total, "node");
    return total > 0 ? Exit.Found : Exit.NothingFound;
  });
}
