#!/usr/bin/env node
import { launch } from "./launch/launch.js";

launch(process.argv.includes("--stdio") ? "server" : "cli");
