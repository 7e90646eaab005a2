import { uniqueBy } from "../../base/collections.js";
import { nameAt } from "../ast/facts-builder.js";
import { NodeFinder } from "../ast/node-finder.js";
import { asWritten } from "../ast/probe.js";
import { Visit, type Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import { isInMacro } from "../clang/parse.js";
import type { Type } from "../clang/type.js";
import type { Site } from "./meaning.js";

/** The innermost node at a token. Inside a template it is the template's own, and not that of some instantiation. */
export function nodeAt({ scan, file, token }: Site): Cursor | undefined {
  const found = file.cursorAt(token);
  const node = found && asWritten(scan, nameAt(file, token), found);
  return node?.isExpression && scan.holderOf(node.parent).instantiated ? undefined : node;
}

/** The offsets at which a node starts and ends, if both are in the site's file. */
export function spanOf({ scan, file }: Site, node: Cursor): [number, number] | undefined {
  const [start, end] = node.extent.map((location) => scan.files.placeOf(location));
  return start?.file === file && end?.file === file ? [start.offset, end.offset] : undefined;
}

/** Calls `onNode` for the nodes that may overlap the tokens, outermost first. */
export function visitAround(site: Site, last: number, onNode: (node: Cursor) => Visit): void {
  const { scan, file, token } = site;
  const { source } = file;
  // A macro may put its arguments in any order, so an extent says nothing inside its call.
  const call = source.brackets
    .ancestors(token)
    .findLast((opening) => source.word(opening) === "(" && source.isIdentifier(opening - 1));
  const from = source.tokens.start(call === undefined ? token : call - 1);
  const to = source.tokens.end(Math.max(last, (call && source.closing(call)) ?? last));
  const visit = (node: Cursor): Visit => {
    const span = spanOf(site, node);
    return span && (span[0] > to || span[1] < from) ? Visit.Next : onNode(node);
  };
  for (const root of new NodeFinder(scan.files, file).roots)
    if (visit(root) === Visit.Descend) root.visit(visit);
}

/** The one expression that the tokens from the site's to `last` make up, also by way of macros, as it is converted. */
export function expressionUpTo(site: Site, last: number): Cursor | undefined {
  const { tokens } = site.file.source;
  const [from, to] = [tokens.start(site.token), tokens.end(last)];
  const inside: Cursor[] = [];
  visitAround(site, last, (node) => {
    const span = node.isExpression ? spanOf(site, node) : undefined;
    if (!span?.every((offset) => from <= offset && offset <= to)) return Visit.Descend;
    inside.push(node);
    return Visit.Next;
  });
  // A macro around the tokens may repeat them.
  const distinct = uniqueBy(inside, ({ extent: [start] }) =>
    isInMacro(start) ? site.scan.files.spellingOf(start)?.offset : start,
  );
  return distinct.length === 1 ? distinct[0] : undefined;
}

/** An implicit conversion is a node with the extent of its operand. */
export function withoutConversions(node: Cursor): Cursor {
  const [inner, other] = node.children;
  const isImplicit = inner?.isExpression && !other && inner.extent.join() === node.extent.join();
  return isImplicit ? withoutConversions(inner) : node;
}

/** libclang has no way from the type `T` to its declaration, so that is sought in the templates around the site. */
export function templateParameterOf(site: Site, { innermost }: Type): Cursor | undefined {
  if (innermost.declaration || !innermost.canonical.spelling.includes("type-parameter-")) return undefined;
  const name = innermost.spelling.replace(/^(?:const |volatile )*|\.\.\.$/g, "");
  let found: Cursor | undefined;
  visitAround(site, site.token, (node) => {
    const own = node.isDeclaration ? node.children : [];
    found =
      own.find((one) => one.kind === CursorKind.TemplateTypeParameter && one.spelling === name) ?? found;
    return Visit.Descend;
  });
  return found;
}
