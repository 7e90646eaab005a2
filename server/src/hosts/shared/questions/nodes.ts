import { nodeKindsFor } from "../../../base/node-kinds.js";
import type { FoundNode } from "../../../base/node-query.js";
import { formatPoint } from "../../../base/node-summary.js";
import { UserError } from "../../../base/problem.js";
import { findNodes } from "../../../engine/api.js";
import { MAX_QUERY } from "../../../features/symbol-query.js";
import { printable } from "../places.js";
import { fileFilter, pathShowerOf, type QueryContext } from "./context.js";

export interface NodeFilter {
  /** Each may be a list with commas. */
  kind?: string[];
  name?: string;
  type?: string;
  file?: string[];
  in?: string;
}

export type ShownNode = Omit<FoundNode, "key">;

/** Yields the nodes of one unit after another. */
export async function* nodes(
  context: QueryContext,
  filter: NodeFilter,
  onWarning: (message: string) => void,
): AsyncGenerator<ShownNode[], undefined> {
  const { name, type, in: within } = filter;
  for (const [what, text] of Object.entries({ name, type, function: within })) {
    if (text?.trim() === "") throw new UserError(`The ${what} cannot be empty.`);
    if (text !== undefined && text.length > MAX_QUERY)
      throw new UserError(`The ${what} is longer than the limit of ${MAX_QUERY} characters.`);
  }
  const kinds = filter.kind?.flatMap((list) => list.split(",")).flatMap(nodeKindsFor);
  const files = filter.file?.map((written) => fileFilter(context, written));
  const showPath = pathShowerOf(context);
  for await (const found of findNodes(
    context.project,
    { kinds, name, type, within, files },
    { ...context.wait, onWarning },
  )) {
    yield found.map(
      ({ kind, name, path, line, column, endLine, endColumn, type, value, text, declaration }) => {
        const place = { path: showPath(path), line, column, endLine, endColumn };
        return { kind, name, ...place, type, value, text, declaration };
      },
    );
  }
}

export function formatNode(node: ShownNode): string {
  const { kind, name, endLine, endColumn, type, value, text, declaration } = node;
  const facts = [
    type !== null && `type ${type}`,
    value !== null && String(value) !== text && `value ${value}`,
    declaration && `in ${declaration.name}`,
  ].filter(Boolean);
  const head = `${formatPoint(node)}-${endLine}:${endColumn}: ${kind}${name && ` ${name}`}`;
  return printable(`${head}: ${text}${facts.length > 0 ? `  [${facts.join("; ")}]` : ""}`);
}
