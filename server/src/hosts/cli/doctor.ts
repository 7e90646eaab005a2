import { UserError } from "../../base/problem.js";
import { configureProject, diagnose } from "../../engine/api.js";
import { formatReport } from "../shared/doctor-report.js";
import { sourcePath } from "../shared/places.js";
import { Exit, printJson, withProject, type CommonOptions } from "./open.js";

export function doctor(
  written: string | undefined,
  options: CommonOptions & { configure?: boolean },
): Promise<number> {
  const path = written === undefined ? undefined : sourcePath(written);
  return withProject(options, { index: false }, async (project) => {
    project.load();
    if (options.configure && !options.trustWorkspace)
      throw new UserError("Configuring runs the project's own scripts. To allow it, add --trust-workspace.");
    if (options.configure) await configureProject(project);
    const report = await diagnose(project, path);
    if (options.json) printJson(report);
    else console.log(formatReport(report));
    // The status tells whether clindex can work. `clindex diagnostics` judges the code.
    const errors = report.problems.filter(({ severity }) => severity === "error");
    return errors.length > (report.file?.errors ?? 0) ? Exit.Error : Exit.Found;
  });
}
