import type { Command } from "../../base/command.js";
import type { BuiltIns } from "../../build/preprocess/flags.js";
import { MEMORY_REPORT, SEARCH_LIST_END } from "../../frontend/jobs/protocol.js";
import type { Worker } from "../workers/worker.js";

const SEARCH_LIST = /#include "\.\.\." search starts here:([^]*?)End of search list/g;

/** Asks libclang what it predefines and where it searches for each command, then closes `worker`. */
export async function askBuiltIns(worker: Worker, commands: Command[]): Promise<(BuiltIns | undefined)[]> {
  const chunks: Buffer[] = [];
  worker.onStderr = (chunk) => chunks.push(chunk);
  const macros: (string | undefined)[] = [];
  try {
    for (const command of commands) macros.push(await worker.run("builtIns", command));
  } catch {
    // The units that are left without an answer count as reading anything.
  }
  // Only the end of the process shows that all its output has come.
  await worker.close();
  const reports = new RegExp(`${MEMORY_REPORT}\\d+\\n`, "g");
  const outputs = Buffer.concat(chunks).toString().replace(reports, "").split(SEARCH_LIST_END);
  return commands.map((_, at) => {
    // Flags that libclang refuses take several attempts.
    const list = [...(outputs[at] ?? "").matchAll(SEARCH_LIST)].at(-1)?.[1];
    const folders = list?.match(/(?<=^ ).*?(?=(?: \(framework directory\))?$)/gm) ?? [];
    const text = macros[at];
    if (list === undefined || text === undefined) return undefined;
    return { macros: text, folders, isMicrosoft: text.includes("#define _MSC_VER ") };
  });
}
