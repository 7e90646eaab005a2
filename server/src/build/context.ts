import type { Problem } from "../base/problem.js";
import { BuildInputs } from "./inputs.js";
import type { Settings } from "./settings/settings.js";

/** State that the steps of one `loadBuild` call share. */
export interface LoadContext {
  /** A real path. */
  root: string;
  settings: Settings;
  inputs: BuildInputs;
  problems: Problem[];
  /** Files that get no command, each with the reason. */
  skipped: Map<string, string>;
  isExcluded(file: string): boolean;
}

export function newLoadContext(
  root: string,
  settings: Settings,
  isExcluded: LoadContext["isExcluded"] = () => false,
): LoadContext {
  return { root, settings, inputs: new BuildInputs(), problems: [], skipped: new Map(), isExcluded };
}
