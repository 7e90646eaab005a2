/** What an answer depends on, from least to most. */
export type Need =
  /** Whatever is known now. */
  | "nothing"
  /** The facts of the scope's file. */
  | "file"
  /** Also one declaration of what the scope names. */
  | "declaration"
  /** Also the declarations that may document it. */
  | "documentation"
  /** Also all its definitions. */
  | "definitions"
  /** Also all its uses and overrides. */
  | "uses"
  /** The names of all symbols. */
  | "symbols"
  /** Every unit. */
  | "project";

/** Such a query needs only the name at its position, and what declares that. */
export function isAboutOneName(needs: Need): boolean {
  return needs === "declaration" || needs === "documentation" || needs === "definitions";
}
