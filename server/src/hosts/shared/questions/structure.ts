import { qualifiedName } from "../../../base/entity.js";
import { formatPoint, type PointRange } from "../../../base/node-summary.js";
import { findIncluder } from "../../../engine/api.js";
import { definitionTexts } from "../../../features/definition-text.js";
import type { OutlineItem } from "../../../features/outline.js";
import { typeTree, type Direction } from "../../../features/type-tree.js";
import { parseSubject, printable, sourcePath } from "../places.js";
import { listingOf, placeShowerOf, unitWarnings, type Listing, type QueryContext } from "./context.js";
import { symbolShower, type ShownSymbol } from "./symbols.js";

/** The place is that of its name, and the end that of its code. */
export interface ShownOutlineItem extends PointRange {
  name: string;
  qualifiedName: string;
  kind: string;
  detail: string | null;
  depth: number;
}

export interface ShownRelative extends ShownSymbol {
  relation: "self" | Direction;
  depth: number;
  isRepeated: boolean;
}

/** The range is that of `text`. */
export interface ShownSource extends ShownSymbol {
  comment: string | null;
  text: string;
}

export async function outline(context: QueryContext, file: string): Promise<Listing<ShownOutlineItem>> {
  const path = sourcePath(file, context.folder);
  await findIncluder(context.project, path, context.wait?.signal);
  const found = await context.workspace.outline(path, context.wait);
  const flatten = (items: OutlineItem[], depth: number): { item: OutlineItem; depth: number }[] =>
    items.flatMap((item) => [{ item, depth }, ...flatten(item.children, depth + 1)]);
  const show = placeShowerOf(context);
  return listingOf(
    { ...found, value: flatten(found.value, 0) },
    ({ item: { name, kind, detail = null, range, extent, symbol }, depth }): ShownOutlineItem => {
      const {
        path: shown,
        line,
        column,
        endLine,
        endColumn,
      } = show({ path, range: { ...range, end: extent.end } });
      const names = { name, qualifiedName: symbol?.name ? qualifiedName(symbol) : name };
      return { ...names, kind, detail, depth, path: shown, line, column, endLine, endColumn };
    },
    { format: formatOutlineItem, noun: "symbol", ifNone: `${file} declares nothing.` },
  );
}

export async function hierarchy(
  context: QueryContext,
  written: string,
  { bases, derived }: { bases?: boolean; derived?: boolean },
): Promise<Listing<ShownRelative>> {
  const scope = parseSubject(written, context.folder);
  const directions: Direction[] =
    bases && !derived ? ["base"] : derived && !bases ? ["derived"] : ["base", "derived"];
  const needs = directions.includes("derived") ? "uses" : "definitions";
  const found = await context.workspace.query(
    { scope, needs },
    (snapshot) => typeTree(snapshot, scope, directions),
    context.wait,
  );
  const show = symbolShower(context);
  return listingOf(found, ({ symbol, ...entry }) => ({ ...show(symbol), ...entry }), {
    format: formatRelative,
    noun: "type",
    ifNone: `No class found for ${written}.`,
    warnings: needs === "uses" ? await unitWarnings(context) : [],
  });
}

export async function source(context: QueryContext, written: string): Promise<Listing<ShownSource>> {
  const scope = parseSubject(written, context.folder);
  const found = await context.workspace.query(
    { scope, needs: "definitions" },
    (snapshot) => definitionTexts(snapshot, scope),
    context.wait,
  );
  const show = symbolShower(context);
  return listingOf(
    found,
    ({ symbol, extent, code, comments }) => ({
      ...show({ ...symbol, range: extent }),
      comment: comments.join("\n") || null,
      text: code,
    }),
    { format: formatSource, noun: "definition", ifNone: `No definition found for ${written}.` },
  );
}

function formatOutlineItem({ name, kind, detail, depth, line, column, endLine }: ShownOutlineItem): string {
  const type = detail === null || detail === kind ? "" : `: ${detail}`;
  return printable(
    `${"  ".repeat(depth)}${kind} ${name}${type}  ${line}:${column}${endLine > line ? `-${endLine}` : ""}`,
  );
}

function formatRelative(one: ShownRelative): string {
  const { relation, depth, kind, qualifiedName: name, isRepeated } = one;
  const lead = "  ".repeat(depth) + (relation === "self" ? kind : relation);
  return printable(`${lead} ${name}  ${formatPoint(one)}${isRepeated ? "  [repeated]" : ""}`);
}

function formatSource(one: ShownSource): string {
  const mark = one.isDefinition ? "" : " (only declared)";
  const heading = `${formatPoint(one)}-${one.endLine}:${one.endColumn}: ${one.kind} ${one.qualifiedName}${mark}`;
  return [
    printable(heading),
    ...[one.comment ?? [], one.text].flat().flatMap((text) => text.split("\n").map(printable)),
  ].join("\n");
}
