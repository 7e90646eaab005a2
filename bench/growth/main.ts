import { Command, InvalidArgumentError, Option } from "commander";
import { runScript } from "../../scripts/setup/run-script.js";
import { UserError } from "../../server/src/base/problem.js";
import { measure, type RunOptions } from "./measure.js";
import { details, isTooSteep, summary, type Row } from "./report.js";
import { SHAPES } from "./shapes.js";

const NAMES = SHAPES.map(({ name }) => name);

const options = new Command("npm run bench:growth --")
  .description(
    "Measures every request on generated files at two sizes, and lists what grows faster than they do.",
  )
  .addOption(new Option("-s, --shapes <names...>", "the kinds of file").choices(NAMES).default(NAMES, "all"))
  .option("-r, --requests <methods...>", "only those whose method contains one of these")
  .option("--scale <factor>", "multiplies both sizes", parseCount, 1)
  .option("--limit <seconds>", "for one shape at one size", parseCount, 600)
  .option("--all", "list every measurement")
  .parse()
  .opts<RunOptions & { shapes: string[]; scale: number; all?: boolean }>();

await runScript(async () => {
  if (process.platform !== "linux") throw new UserError("The benchmark reads /proc, so it needs Linux.");
  const rows: Row[] = [];
  for (const shape of SHAPES.filter(({ name }) => options.shapes.includes(name))) {
    const count = shape.size * options.scale;
    console.error(`${shape.name}: ${count} and ${10 * count} items`);
    const small = await measure(shape, count, options);
    const large = await measure(shape, 10 * count, options);
    for (const [step, cost] of large.costs)
      if (small.costs.has(step))
        rows.push({ shape: shape.name, step, small: small.costs.get(step), large: cost });
    for (const failure of new Set([...small.failures, ...large.failures])) {
      console.error(`${shape.name} failed in ${failure}`);
      process.exitCode = 1;
    }
  }
  console.log(summary(rows));
  const listed = options.all ? rows : rows.filter(isTooSteep);
  if (listed.length > 0) console.log(`\n${options.all ? "" : "Not linear:\n\n"}${details(listed)}`);
});

function parseCount(text: string) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("It must be a whole number above 0.");
  return Number(text);
}
