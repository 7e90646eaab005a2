/** Which inlay hints are shown. */
export interface HintSettings {
  enabled?: boolean;
  parameterNames?: boolean;
  deducedTypes?: boolean;
  /** In characters. 0 is no limit. */
  typeNameLimit?: number;
}

/** What goes over the `.clang-tidy` files. */
export interface TidySettings {
  /** Globs, with a `-` before those to turn off. The last that matches decides. */
  checks: string[];
  options: [key: string, value: string][];
}

/** What a document of a `.clangd`, or an item of the `byPath` setting, says about some files. */
export interface Rule {
  matches(file: string): boolean;
  /** The `.clangd` that it is from. Undefined for a setting. */
  file?: string;
  addFlags?: string[];
  /** With wildcards. They do not apply to the rule's own `addFlags`. */
  removeFlags?: string[];
  suppress?: string[];
  /** Replaces the program of the command. */
  compiler?: string;
  /** An absolute path, or one of clangd's two words. */
  database?: "Ancestors" | "None" | (string & {});
  isIndexed?: boolean;
  hints?: HintSettings;
  tidy?: TidySettings;
  /** Whether unused includes are marked. */
  unusedIncludes?: boolean;
}
