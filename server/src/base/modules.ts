import { join } from "node:path";
import type { Input } from "./facts.js";

/** The C++20 modules that have been built for one parse. */
export interface ImportedModules {
  /** By name, the source of each. Undefined for one that was asked for and could not be built. */
  sources: Map<string, string | undefined>;
  /** What they were built from, with the hashes of the texts that were read. */
  inputs: Input[];
  /** Those of the inputs that the compiler was given as other bytes than are on disk. */
  decoded: Input[];
  /** Of the contents of all inputs, and the same in any checkout. */
  contentHash: number;
  /** All module files are ours and known to be current, so Clang need not check them. */
  isChecked: boolean;
}

export const NO_MODULES: ImportedModules = {
  sources: new Map(),
  inputs: [],
  decoded: [],
  contentHash: 0,
  isChecked: false,
};

/** A path with nothing at it. Units that lack a module have it as an input, by which they are found and tried again. */
export function missingModuleMark(root: string): string {
  return join(root, ".clindex-missing-module");
}

/** Thrown by a parse that imports modules which it has not been offered. The message has their names. */
export class MissingModules extends Error {
  override name = "MissingModules";

  constructor(names: string[]) {
    super(names.join(" "));
  }

  /** Empty for any other error. It goes by the name, since an error loses its class on the way from a worker. */
  static namesIn(error: unknown): string[] {
    return error instanceof Error && error.name === "MissingModules" ? error.message.split(" ") : [];
  }
}

/** The modules that Clang's messages say it has not found. */
export function modulesNotFoundIn(messages: string): string[] {
  // No source provides this name, so the files that the command names are used.
  if (messages.includes("is not known to be a header unit")) messages += "\nmodule '<header>' not found";
  return [...new Set(Array.from(messages.matchAll(/\bmodule '([^'\s]+)' not found/g), ([, name]) => name!))];
}
