#!/usr/bin/env node
// Each half is loaded only when it is wanted, which makes both start sooner.
if (process.argv.includes("--stdio")) (await import("./lsp/server.js")).serve();
else await (await import("./cli/program.js")).run(process.argv);

export {};
