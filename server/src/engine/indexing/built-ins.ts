import type { Command } from "../../base/command.js";
import type { BuiltIns } from "../../build/preprocess/flags.js";
import { MEMORY_REPORT, SEARCH_LIST_END } from "../../frontend/jobs/protocol.js";
import type { Worker } from "../workers/worker.js";

const MEMORY_REPORTS = new RegExp(`${MEMORY_REPORT}\\d+\\n`, "g");
const SEARCH_LIST = /#include "\.\.\." search starts here:([^]*?)End of search list/g;

/** Asks libclang what it predefines and where it searches for each command. The list is cut where the worker fails. */
export async function askBuiltIns(worker: Worker, commands: Command[]): Promise<(BuiltIns | undefined)[]> {
  const chunks: Buffer[] = [];
  const outputs = (): string[] => Buffer.concat(chunks).toString().split(SEARCH_LIST_END);
  let onOutput = (): void => {};
  worker.onStderr = (chunk) => {
    chunks.push(chunk);
    onOutput();
  };
  // All at once, so that no parse gets between them.
  const results = await Promise.allSettled(commands.map((command) => worker.run("builtIns", command)));
  const failed = results.findIndex(({ status }) => status === "rejected");
  const answered = results.slice(0, failed < 0 ? undefined : failed) as PromiseFulfilledResult<
    string | undefined
  >[];
  // A reply can overtake the output.
  while (outputs().length <= answered.length) await new Promise<void>((resolve) => (onOutput = resolve));
  worker.onStderr = undefined;
  const printed = outputs();
  return answered.map(({ value }, at) => builtInsFrom(value, printed[at]!));
}

function builtInsFrom(macros: string | undefined, output: string): BuiltIns | undefined {
  // Flags that libclang refuses take several attempts.
  const list = [...output.replace(MEMORY_REPORTS, "").matchAll(SEARCH_LIST)].at(-1)?.[1];
  if (list === undefined || macros === undefined) return undefined;
  const folders = list.match(/(?<=^ ).*?(?=(?: \(framework directory\))?$)/gm) ?? [];
  return { macros, folders, isMicrosoft: macros.includes("#define _MSC_VER ") };
}
