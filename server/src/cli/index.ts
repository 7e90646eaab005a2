import { exitWith, type Commands } from "./commands.js";
import { displayPath } from "../build/files.js";
import { bringUpToDate, Exit, plural, printJson, withProject, type CommonOptions } from "./open.js";

const MAX_NAMED = 5;

export function addIndexCommands(commands: Commands): void {
  commands.command("index", "bring the index up to date").action(exitWith(index));
}

function index(options: CommonOptions): Promise<number> {
  const start = performance.now();
  return withProject(options, {}, async (project) => {
    const { engine, problems } = await bringUpToDate(project, () => true);
    const { build, cache, indexer } = engine;
    const units = engine.guarded(() => cache.store.units());
    const shown = (path: string): string => displayPath(project.root, path);
    const summary = {
      build: build.description,
      index: cache.file,
      units: units.length,
      parsed: indexer.parsed.size,
      shared: engine.sharing?.used ?? 0,
      unshared: [...(engine.sharing?.refusals ?? [])].map(([path, reason]) => ({
        path: shown(path),
        reason,
      })),
      upToDate: units.filter(({ key }) => !indexer.parsed.has(key)).length,
      failed: units.flatMap(({ path, failure }) => (failure ? { path: shown(path), reason: failure } : [])),
      withErrors: units.flatMap(({ path, errors, firstError }) =>
        errors > 0 ? { path: shown(path), errors, firstError } : [],
      ),
      skipped: [...build.skipped].map(([path, reason]) => ({ path: shown(path), reason })),
      problems,
      seconds: Math.round(performance.now() - start) / 1000,
    };
    if (options.json) printJson(summary);
    else {
      const { failed, withErrors, skipped } = summary;
      const rest = [
        failed.length > 0 && `${failed.length} failed`,
        skipped.length > 0 && `${skipped.length} skipped`,
      ];
      console.log(build.description);
      console.log(
        `${plural(units.length, "unit")} in ${summary.seconds.toFixed(1)} s: ${[`${summary.parsed} parsed`, `${summary.upToDate} up to date`, ...rest].filter(Boolean).join(", ")}.`,
      );
      if (withErrors.length > 0)
        console.log(`${plural(withErrors.length, "unit")} with compiler errors, which may hide some uses:`);
      for (const { path, firstError } of withErrors.slice(0, MAX_NAMED))
        console.log(`  ${firstError?.startsWith(`${path}:`) ? "" : `${path}: `}${firstError}`);
      if (withErrors.length > MAX_NAMED)
        console.log(`  and ${withErrors.length - MAX_NAMED} more; \`clindex doctor\` lists them`);
    }
    return units.length > 0 ? Exit.Found : Exit.NothingFound;
  });
}
