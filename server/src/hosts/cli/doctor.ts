import { diagnose } from "../../engine/api.js";
import { formatReport } from "../shared/doctor-report.js";
import { sourcePath } from "../shared/places.js";
import { Exit, printJson, withProject, type CommonOptions } from "./open.js";

export function doctor(written: string | undefined, options: CommonOptions): Promise<number> {
  const path = written === undefined ? undefined : sourcePath(written);
  return withProject(options, { index: false }, async (project) => {
    project.load();
    const report = await diagnose(project, path);
    if (options.json) printJson(report);
    else console.log(formatReport(report));
    // The status tells whether clindex can work. `clindex diagnostics` judges the code.
    const errors = report.problems.filter(({ severity }) => severity === "error");
    return errors.length > (report.file?.errors ?? 0) ? Exit.Error : Exit.Found;
  });
}
