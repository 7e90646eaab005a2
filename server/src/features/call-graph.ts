import { append, memoize } from "../base/collections.js";
import type { Call } from "./calls.js";
import { symbolKey, type CodeSymbol } from "./symbols.js";

/** The callees of a function, or its callers. */
export type Neighbours = (symbol: CodeSymbol) => Call[];

export interface Bounds {
  /** In calls. */
  depth: number;
  /** The calls of a tree, or the number of paths. */
  limit: number;
}

/** Which bound kept something out. `effort` is that of the search itself. */
export type Cut = "depth" | "limit" | "effort";

export interface CallNode {
  symbol: CodeSymbol;
  /** What joins it to the node before. The first has none. */
  call?: Call;
  children: CallNode[];
  /** Why it lacks children: it stands above itself, has them elsewhere in the tree, or met a bound. */
  end?: "recursive" | "repeated" | Cut;
}

export interface CallPaths {
  /** Shortest first. Each holds its calls, and so lacks the function that it starts from. */
  paths: { from: CodeSymbol; calls: Call[] }[];
  cuts: Set<Cut>;
}

/** A dense graph has more paths than could ever be tried. */
const MAX_STEPS = 2_000_000;

/** Grows level by level, so that a limit takes the deepest calls, and each function is opened where it is nearest. */
export function callTree(root: CodeSymbol, neighboursOf: Neighbours, { depth, limit }: Bounds): CallNode {
  const tree: CallNode = { symbol: root, children: [] };
  const queue = [{ node: tree, above: [] as string[] }];
  const hasCalls = new Map<string, boolean>();
  for (const { node, above } of queue) {
    const key = symbolKey(node.symbol);
    if (hasCalls.has(key)) {
      if (hasCalls.get(key)) node.end = above.includes(key) ? "recursive" : "repeated";
      continue;
    }
    const calls = neighboursOf(node.symbol);
    hasCalls.set(key, calls.length > 0);
    const room = above.length < depth ? limit - (queue.length - 1) : 0;
    if (calls.length > room) node.end = above.length < depth ? "limit" : "depth";
    node.children = calls.slice(0, room).map((call) => ({ symbol: call.symbol, call, children: [] }));
    const line = [...above, key];
    for (const child of node.children) queue.push({ node: child, above: line });
  }
  return tree;
}

/** The ways from one function to any of `goals` that pass no function twice. */
export function callPaths(
  from: CodeSymbol,
  goals: CodeSymbol[],
  neighbours: Neighbours,
  bounds: Bounds,
): CallPaths {
  const wanted = new Set(goals.map(symbolKey));
  const { edgesOf, distances } = explore(from, wanted, neighbours);
  const found: CallPaths = { paths: [], cuts: new Set() };
  const trail: Call[] = [];
  const passed = new Set([symbolKey(from)]);
  let steps = 0;

  /** Whether a goal can be reached from `key` without crossing the trail. */
  const leadsOn = (key: string): boolean => {
    const reached = new Set([key]);
    for (const at of reached) {
      if (wanted.has(at)) return true;
      for (const edge of edgesOf(at))
        if (!passed.has(edge.key) || wanted.has(edge.key)) reached.add(edge.key);
      steps++;
    }
    return false;
  };
  /** Adds the paths of just `length` calls, and returns whether there are longer ones. */
  const walk = (at: string, length: number): boolean => {
    let hasLonger = false;
    for (const { key, call } of edgesOf(at)) {
      if (found.cuts.size > 0) break;
      if (++steps > MAX_STEPS) found.cuts.add("effort");
      if (wanted.has(key)) {
        if (trail.length + 1 < length) continue;
        if (found.paths.length === bounds.limit) found.cuts.add("limit");
        else found.paths.push({ from, calls: [...trail, call] });
      } else if (passed.has(key)) continue;
      else if (trail.length + 1 + distances.get(key)! > length) hasLonger ||= leadsOn(key);
      else {
        trail.push(call);
        passed.add(key);
        if (walk(key, length)) hasLonger = true;
        passed.delete(key);
        trail.pop();
      }
    }
    return hasLonger;
  };
  for (let length = 1; walk(symbolKey(from), length) && found.cuts.size === 0; length++) {
    if (length === bounds.depth) found.cuts.add("depth");
  }
  return found;
}

/** The calls that lead from `from` towards a goal, and for each function the fewest that it takes. */
function explore(
  from: CodeSymbol,
  goals: Set<string>,
  neighboursOf: Neighbours,
): { edgesOf: (key: string) => { key: string; call: Call }[]; distances: Map<string, number> } {
  const reached = new Map([[symbolKey(from), from]]);
  const edges = new Map<string, { key: string; call: Call }[]>();
  const callers = new Map<string, string[]>();
  for (const [at, symbol] of reached) {
    for (const call of goals.has(at) && symbol !== from ? [] : neighboursOf(symbol)) {
      const key = symbolKey(call.symbol);
      if (!reached.has(key)) reached.set(key, call.symbol);
      append(edges, at, { key, call });
      append(callers, key, at);
    }
  }
  const distances = new Map([...goals].map((key) => [key, 0]));
  for (const [key, distance] of distances)
    for (const caller of callers.get(key) ?? [])
      if (!distances.has(caller)) distances.set(caller, distance + 1);
  const edgesOf = memoize((at: string) => (edges.get(at) ?? []).filter(({ key }) => distances.has(key)));
  return { edgesOf, distances };
}
