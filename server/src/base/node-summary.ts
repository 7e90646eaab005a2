export interface Point {
  path: string;
  line: number;
  column: number;
}

/** The end is the first place behind it. */
export interface PointRange extends Point {
  endLine: number;
  endColumn: number;
}

/** A node as Clang's Index library describes it. Kinds are the names of Clang's classes. */
export interface NodeSummary {
  declaration: { kind: string; name: string };
  statement: { kind: string; text: string } | null;
  /** A declaration's name, or a statement's first token. */
  start: Point;
  /** The start of the last token. */
  last: Point;
}

/** As in `[Decl: Function sum | Stmt: DeclRefExpr total] <b.c:7:10, b.c:7:10>`. */
export function formatSummary({ declaration, statement, start, last }: NodeSummary): string {
  const parts = [`Decl: ${declaration.kind} ${declaration.name}`.trimEnd()];
  if (statement) parts.push(`Stmt: ${statement.kind} ${statement.text}`.trimEnd());
  return `[${parts.join(" | ")}] <${formatPoint(start)}, ${formatPoint(last)}>`;
}

export function formatPoint({ path, line, column }: Point): string {
  return `${path}:${line}:${column}`;
}
