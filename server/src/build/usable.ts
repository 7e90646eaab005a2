import type { Build } from "./build.js";
import { UserError } from "../base/problem.js";

/** Without its database, a project would be parsed on a guess that the user has not asked for. */
export function assertUsableBuild({ commands, problems }: Build): void {
  const errors = problems.filter(({ severity }) => severity === "error").map(({ message }) => message);
  if (errors.length > 0 && !commands.some(({ origin }) => origin === "database"))
    throw new UserError(["There is no compilation database that can be used.", ...errors].join(" "));
}
