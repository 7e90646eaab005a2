import { displayPath } from "../../base/files/files.js";
import type { Location } from "../../base/position.js";

/** A rename that could break the code. The message is the reason, worded for the user. */
export class Refusal extends Error {
  override name = "Refusal";

  constructor(
    message: string,
    /** More of the index might lift it. */
    readonly isForLackOfFacts = false,
  ) {
    super(message);
  }
}

export function placeIn(root: string, { path, range }: Location): string {
  return `${displayPath(root, path)}:${range.start.line + 1}`;
}
