import { sortedBy } from "../../base/collections.js";
import { isFunction, qualifiedName } from "../../base/entity.js";
import { plural } from "../../base/listing.js";
import { Workspace } from "../../engine/api.js";
import {
  callPaths,
  callTree,
  type Bounds,
  type CallNode,
  type Cut,
  type Neighbours,
} from "../../features/call-graph.js";
import { Calls, type Call } from "../../features/calls.js";
import type { CodeSymbol } from "../../features/symbols.js";
import { parseSubject, placeShower, printable } from "../shared/places.js";
import { toDot, toSvg, type Arrow } from "./graph.js";
import { Exit, printJson, type CommonOptions } from "./open.js";
import { withContext } from "./listing.js";

export const DEFAULT_BOUNDS = { tree: { depth: 10, limit: 500 }, paths: { depth: 30, limit: 20 } };

interface CallsOptions extends CommonOptions, Partial<Bounds> {
  callers?: boolean;
  callbacks?: boolean;
  to?: string;
  library: boolean;
  format?: "text" | "dot" | "svg";
}

interface Point {
  path: string;
  line: number;
  column: number;
}

/** A function in the JSON output. */
export interface ShownFunction extends Point {
  name: string;
  kind: string;
  /** The call sites that link it to its parent in the tree. */
  sites: Point[];
  marks: string[];
}

interface ShownNode extends ShownFunction {
  children: ShownNode[];
}

interface Result {
  json: object;
  lines: string[];
  roots: ShownFunction[];
  arrows: Arrow[];
  cuts: Set<Cut>;
}

/** Runs `walk` on the call graph of the program that `root` is linked into. */
type Walker = <Value>(root: CodeSymbol, walk: (neighbours: Neighbours) => Value) => Promise<Value>;
type Show = (symbol: CodeSymbol, call?: Call) => ShownFunction;

export function calls(written: string, options: CallsOptions): Promise<number> {
  const { to, callers, format = "text" } = options;
  const [subject, goal] = [parseSubject(written), to === undefined ? undefined : parseSubject(to)];
  const defaults = DEFAULT_BOUNDS[goal ? "paths" : "tree"];
  const bounds = { depth: options.depth ?? defaults.depth, limit: options.limit ?? defaults.limit };
  return withContext(options, async ({ workspace, project: { root: folder } }) => {
    const roots = (await workspace.callablesAt(subject)).value;
    const goals = goal && (await workspace.callablesAt(goal)).value;
    const walker = walkerFor(workspace, options);
    const show = showerFor(folder);
    const result = goals
      ? await pathsOf(roots, goals, walker, show, bounds)
      : await treesOf(roots, walker, show, bounds, callers);
    const notes = [...result.cuts].map((cut) => noteOn(cut, bounds, goals ? "path" : "call"));
    const isFound = result.lines.length > 0;

    if (options.json) printJson({ ...result.json, cut: [...result.cuts] });
    else if (isFound && format === "text") console.log(result.lines.map(printable).join("\n"));
    else if (isFound) {
      const dot = toDot(result.roots, result.arrows, notes);
      console.log(format === "dot" ? dot : await toSvg(dot, result.arrows.length));
    }
    const unknown = roots.length === 0 ? written : goals?.length === 0 ? to : undefined;
    if (unknown !== undefined) console.error(`No function found for ${unknown}.`);
    else if (!isFound && notes.length === 0) console.error(`No call path leads from ${written} to ${to}.`);
    for (const note of notes) console.error(note);
    return isFound ? Exit.Found : Exit.NothingFound;
  });
}

async function treesOf(
  roots: CodeSymbol[],
  walker: Walker,
  show: Show,
  bounds: Bounds,
  callers = false,
): Promise<Result> {
  const result = { lines: [] as string[], arrows: [] as Arrow[], cuts: new Set<Cut>() };
  const visit = ({ symbol, call, children, end }: CallNode, lead: string, indent: string): ShownNode => {
    const shown = show(symbol, call);
    if (end === "recursive" || end === "repeated") shown.marks.push(end);
    else if (end) {
      shown.marks.push("cut");
      result.cuts.add(end);
    }
    result.lines.push(lead + lineFor(shown, callers ? shown.sites[0] : undefined));
    const below = children.map((child, at) => {
      const isLast = at === children.length - 1;
      const other = visit(child, indent + (isLast ? "└─ " : "├─ "), indent + (isLast ? "   " : "│  "));
      result.arrows.push({ from: callers ? other : shown, to: callers ? shown : other, marks: other.marks });
      return other;
    });
    return { ...shown, children: below };
  };
  // Overloads and namesakes share the limit.
  const trees: ShownNode[] = [];
  for (const root of roots) {
    const limit = bounds.limit - result.arrows.length;
    trees.push(
      visit(await walker(root, (neighbours) => callTree(root, neighbours, { ...bounds, limit })), "", ""),
    );
  }
  return { ...result, roots: trees, json: { roots: trees } };
}

async function pathsOf(
  roots: CodeSymbol[],
  goals: CodeSymbol[],
  walker: Walker,
  show: Show,
  bounds: Bounds,
): Promise<Result> {
  const found = await Promise.all(
    (goals.length > 0 ? roots : []).map((root) =>
      walker(root, (neighbours) => callPaths(root, goals, neighbours, bounds)),
    ),
  );
  const all = sortedBy(
    found.flatMap(({ paths }) => paths),
    (path) => [path.calls.length],
  );
  const cuts = new Set(found.flatMap((one) => [...one.cuts]));
  if (all.length > bounds.limit) cuts.add("limit");
  const paths = all.slice(0, bounds.limit).map((path) => ({
    depth: path.calls.length,
    functions: [show(path.from), ...path.calls.map((call) => show(call.symbol, call))],
  }));
  return {
    json: { paths },
    lines: paths.map(
      ({ depth, functions }) =>
        `depth ${depth}: ${functions.map((one) => one.name + marksOf(one)).join(" → ")}`,
    ),
    roots: paths.flatMap(({ functions }) => [functions[0]!, functions.at(-1)!]),
    arrows: paths.flatMap(({ functions }) =>
      functions.slice(1).map((to, at) => ({ from: functions[at]!, to, marks: to.marks })),
    ),
    cuts,
  };
}

function walkerFor(workspace: Workspace, { callers, callbacks, library }: CallsOptions): Walker {
  return async (root, walk) => {
    const { value } = await workspace.query({ scope: { path: root.path }, needs: "uses" }, (snapshot) => {
      const graph = new Calls(snapshot, { ...snapshot.project.settings, overrides: true, callbacks });
      return walk((symbol) => {
        const all = callers ? graph.callersOf(symbol) : graph.calleesOf(symbol);
        return all.filter((call) => library || !call.symbol.isLibrary);
      });
    });
    return value;
  };
}

function showerFor(root: string): Show {
  const show = placeShower(root);
  const pointOf = ({ path, range }: Call["sites"][number]): Point => {
    const { line, column, path: shown } = show({ path, range });
    return { path: shown, line, column };
  };
  return (symbol, call) => {
    const marks = {
      virtual: call?.isThroughBase,
      address: call?.isAddress,
      inactive: call?.isInactive,
      [symbol.kind]: !isFunction(symbol.kind),
      library: symbol.isLibrary,
    };
    return {
      name: qualifiedName(symbol),
      kind: symbol.kind,
      ...pointOf(symbol),
      sites: call?.sites.map(pointOf) ?? [],
      marks: Object.keys(marks).filter((mark) => marks[mark]),
    };
  };
}

function lineFor(shown: ShownFunction, { path, line, column }: Point = shown): string {
  return `${shown.name}  ${path}:${line}:${column}${marksOf(shown, "  ")}`;
}

function marksOf({ marks }: ShownFunction, gap = " "): string {
  return marks.length > 0 ? `${gap}[${marks.join("; ")}]` : "";
}

function noteOn(cut: Cut, { depth, limit }: Bounds, noun: string): string {
  if (cut === "depth") return `Cut at depth ${depth}; --depth goes further.`;
  if (cut === "limit") return `Cut at ${plural(limit, noun)}; --limit gives more.`;
  return "Cut short: there are too many ways to try them all.";
}
