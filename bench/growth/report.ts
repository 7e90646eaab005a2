import { groupBy, sortedBy } from "../../server/src/base/collections.js";
import { table } from "../support/table.js";
import { COMPILER_STEP, type Cost } from "./measure.js";

export interface Row {
  shape: string;
  step: string;
  small: Cost;
  large: Cost;
}

/** Ten times the input may cost this many times the CPU. It leaves room for sorting, caches and noise. */
const MAX_GROWTH = 20;
/** The kernel counts CPU time in steps of 10 ms, so a smaller cost is taken for this. */
const MIN_SECONDS = 0.02;

const growthOf = ({ small, large }: Row) => large.cpu / Math.max(small.cpu, MIN_SECONDS);
const ms = (seconds: number) => `${Math.round(1000 * seconds).toLocaleString("en")} ms`;

export function isTooSteep(row: Row) {
  return growthOf(row) > MAX_GROWTH;
}

/** For each step, saved or edited, the shapes on which it does worst. */
export function summary(rows: Row[]) {
  const byStep = groupBy(
    rows.filter(({ step }) => step !== COMPILER_STEP),
    ({ step }) => step.replace(", edited", ""),
  );
  const lines = [...byStep].map(([step, all]) => {
    const worst = (value: (row: Row) => number, show: (value: number) => string) => {
      const [row] = sortedBy(all, (one) => [-value(one)]);
      return `${show(value(row))} (${row.shape})`;
    };
    const growth = worst(growthOf, (factor) => `${factor.toFixed(1)}×`);
    return [step, growth, worst(({ large }) => large.cpu, ms), worst(({ large }) => large.stall, ms)];
  });
  return table(["Step", "Steepest growth", "Most CPU at 10×", "Longest stall at 10×"], lines);
}

export function details(rows: Row[]) {
  return table(
    ["Shape", "Step", "CPU at 1×", "CPU at 10×", "Growth", "Stall at 10×"],
    rows.map((row) => {
      const { shape, step, small, large } = row;
      return [shape, step, ms(small.cpu), ms(large.cpu), `${growthOf(row).toFixed(1)}×`, ms(large.stall)];
    }),
  );
}
