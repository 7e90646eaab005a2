import { Command } from "commander";
import { TO_RUN, TO_TEST } from "./setup/needs.js";
import { provide } from "./setup/provide.js";
import { runScript } from "./setup/run-script.js";

const { tests } = new Command("npm run setup --")
  .description("Installs libclang with the system's package manager, if it is missing.")
  .option("--tests", "also the tools that the tests use", false)
  .parse()
  .opts<{ tests: boolean }>();

await runScript(() => provide(tests ? TO_TEST : TO_RUN));
