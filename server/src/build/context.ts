import type { Problem } from "../base/problem.js";
import type { Settings } from "./settings/settings.js";
import type { Inputs } from "./inputs.js";

/** What the steps of one load share. */
export interface Context {
  /** A real path. */
  root: string;
  settings: Settings;
  inputs: Inputs;
  problems: Problem[];
  /** Files that get no command, each with the reason. */
  skipped: Map<string, string>;
  isExcluded(file: string): boolean;
}
