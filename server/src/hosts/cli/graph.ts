import { basename, isAbsolute } from "node:path";
import { uniqueBy } from "../../base/collections.js";
import { UserError } from "../../base/problem.js";
import { printable } from "../shared/places.js";
import type { Arrow, ShownFunction } from "../shared/questions/calls.js";
import type { ShownInclude } from "../shared/questions/includes.js";

/** Graphviz needs minutes for more, and nobody could read the picture. */
const MAX_DRAWN = 2000;
/** Typed as `string` so that it is not bundled: it contains Graphviz, which has another licence. */
const GRAPHVIZ: string = "@viz-js/viz";

interface Box {
  key: string;
  lines: string[];
  tooltip: string;
  isRoot: boolean;
  isLibrary: boolean;
}

/** The calls in Graphviz's language. `roots` stand out, and `notes` go below the picture. */
export function toDot(roots: ShownFunction[], arrows: Arrow[], notes: string[]): string {
  const all = [...roots, ...arrows.flatMap(({ from, to }) => [from, to])];
  const emphasised = new Set(roots.map(keyOf));
  const cut = new Set(all.filter(({ marks }) => marks.includes("cut")).map(keyOf));
  const boxes = uniqueBy(all, keyOf).map((one): Box => {
    const { name, path, line, marks } = one;
    const [key, isLibrary] = [keyOf(one), marks.includes("library")];
    const lines = [cut.has(key) ? `${name} …` : name, ...(isLibrary ? [] : [`${basename(path)}:${line}`])];
    return { key, lines, tooltip: `${path}:${line}`, isRoot: emphasised.has(key), isLibrary };
  });
  const links = arrows.map(({ from, to, marks }) => ({
    from: keyOf(from),
    to: keyOf(to),
    style: styleOf(marks),
  }));
  return digraph("calls", boxes, links, notes);
}

/** The same for `#include` lines. A path that is absolute is outside the project. */
export function includesToDot(root: string, includes: ShownInclude[], notes: string[]): string {
  const paths = new Set([root, ...includes.flatMap(({ path, header }) => [path, header])]);
  const boxes = [...paths].map((path): Box => ({
    key: path,
    lines: [path],
    tooltip: path,
    isRoot: path === root,
    isLibrary: isAbsolute(path),
  }));
  const links = includes.map(({ path, header }) => ({ from: path, to: header, style: "" }));
  return digraph("includes", boxes, links, notes);
}

function styleOf(marks: string[]): string {
  if (marks.includes("inactive")) return " [style=dotted]";
  if (marks.includes("indirect")) return ' [style=dashed, arrowhead=empty, color="#b4560f"]';
  return marks.includes("virtual") || marks.includes("address") ? " [style=dashed]" : "";
}

function digraph(
  name: string,
  boxes: Box[],
  links: { from: string; to: string; style: string }[],
  notes: string[],
): string {
  const ids = new Map(boxes.map(({ key }, at) => [key, `n${at}`]));
  const nodes = boxes.map(({ key, lines, tooltip, isRoot, isLibrary }) => {
    const attributes = [
      `label=${quoted(...lines)}`,
      // Graphviz expands the escapes of a tooltip twice.
      `tooltip=${quoted(tooltip.replaceAll("\\", "\\\\"))}`,
      isRoot ? 'fillcolor="#ffe8a3"' : isLibrary && 'fillcolor="#f2f2f2", fontcolor="#606060"',
    ];
    return `${ids.get(key)} [${attributes.filter(Boolean).join(", ")}];`;
  });
  const edges = links.map(({ from, to, style }) => `${ids.get(from)} -> ${ids.get(to)}${style};`);
  const statements = [
    `graph [rankdir=LR, pad=0.2, nodesep=0.15, fontname="Helvetica", fontsize=11, label=${quoted(...notes)}];`,
    'node [shape=box, style="rounded,filled", fillcolor="#e4eefb", color="#7b8aa0", fontname="Helvetica", fontsize=11, height=0.3, margin="0.22,0.05"];',
    'edge [color="#5a6678", arrowsize=0.7];',
    ...nodes,
    ...new Set(edges),
  ];
  return [`digraph ${name} {`, ...statements.map((statement) => `  ${statement}`), "}"].join("\n");
}

export async function toSvg(dot: string, arrows: number): Promise<string> {
  if (arrows > MAX_DRAWN)
    throw new UserError(
      `${arrows} arrows are more than the ${MAX_DRAWN} that can be drawn. Lower --limit, or use --format dot.`,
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
