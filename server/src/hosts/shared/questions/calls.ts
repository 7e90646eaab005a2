import { sortedBy } from "../../../base/collections.js";
import { isFunction, qualifiedName } from "../../../base/entity.js";
import { plural } from "../../../base/listing.js";
import type { Snapshot } from "../../../engine/api.js";
import {
  callPaths,
  callTree,
  type Bounds,
  type CallNode,
  type Cut,
  type Neighbours,
} from "../../../features/call-graph.js";
import { Calls, type Call } from "../../../features/calls.js";
import type { CodeSymbol } from "../../../features/symbols.js";
import { parseSubject, printable } from "../places.js";
import { placeShowerOf, unitWarnings, warningsFor, type QueryContext } from "./context.js";

export const DEFAULT_BOUNDS = { tree: { depth: 10, limit: 500 }, paths: { depth: 30, limit: 20 } };

export interface CallQuestion extends Partial<Bounds> {
  callers?: boolean;
  to?: string;
  callbacks?: boolean;
  library?: boolean;
  indirect?: boolean;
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
  /** For an indirect call, the fields and variables that are called. */
  through?: string[];
}

interface ShownNode extends ShownFunction {
  children: ShownNode[];
}

export interface Arrow {
  from: ShownFunction;
  to: ShownFunction;
  marks: string[];
}

interface Result {
  json: { roots?: ShownNode[]; paths?: { depth: number; functions: ShownFunction[] }[] };
  lines: string[];
  roots: ShownFunction[];
  arrows: Arrow[];
  cuts: Set<Cut>;
}

interface CallGraph extends Omit<Result, "cuts"> {
  json: Result["json"] & { cut: Cut[] };
  /** Each note is a sentence without its end, where a host says how to get more. */
  cuts: { cut: Cut; note: string }[];
  ifNone: string;
  warnings: string[];
}

/** Runs `walk` on the call graph of the program that `root` is linked into. */
type Walker = <Value>(root: CodeSymbol, walk: (neighbours: Neighbours) => Value) => Promise<Value>;
type Show = (symbol: CodeSymbol, call?: Call) => ShownFunction;

/** The tree of a function's callees or callers, or with `to` the paths to another. */
export async function callGraph(
  context: QueryContext,
  written: string,
  question: CallQuestion,
): Promise<CallGraph> {
  const { workspace, folder, wait } = context;
  const { to, callers } = question;
  const [subject, goal] = [
    parseSubject(written, folder),
    to === undefined ? undefined : parseSubject(to, folder),
  ];
  const defaults = DEFAULT_BOUNDS[goal ? "paths" : "tree"];
  const bounds = { depth: question.depth ?? defaults.depth, limit: question.limit ?? defaults.limit };
  let incomplete: string | undefined;
  const valueOf = <Value>(answer: { value: Value; incomplete?: string }): Value => {
    incomplete ??= answer.incomplete;
    return answer.value;
  };
  const roots = valueOf(await workspace.callablesAt(subject, wait));
  const goals = goal && valueOf(await workspace.callablesAt(goal, wait));
  const walker: Walker = async (root, walk) => {
    const scope = { path: root.path };
    return valueOf(
      await workspace.query(
        { scope, needs: "uses" },
        (snapshot) => walk(neighboursIn(snapshot, root, question)),
        wait,
      ),
    );
  };
  const show = showerFor(context);
  const result = goals
    ? await pathsOf(roots, goals, walker, show, bounds)
    : await treesOf(roots, walker, show, bounds, callers);
  const unknown = roots.length === 0 ? written : goals?.length === 0 ? to : undefined;
  return {
    ...result,
    json: { ...result.json, cut: [...result.cuts] },
    lines: result.lines.map(printable),
    cuts: [...result.cuts].map((cut) => ({ cut, note: noteOn(cut, bounds, goals ? "path" : "call") })),
    ifNone:
      unknown === undefined
        ? `No call path leads from ${written} to ${to}.`
        : `No function found for ${unknown}.`,
    warnings: [...warningsFor(incomplete), ...(await unitWarnings(context))],
  };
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

function neighboursIn(snapshot: Snapshot, root: CodeSymbol, question: CallQuestion): Neighbours {
  const { callers, callbacks, indirect, library = true } = question;
  const graph = new Calls(snapshot, { ...snapshot.project.settings, overrides: true, callbacks, indirect });
  const neighbours = graph.neighbours(root, callers ? "callers" : "callees");
  return (symbol) => neighbours(symbol).filter((call) => library || !call.symbol.isLibrary);
}

function showerFor(context: QueryContext): Show {
  const show = placeShowerOf(context);
  const pointOf = ({ path, range }: Call["sites"][number]): Point => {
    const { line, column, path: shown } = show({ path, range });
    return { path: shown, line, column };
  };
  return (symbol, call) => {
    const marks = {
      virtual: call?.isThroughBase,
      indirect: call?.isIndirect,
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
      ...(call?.isIndirect && { through: call.through }),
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
  if (cut === "depth") return `Cut at depth ${depth}`;
  if (cut === "limit") return `Cut at ${plural(limit, noun)}`;
  return "Cut short: there are too many ways to try them all";
}
