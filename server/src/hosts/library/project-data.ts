import type { Range } from "./data.js";

/** The settings of docs/settings.md. They override the project's `.clindex.json`. */
export interface Settings {
  compileCommands?: string | string[];
  addFlags?: string[];
  removeFlags?: string | string[];
  exclude?: string | string[];
  suppress?: string | string[];
  byPath?: {
    files: string | string[];
    addFlags?: string[];
    removeFlags?: string | string[];
    suppress?: string | string[];
  }[];
  pathMappings?: Record<string, string>;
  jobs?: number;
  memoryMB?: number;
  cacheMB?: number;
  libclang?: string;
  parseTimeoutSeconds?: number;
  inactiveCode?: boolean;
  unusedIncludes?: boolean;
  clangTidy?: boolean;
  systemReferences?: boolean;
  shareHeaders?: boolean;
  index?: string;
  trustWorkspace?: boolean;
}

/** A name in a file. */
export interface Place extends Range {
  /** The text of its line, trimmed. */
  text: string;
}

export interface Reference extends Place {
  /** Any of `definition`, `declaration`, `read`, `write`, `call` and `address`, or `reference` for any other use. */
  roles: string[];
  /** Qualifiers such as `inactive` or `macro-body`. docs/cli.md lists them. */
  marks: string[];
  /** The qualified name of the function that it is in. */
  function: string | null;
}

export interface Problem {
  severity: "error" | "warning" | "info";
  message: string;
}

export interface IndexSummary {
  /** A source file has one unit for each of its configurations. */
  units: number;
  /** The units that are left out of the answers. */
  failed: { path: string; reason: string }[];
  /** The units whose compiler errors may hide some uses. */
  withErrors: { path: string; errors: number; firstError: string }[];
  /** The configuration problems that were reported since the project was opened. */
  problems: Problem[];
}
