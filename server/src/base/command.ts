import type { ImportedModules } from "./modules.js";

/** As Clang's `-x` names them. */
export type Language =
  "c" | "c++" | "objective-c" | "objective-c++" | "cuda" | "assembler" | "assembler-with-cpp";

/** How to parse one source file in one configuration. */
export interface Command {
  /** Absolute and real. */
  file: string;
  /** An existing folder that relative paths in `arguments` start from. */
  directory: string;
  language: Language;
  /**
   * In GCC syntax, without the compiler, the source file or `-x`. They reach Clang only through `driverArguments`.
   */
  arguments: readonly string[];
  origin: "database" | "compile_flags.txt" | "inferred" | "borrowed";
  /** The programs and libraries that the build compiles or links this unit into, where it tells. */
  targets: readonly string[];
  /** Set on the way to a worker, for a command that can import modules. `arguments` then name their files. */
  modules?: ImportedModules;
}
