import { qualifiedName, type EntityKind } from "../../../base/entity.js";
import { formatPoint, type PointRange } from "../../../base/node-summary.js";
import { UserError } from "../../../base/problem.js";
import { listSymbols } from "../../../features/symbol-list.js";
import { MAX_QUERY } from "../../../features/symbol-query.js";
import type { CodeSymbol } from "../../../features/symbols.js";
import { parseSubject, printable } from "../places.js";
import {
  fileFilter,
  listingOf,
  placeShowerOf,
  unitWarnings,
  type Listing,
  type QueryContext,
} from "./context.js";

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

/** The range is that of its name. */
export interface ShownSymbol extends PointRange {
  name: string;
  qualifiedName: string;
  kind: EntityKind;
  signature: string;
  isDefinition: boolean;
}

export interface SymbolFilter {
  kind?: EntityKind[];
  file?: string[];
  library?: boolean;
}

export async function symbols(
  context: QueryContext,
  name: string | undefined,
  { kind: kinds, file, library }: SymbolFilter,
): Promise<Listing<ShownSymbol>> {
  if (name !== undefined && name.length > MAX_QUERY)
    throw new UserError(`The name is longer than the limit of ${MAX_QUERY} characters.`);
  const filters = file?.map((written) => fileFilter(context, written));
  const found = await context.workspace.query(
    { needs: "project" },
    (snapshot) => {
      const table = snapshot.project.symbols;
      const files = filters?.map(({ isMatch }) =>
        table.paths.filter(isMatch).filter((path) => snapshot.holds(path)),
      );
      return {
        unmatched: filters?.find((_, at) => files![at]!.length === 0),
        all: listSymbols(snapshot, table, { name, kinds, paths: files?.flat(), library }),
      };
    },
    context.wait,
  );
  const { unmatched, all } = found.value;
  if (unmatched && !found.incomplete)
    throw new UserError(`No file in the index matches ${unmatched.written}.`);
  const words = { format: formatSymbol, noun: "symbol", ifNone: "No symbols found." };
  return listingOf({ ...found, value: all }, symbolShower(context), words);
}

export async function implementations(context: QueryContext, written: string): Promise<Listing<ShownSymbol>> {
  const found = await context.workspace.implementations(parseSubject(written, context.folder), context.wait);
  return listingOf(found, symbolShower(context), {
    format: formatSymbol,
    noun: "implementation",
    ifNone: `No implementations found for ${written}.`,
    warnings: await unitWarnings(context),
  });
}

export async function typeDefinitions(context: QueryContext, written: string): Promise<Listing<ShownSymbol>> {
  const found = await context.workspace.typeDefinition(parseSubject(written, context.folder), context.wait);
  const ifNone = `No type definition found for ${written}.`;
  return listingOf(found, symbolShower(context), { format: formatSymbol, noun: "type", ifNone });
}

export function symbolShower(context: QueryContext): (symbol: CodeSymbol) => ShownSymbol {
  const show = placeShowerOf(context);
  return (symbol) => {
    const { path, line, column, endLine, endColumn } = show({ path: symbol.path, range: symbol.range });
    const { name, kind, signature, isDefinition } = symbol;
    return {
      name,
      qualifiedName: qualifiedName(symbol),
      kind,
      path,
      line,
      column,
      endLine,
      endColumn,
      signature,
      isDefinition,
    };
  };
}

function formatSymbol(symbol: ShownSymbol): string {
  return printable(`${formatPoint(symbol)}: ${symbol.kind} ${symbol.qualifiedName}`);
}
