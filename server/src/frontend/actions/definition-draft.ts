import type { DefinitionDraft } from "../../base/action.js";
import { sortedBy } from "../../base/collections.js";
import { isSource } from "../../build/flags/language.js";
import { endWithComments } from "../../syntax/code-style.js";
import { conditionsAround } from "../../syntax/includes.js";
import { declarationsIn } from "../ast/inlay-hints.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import { definitionHead, headTokensOf, type HeadTokens } from "./function-head.js";
import { isClass, isFunction, parentsOf, type Node } from "./node.js";
import type { Selection } from "./selection.js";

const MAX_NEIGHBOURS = 8;
/** How far around a free function its neighbours are looked for. */
const NEIGHBOURHOOD_BYTES = 3000;

/** The function in whose head the selection is, unless it is local. */
export function functionAt(selection: Selection): { node: Node; head: HeadTokens } | undefined {
  const node = selection.nodes.find(isFunction);
  if (!node || node.ancestors.some(isFunction) || node.cursor.isInvalid) return undefined;
  const body = node.children.at(-1);
  if (body?.kind === CursorKind.CompoundStmt && selection.first >= body.first) return undefined;
  const head = headTokensOf(selection, node);
  return head && selection.first <= head.last ? { node, head } : undefined;
}

export function draftDefinition(
  selection: Selection,
  node: Node,
  head: HeadTokens,
): DefinitionDraft | undefined {
  const { source, file, unit } = selection;
  const { cursor } = node;
  const scopes = parentsOf(cursor).filter(({ kind }) => kind === CursorKind.Namespace);
  const namespaces = scopes.flatMap(({ spelling }) => (/^\w/.test(spelling) ? spelling : [])).reverse();
  const heads = [...namespaces, ""].map((_, open) =>
    definitionHead(selection, node, head, namespaces.slice(open)),
  );
  const entity = unit.scan.entities.of(cursor)?.id;
  const root = node.ancestors.at(-1) ?? node;
  if (heads.includes(undefined) || entity === undefined) return undefined;
  // The definition would need the same condition.
  const conditions = conditionsAround(source, node.first);
  if (conditions > conditionsAround(source, root.first)) return undefined;

  const { templates, lead, declarator } = heads[0]!;
  const isMember = isClass(cursor.parent);
  const isDeduced = /\bauto\b/.test(lead) && !declarator.includes("->");
  const isImplied = templates !== "" || /\b(?:constexpr|consteval|static)\b/.test(lead);
  const isInline = selection.wordsIn(node.first, head.name).includes("inline");
  const isInternal = scopes.length > namespaces.length;
  return {
    entity,
    name: source.rangeOf(head.name).start,
    neighbours: neighboursOf(selection, node),
    namespaces,
    heads: heads.flatMap((one) => one ?? []),
    isMember,
    mustStay:
      isSource(file.path) ||
      isImplied ||
      isDeduced ||
      isInternal ||
      conditions > 0 ||
      (isInline && !cursor.isDefinition),
    isPrivate: isSource(file.path) && (isMember || isImplied || isInternal),
    needsInline: !isSource(file.path) && (!isImplied || isInline),
    ownPlace: source.lines.position(ownPlaceOf(selection, root)),
  };
}

/** A class is followed by its methods. A prototype in a source is usually far above its definition. */
function ownPlaceOf({ source, file }: Selection, root: Node): number {
  const { tokens, brackets } = source;
  let end = root.last;
  while (end < tokens.count && source.word(end) !== ";") end = tokens.next(source.closing(end) ?? end);
  if (isClass(root) || !isSource(file.path) || conditionsAround(source, end) > 0)
    return endWithComments(source, end);
  const block = brackets.enclosing(root.first);
  return tokens.end((block === undefined ? tokens.count : (source.closing(block) ?? tokens.count)) - 1);
}

function neighboursOf(selection: Selection, node: Node): DefinitionDraft["neighbours"] {
  const { files, file, source, unit } = selection;
  const offset = source.tokens.start(node.first);
  const record = node.ancestors.find(isClass);
  const all: Cursor[] = record
    ? record.children.map(({ cursor }) => cursor)
    : [
        ...declarationsIn(files, file, [
          Math.max(0, offset - NEIGHBOURHOOD_BYTES),
          offset + NEIGHBOURHOOD_BYTES,
        ]),
      ];
  const scope = node.cursor.parent?.usr;
  const placed = all
    .filter((other) => isFunction(other) && other.parent?.usr === scope && other.usr !== node.cursor.usr)
    .filter(({ isDefinition }) => !isDefinition)
    .map((other) => ({ other, distance: (files.placeOf(other.location)?.offset ?? 0) - offset }));
  const [before, after] = [true, false].map((isBefore) =>
    sortedBy(
      placed.filter(({ distance }) => distance < 0 === isBefore),
      ({ distance }) => [Math.abs(distance)],
    ),
  );
  return [...before!.slice(0, MAX_NEIGHBOURS / 2), ...after!.slice(0, MAX_NEIGHBOURS / 2)].flatMap(
    ({ other, distance }) => {
      const entity = unit.scan.entities.of(other)?.id;
      return entity === undefined ? [] : { entity, isBefore: distance < 0 };
    },
  );
}
