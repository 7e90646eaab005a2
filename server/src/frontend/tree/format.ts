import type { Point } from "./points.js";
import type { NodeSummary } from "./summary.js";

/** As in `[Decl: Function sum | Stmt: DeclRefExpr total] <b.c:7:10, b.c:7:10>`. */
export function formatSummary({ declaration, statement, start, last }: NodeSummary): string {
  const parts = [`Decl: ${declaration.kind} ${declaration.name}`.trimEnd()];
  if (statement) parts.push(`Stmt: ${statement.kind} ${statement.text}`.trimEnd());
  return `[${parts.join(" | ")}] <${formatPoint(start)}, ${formatPoint(last)}>`;
}

export function formatPoint({ path, line, column }: Point): string {
  return `${path}:${line}:${column}`;
}
