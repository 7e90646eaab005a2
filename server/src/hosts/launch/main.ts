#!/usr/bin/env node
import { platformProblem } from "../../base/platform.js";
import { launch } from "./launch.js";

// Checked before a bundle loads the native add-ons, whose own errors name no cause.
const problem = platformProblem();
if (problem) {
  console.error(`clindex: ${problem}`);
  process.exitCode = 2;
} else if (process.argv[2] === "mcp") launch("mcp");
else launch(process.argv.includes("--stdio") ? "server" : "cli");
