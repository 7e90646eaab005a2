import { basename } from "node:path";
import { uniqueBy } from "../../base/collections.js";
import { UserError } from "../../base/problem.js";
import { printable } from "../shared/places.js";
import type { Arrow, ShownFunction } from "../shared/questions/calls.js";

/** Graphviz needs minutes for more, and nobody could read the picture. */
const MAX_DRAWN = 2000;
/** Typed as `string` so that it is not bundled: it contains Graphviz, which has another licence. */
const GRAPHVIZ: string = "@viz-js/viz";

/** The calls in Graphviz's language. `roots` stand out, and `notes` go below the picture. */
export function toDot(roots: ShownFunction[], arrows: Arrow[], notes: string[]): string {
  const all = [...roots, ...arrows.flatMap(({ from, to }) => [from, to])];
  const functions = uniqueBy(all, keyOf);
  const ids = new Map(functions.map((one, at) => [keyOf(one), `n${at}`]));
  const emphasised = new Set(roots.map(keyOf));
  const cut = new Set(all.filter(({ marks }) => marks.includes("cut")).map(keyOf));
  const nodes = functions.map((one) => {
    const { name, path, line, marks } = one;
    const isLibrary = marks.includes("library");
    const title = cut.has(keyOf(one)) ? `${name} …` : name;
    const attributes = [
      `label=${quoted(title, ...(isLibrary ? [] : [`${basename(path)}:${line}`]))}`,
      // Graphviz expands the escapes of a tooltip twice.
      `tooltip=${quoted(`${path}:${line}`.replaceAll("\\", "\\\\"))}`,
      emphasised.has(keyOf(one))
        ? 'fillcolor="#ffe8a3"'
        : isLibrary && 'fillcolor="#f2f2f2", fontcolor="#606060"',
    ];
    return `${ids.get(keyOf(one))} [${attributes.filter(Boolean).join(", ")}];`;
  });
  const edges = arrows.map(({ from, to, marks }) => {
    const style = marks.includes("inactive")
      ? " [style=dotted]"
      : marks.includes("indirect")
        ? ' [style=dashed, arrowhead=empty, color="#b4560f"]'
        : marks.includes("virtual") || marks.includes("address")
          ? " [style=dashed]"
          : "";
    return `${ids.get(keyOf(from))} -> ${ids.get(keyOf(to))}${style};`;
  });
  const statements = [
    `graph [rankdir=LR, pad=0.2, nodesep=0.15, fontname="Helvetica", fontsize=11, label=${quoted(...notes)}];`,
    'node [shape=box, style="rounded,filled", fillcolor="#e4eefb", color="#7b8aa0", fontname="Helvetica", fontsize=11, height=0.3, margin="0.22,0.05"];',
    'edge [color="#5a6678", arrowsize=0.7];',
    ...nodes,
    ...new Set(edges),
  ];
  return ["digraph calls {", ...statements.map((statement) => `  ${statement}`), "}"].join("\n");
}

export async function toSvg(dot: string, arrows: number): Promise<string> {
  if (arrows > MAX_DRAWN)
    throw new UserError(
      `${arrows} calls are more than the ${MAX_DRAWN} that can be drawn. Lower --limit, or use --format dot.`,
    );
  const viz = (await import(GRAPHVIZ).catch(() => {
    throw new UserError(
      `Drawing needs the package ${GRAPHVIZ}, which is not installed. --format dot works without it.`,
    );
  })) as typeof import("@viz-js/viz");
  return (await viz.instance()).renderString(dot, { format: "svg" }).trimEnd();
}

function keyOf({ name, path, line, column }: ShownFunction): string {
  return `${name} ${line}:${column}:${path}`;
}

/** Graphviz expands escapes and HTML entities, and copies characters that XML forbids into the SVG. */
function quoted(...lines: string[]): string {
  const escaped = lines.map((line) =>
    printable(line)
      .replace(/[\p{Cs}\uFFFE\uFFFF]/gu, "\uFFFD")
      .replace(/["\\]/g, "\\$&")
      .replaceAll("&", "&amp;"),
  );
  return `"${escaped.join("\\n")}"`;
}
