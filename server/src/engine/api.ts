// All that hosts may import of the engine and the index.
export { findIncluder, planOf, toolsOf } from "./admin/commands.js";
export { configurationsOf } from "./admin/configurations.js";
export { diagnose, type Report } from "./admin/doctor.js";
export { statusOf, type FileStatus } from "./admin/file-status.js";
export {
  assertUsable,
  faultyUnits,
  indexInBackground,
  indexReport,
  rebuildIndex,
  writeIndexFile,
} from "./admin/indexing.js";
export { configureProject, type SetUpAdvice } from "./admin/set-up.js";
export { includeCleanup, includeFixes, memberFixes, refactoringsAt } from "./actions.js";
export { findFormatter, format, formatEdits, hasStyleFile, type FormatRequest } from "./formatter.js";
export { IncludableNames } from "./includable-names.js";
export type { Progress } from "./indexing/indexer.js";
export { editsForMoves } from "./moved-files.js";
export type { Plan } from "./open-files/contexts.js";
export { Project, type ProjectOptions } from "./project/project.js";
export type { Answer, WaitOptions } from "./query.js";
export type { RenameOptions } from "./rename-check.js";
export { Workspace } from "./workspace.js";
export type { Snapshot } from "../index/snapshot.js";
export type { UnitStatus } from "../index/store.js";

export { probeAstFile, withTreeWorker, type TreeSetup } from "./admin/tree-tools.js";
export { analysisInput } from "./analysis-input.js";
export { analyze, type Analysis } from "./analysis/analyze.js";
export { chooseDefinitions } from "./analysis/choice.js";
export { Clang } from "./analysis/clang.js";
export { INVOCATIONS_FILE, MAP_FILE, writeMapFiles } from "./analysis/map-files.js";
export { toSarif } from "./analysis/sarif.js";
export { listDiagnostics } from "./passes/diagnostics.js";
export { findNodes, type FileFilter } from "./passes/nodes.js";
export type { PassOptions } from "./passes/pass.js";
export type { Unit } from "../index/units.js";
export { assertWritable } from "../index/portable/file.js";
export { mergeShards } from "../index/portable/merge.js";
export { PrebuiltIndex } from "../index/portable/prebuilt.js";
export { MAX_SHARDS, parseShard, shardName, type Shard } from "../index/portable/shards.js";
