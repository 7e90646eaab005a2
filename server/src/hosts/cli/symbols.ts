import { relative, resolve, sep } from "node:path";
import picomatch from "picomatch";
import { qualifiedName, type EntityKind } from "../../base/entity.js";
import { isInside, realPath } from "../../base/files/paths.js";
import { UserError } from "../../base/problem.js";
import { listSymbols } from "../../features/symbol-list.js";
import { MAX_QUERY } from "../../features/symbol-query.js";
import { placeShower, printable } from "../shared/places.js";
import { Exit, printJson, type CommonOptions } from "./open.js";
import { withIndex } from "./queries.js";

export const KIND_NAMES: EntityKind[] = [
  "namespace",
  "namespace-alias",
  "class",
  "struct",
  "union",
  "enum",
  "enumerator",
  "typedef",
  "concept",
  "function",
  "method",
  "constructor",
  "destructor",
  "field",
  "variable",
  "macro",
  "interface",
  "property",
];

interface SymbolOptions extends CommonOptions {
  kind?: EntityKind[];
  file?: string[];
  library?: boolean;
  limit?: number;
}

export function symbols(name: string | undefined, options: SymbolOptions): Promise<number> {
  if (name !== undefined && name.length > MAX_QUERY)
    throw new UserError(`The name is longer than the limit of ${MAX_QUERY} characters.`);
  return withIndex(options, async (workspace, root) => {
    const { value: all } = await workspace.query({ needs: "project" }, (snapshot) => {
      const table = snapshot.project.symbols;
      const paths = options.file?.flatMap((written) => {
        const files = table.paths.filter(matcherFor(written)).filter((path) => snapshot.holds(path));
        if (files.length === 0) throw new UserError(`No file in the index matches ${written}.`);
        return files;
      });
      return listSymbols(snapshot, table, { name, kinds: options.kind, paths, library: options.library });
    });
    const show = placeShower(root);
    const shown = all.slice(0, options.limit).map((symbol) => {
      const { path, line, column, endLine, endColumn } = show({ path: symbol.path, range: symbol.range });
      const { kind, signature, isDefinition } = symbol;
      const names = { name: symbol.name, qualifiedName: qualifiedName(symbol) };
      return { ...names, kind, path, line, column, endLine, endColumn, signature, isDefinition };
    });
    if (options.json) printJson(shown);
    else if (shown.length === 0) console.error("No symbols found.");
    else {
      const lines = shown.map(
        (one) => `${one.path}:${one.line}:${one.column}: ${one.kind} ${one.qualifiedName}`,
      );
      console.log(lines.map(printable).join("\n"));
    }
    if (shown.length < all.length)
      console.error(`Cut at ${shown.length} of ${all.length} symbols; --limit gives more.`);
    return shown.length > 0 ? Exit.Found : Exit.NothingFound;
  });
}

/** The file need not be on disk. A bare name, or a glob without a slash, counts in any folder. */
function matcherFor(written: string): (path: string) => boolean {
  const named = realPath(resolve(written));
  const here = realPath(process.cwd());
  const isMatch = picomatch(written.replace(/^\.\//, ""), { basename: !written.includes("/"), dot: true });
  return (path) =>
    isInside(named, path) || [relative(here, path), path].some((form) => isMatch(form.replaceAll(sep, "/")));
}
