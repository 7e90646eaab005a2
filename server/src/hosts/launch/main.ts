#!/usr/bin/env node
import { launch } from "./launch.js";

launch(process.argv.includes("--stdio") ? "server" : "cli");
