import type { UnitQueries } from "../frontend/jobs/unit-queries.js";
import type { Project } from "./project/project.js";
import { WorkerLost } from "./workers/worker.js";

type Name = keyof UnitQueries;
type Question<Of extends Name> = Parameters<UnitQueries[Of]>[1];

/**
 * Asks the translation unit of an open file. `question` is given the unsaved texts. Undefined if the file is
 * not open or cannot be parsed.
 */
export async function askUnit<Of extends Name>(
  project: Project,
  path: string,
  name: Of,
  question: (unsaved: Map<string, string>) => Question<Of>,
  options?: { anyParse: boolean },
): Promise<ReturnType<UnitQueries[Of]> | undefined> {
  const { live } = await project.engine();
  const { documents } = project;
  if (!documents.has(path)) return undefined;
  const { unsaved } = documents;
  // A question that needs this one brings it, as it was when it was asked.
  unsaved.delete(path);
  try {
    return await live.query(path, name, question(unsaved), options);
  } catch (error) {
    if (!(error instanceof WorkerLost)) throw error;
    // Half-typed code can crash libclang. The next question gets a new worker.
    if (!error.wasKilled) project.emit("log", `No answer in ${path}, because ${error.message}.`);
    return undefined;
  }
}
