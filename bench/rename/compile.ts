import { execFile } from "node:child_process";
import { mkdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import type { Entry } from "../support/database.js";
import type { Copy } from "./copy.js";

const run = promisify(execFile);
/** C takes a name that nothing declares for a function. */
const STRICT_C = ["-Werror=implicit-function-declaration", "-Werror=implicit-int"];

/**
 * What went wrong in compiling each unit with the project's own compiler. C is compiled to objects, in
 * which a renamed symbol must not be left undefined. C++ is only checked, which takes far less time.
 */
export async function compile({ entries, workDir }: Copy, names: Map<string, string>): Promise<string[]> {
  const folder = join(workDir, "objects");
  mkdirSync(folder, { recursive: true });
  const failures: string[] = [];
  const objects: string[] = [];
  const queue = entries.filter(({ file }) => !/\.s$/i.test(file));
  const work = async () => {
    for (let entry: Entry; (entry = queue.pop());) {
      const object = join(folder, `${queue.length}.o`);
      const isC = entry.file.endsWith(".c");
      const [compiler, ...args] = withoutOutput(entry.arguments);
      try {
        await run(compiler, [...args, ...(isC ? [...STRICT_C, "-c", "-o", object] : ["-fsyntax-only"])], {
          cwd: entry.directory,
          maxBuffer: 1 << 28,
        });
        if (isC) objects.push(object);
      } catch (error) {
        failures.push(
          ...(String(error.stderr)
            .match(/^.*\berror\b.*$/gm)
            ?.slice(0, 20) ?? [error.message]),
        );
      }
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  return failures.length > 0 ? [...new Set(failures)] : unlinked(objects, names);
}

function withoutOutput(args: string[]) {
  const takesOutput = (argument = "") => /^-(o|MF|MT|MQ)$/.test(argument);
  const writes = (argument: string) => /^-(o|MF|MT|MQ|M?MD$|MP$|Wp,-M|c$|save-temps)/.test(argument);
  return args.filter((argument, at) => !writes(argument) && !takesOutput(args[at - 1]));
}

/** A definition and a use of which only one was renamed. */
async function unlinked(objects: string[], names: Map<string, string>) {
  if (objects.length === 0) return [];
  const { stdout } = await run("nm", ["-gP", ...objects], { maxBuffer: 1 << 28 });
  const symbols = [...stdout.matchAll(/^(\w+) (\w)/gm)];
  const defined = new Set(symbols.flatMap(([, name, type]) => (type === "U" ? [] : name)));
  const missing = new Set(symbols.flatMap(([, name]) => (defined.has(name) ? [] : name)));
  return [...names]
    .filter(
      ([now, before]) =>
        (missing.has(now) && defined.has(before)) || (missing.has(before) && defined.has(now)),
    )
    .map(([now, before]) => `${before} and ${now} would not link.`);
}
