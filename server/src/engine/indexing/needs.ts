/** What an answer depends on, from least to most. */
export type Need =
  /** Whatever is known now. */
  | "nothing"
  /** The facts of the scope's file. */
  | "file"
  /** Also those declarations of what the scope names that have a comment. */
  | "documentation"
  /** Also all that the answer looks up, but for what the asker's own unit settles. */
  | "declaration"
  | "definitions"
  /** Also all that the answer looks up, and what open files say of it. */
  | "uses"
  /** Also the constructors behind the factories that the scope's file calls. */
  | "callees"
  /** The names of all symbols. */
  | "symbols"
  /** Every unit. */
  | "project";

/** Such a query needs only the name at its position, and what declares that. */
export function isAboutOneName(needs: Need): boolean {
  return needs === "declaration" || needs === "documentation" || needs === "definitions";
}

export function isAboutUses(needs: Need): boolean {
  return needs === "uses" || needs === "callees";
}
