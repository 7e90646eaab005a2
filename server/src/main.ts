#!/usr/bin/env node
import module from "node:module";

// From Node 22 on, this spares compiling the bundle at every start.
(module as { enableCompileCache?: () => void }).enableCompileCache?.();

// Each half is loaded only when it is wanted, which makes both start sooner.
if (process.argv.includes("--stdio")) (await import("./lsp/server.js")).serve();
else await (await import("./cli/program.js")).run(process.argv);
