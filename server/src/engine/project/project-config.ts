import { holdCacheEntry } from "../../base/cache/leases.js";
import { memoize } from "../../base/collections.js";
import { realPath } from "../../base/files/paths.js";
import { UserError, type Problem } from "../../base/problem.js";
import { loadBuild, type Build } from "../../build/build.js";
import { configuredDatabase, configuredEntry } from "../../build/configure.js";
import { hostFor } from "../../build/llvm/host.js";
import { locateLibclang, type Libclang } from "../../build/llvm/locate.js";
import { findRoot, hasBuild } from "../../build/roots.js";
import type { Settings } from "../../build/settings/settings.js";
import { conditionsOf } from "../../index/portable/description.js";
import { buildFromIndex, buildWithoutSources } from "../../index/portable/listed-build.js";
import { PrebuiltIndex } from "../../index/portable/prebuilt.js";
import { shardName } from "../../index/portable/shards.js";
import { saltOf, Units, unitsOf } from "../../index/units.js";

/** Until the process ends. The folder has the headers that the build system generated. */
const holdBuildFolder = memoize(holdCacheEntry);

export interface ProjectConfigOptions {
  root: string;
  settings: Settings;
  /**
   * The `index` setting is what the user is asking about. So it is an error if that file cannot be used, and
   * it answers by itself where nothing can be parsed.
   */
  isIndexRequired?: boolean;
}

/** What an engine works from. */
export interface ProjectConfig {
  /** The error says why there is none. */
  libclang: Libclang | UserError;
  salt: string;
  build: Build;
  units: Units;
  prebuilt: PrebuiltIndex | undefined;
  /** `prebuilt` answers as it was built, and nothing is indexed. */
  isStandalone: boolean;
  /** The build as it was found on disk, for the next load. */
  found?: Build;
}

/** Throws a `UserError` if there is neither a libclang nor an index that can answer without. */
export async function loadProjectConfig(
  options: ProjectConfigOptions,
  previous?: ProjectConfig,
  beforeBuild?: (parser: Pick<ProjectConfig, "libclang" | "salt">) => Promise<void>,
): Promise<ProjectConfig> {
  const { root, settings, isIndexRequired } = options;
  const problems: Problem[] = [];
  const warn = (message: string): unknown => problems.push({ severity: "warning", message });
  const libclang =
    previous?.libclang ??
    (await orUserError(() => locateLibclang(settings.libclang, hostFor({ ...settings, root }))));
  const { index } = settings;
  let prebuilt = previous?.prebuilt?.isCurrent ? previous.prebuilt : undefined;
  if (index !== undefined && !prebuilt) {
    const opened = await orUserError(() => PrebuiltIndex.open(index, root));
    if (!(opened instanceof UserError)) prebuilt = opened;
    else if (isIndexRequired) throw opened;
    else warn(`${opened.message} The project is indexed without it.`);
  }
  const isCheckout = prebuilt?.isCheckout(root) ?? false;
  if (prebuilt && isIndexRequired && (libclang instanceof UserError || !isCheckout))
    return standalone(prebuilt, settings, libclang, isCheckout);
  if (prebuilt && (libclang instanceof UserError || !isCheckout)) {
    warn(`The index ${prebuilt.file} is not used, since its sources are not in ${root}.`);
    prebuilt.close();
    prebuilt = undefined;
  }
  if (libclang instanceof UserError) throw libclang;

  const salt = previous?.salt ?? saltOf(libclang, settings.systemReferences);
  await beforeBuild?.({ libclang, salt });
  const found = await loadBuild(root, settings, previous?.found);
  if (found.databases.includes(realPath(configuredDatabase(root)))) holdBuildFolder(configuredEntry(root));
  const knowsBetter =
    found.databases.length === 0 && prebuilt?.description.units.some(({ origin }) => origin === "database");
  const { build, units } = knowsBetter
    ? buildFromIndex(prebuilt!, found, settings, conditionsOf(root, settings, libclang, salt))
    : { build: found, units: unitsOf(root, salt, found.commands) };
  build.problems.push(...problems);
  return { libclang, salt, build, units: new Units(units), prebuilt, isStandalone: false, found };
}

function standalone(
  prebuilt: PrebuiltIndex,
  settings: Settings,
  libclang: Libclang | UserError,
  isCheckout: boolean,
): ProjectConfig {
  const { file, store, description } = prebuilt;
  const reason = isCheckout ? "there is no libclang" : `its sources are not in ${store.root}`;
  const { build, units } = buildWithoutSources(prebuilt, settings, reason);
  const warn = (message: string): unknown => build.problems.push({ severity: "warning", message });
  if (description.share.count > 1)
    warn(
      `${file} is only shard ${shardName(description.share)} of an index. \`clindex merge\` joins the shards.`,
    );
  if (libclang instanceof UserError && isCheckout)
    warn(`${libclang.message} Until then, files that differ from the index are left out.`);
  // In another project, the answers could pass for that one's.
  if (!isCheckout && hasBuild(findRoot(store.root))) warn(build.description);
  return { libclang, salt: description.salt, build, units: new Units(units), prebuilt, isStandalone: true };
}

async function orUserError<Value>(action: () => Value | Promise<Value>): Promise<Value | UserError> {
  try {
    return await action();
  } catch (error) {
    if (error instanceof UserError) return error;
    throw error;
  }
}
