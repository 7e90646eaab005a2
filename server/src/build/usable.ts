import { UserError } from "../base/problem.js";
import type { Build } from "./build.js";

/** Throws if the database is broken and gave no commands, rather than parse with guessed flags. */
export function assertUsableBuild({ commands, problems }: Build): void {
  const errors = problems.filter(({ severity }) => severity === "error").map(({ message }) => message);
  if (errors.length > 0 && !commands.some(({ origin }) => origin === "database"))
    throw new UserError(["There is no compilation database that can be used.", ...errors].join(" "));
}
