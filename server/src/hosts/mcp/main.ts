import { Command, CommanderError } from "commander";
import { UserError } from "../../base/problem.js";
import { describeMcp, projectFor, type ProjectChoice } from "../shared/project-options.js";
import { Session } from "./session.js";

const ERROR_STATUS = 2;

async function main(): Promise<void> {
  const options = describeMcp(new Command("clindex mcp"))
    .exitOverride()
    .parse(process.argv.slice(3), { from: "user" })
    .opts<ProjectChoice>();
  const session = new Session(await projectFor(options, { watch: true, onDemand: true }));
  // The build is being read while the SDK loads.
  await (await import("./server.js")).serve(session);
}

main().catch((error: Error) => {
  if (!(error instanceof CommanderError))
    console.error(`clindex: ${error instanceof UserError ? error.message : error.stack}`);
  process.exit(error instanceof CommanderError && error.exitCode === 0 ? 0 : ERROR_STATUS);
});
