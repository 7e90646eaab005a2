import fc from "fast-check";
import { expect, test } from "vitest";
import { callPaths, callTree, type CallNode } from "../../server/src/features/call-graph.js";
import type { Call } from "../../server/src/features/calls.js";
import type { CodeSymbol } from "../../server/src/features/symbols.js";

const symbol = (id: number) => ({ id, path: "" }) as CodeSymbol;
const neighbours =
  (graph: number[][]) =>
  ({ id }: CodeSymbol) =>
    graph[id].map((other) => ({ symbol: symbol(other) }) as Call);
const graphs = fc.array(fc.uniqueArray(fc.nat(5), { maxLength: 4 }), { minLength: 6, maxLength: 6 });
const bounds = fc.record({ depth: fc.integer({ min: 1, max: 6 }), limit: fc.integer({ min: 1, max: 20 }) });

function allPaths(graph: number[][], trail: number[], goal: number): number[][] {
  return graph[trail.at(-1)].flatMap((next) =>
    next === goal ? [[...trail, next]] : trail.includes(next) ? [] : allPaths(graph, [...trail, next], goal),
  );
}

test("paths are the shortest of all there are, and a cut is said exactly when some are left out", () => {
  const property = fc.property(graphs, fc.nat(5), bounds, (graph, goal, { depth, limit }) => {
    const all = allPaths(graph, [0], goal).sort((a, b) => a.length - b.length);
    const { paths, cuts } = callPaths(symbol(0), [symbol(goal)], neighbours(graph), { depth, limit });
    expect(paths.map(({ calls }) => [0, ...calls.map((call) => call.symbol.id)])).toEqual(
      all.filter((path) => path.length - 1 <= depth).slice(0, limit),
    );
    expect(cuts.size > 0).toBe(paths.length < all.length);
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
});

test("a tree keeps its bounds, and marks each function that lacks some of its calls", () => {
  const property = fc.property(graphs, bounds, (graph, { depth, limit }) => {
    let calls = 0;
    const check = (node: CallNode, level: number) => {
      expect(level).toBeLessThanOrEqual(depth);
      expect(node.end !== undefined).toBe(node.children.length < graph[node.symbol.id].length);
      calls += node.children.length;
      for (const child of node.children) check(child, level + 1);
    };
    check(callTree(symbol(0), neighbours(graph), { depth, limit }), 0);
    expect(calls).toBeLessThanOrEqual(limit);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
