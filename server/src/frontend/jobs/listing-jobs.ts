// Jobs that parse one unit of many, and list what is in it.
import type { Command } from "../../base/command.js";
import type { PlacedDiagnostic } from "../../base/diagnostic.js";
import { isSource } from "../../build/flags/language.js";
import { aboutCode, INCLUDED_FROM, severityOf, summarizeErrors } from "../ast/diagnostics.js";
import type { Parser } from "../parser/parser.js";
import { NodeSearch } from "../tree/node-search.js";
import { pointOf } from "../tree/points.js";
import { Tree } from "../tree/tree.js";
import type { Jobs } from "./protocol.js";

type JobOf<Name extends keyof Jobs> = Parameters<Jobs[Name]>[0];

/** The nodes that the latest search has been sent, or a header's would be described again for each unit. */
let reported = { searchId: 0, keys: new Set<string>() };

export function findNodes(
  parser: Parser,
  { command, query, searchId, walked }: JobOf<"findNodes">,
): ReturnType<Jobs["findNodes"]> {
  if (reported.searchId !== searchId) reported = { searchId, keys: new Set() };
  return withTree(parser, command, false, (tree) => ({
    nodes: new NodeSearch(tree, parser.setup.root, query).run(reported.keys, walked),
    errors: summarizeErrors(tree.parse, tree.files).count,
  }));
}

export function listDiagnostics(
  parser: Parser,
  { command, path }: JobOf<"listDiagnostics">,
): PlacedDiagnostic[] {
  const found = withTree(parser, command, true, (tree) =>
    path === undefined || tree.files.find(path) ? diagnosticsIn(tree) : undefined,
  );
  // The unit that was thought to include the file does not.
  if (!found) return listDiagnostics(parser, { command: { ...command, file: path! } });
  return found.filter((one) => path === undefined || one.path === path);
}

function diagnosticsIn({ parse, files }: Tree): PlacedDiagnostic[] {
  // A warning without a place is about the flags, some of which are clindex's own. The editor omits it too.
  const shown = aboutCode(parse, files).filter(
    (found) => severityOf(found) === "error" || files.placeOf(found.location),
  );
  return shown.map((found) => ({
    ...pointOf(
      files.placeOf(found.location) ?? {
        file: files.main,
        offset: files.main.source.lines.offset({ line: 0, character: 0 }),
      },
    ),
    severity: severityOf(found),
    message: found.message,
    option: found.option || null,
    notes: found.notes.flatMap(({ location, message }) => {
      const place = INCLUDED_FROM.test(message) ? undefined : files.placeOf(location);
      return place ? { ...pointOf(place), message } : [];
    }),
  }));
}

function withTree<Result>(
  parser: Parser,
  command: Command,
  warnings: boolean,
  read: (tree: Tree) => Result,
): Result {
  const { unit, origin } = parser.parse(command, { warnings, isHeader: !isSource(command.file) });
  try {
    return read(new Tree(unit.current, origin));
  } finally {
    unit.dispose();
  }
}
