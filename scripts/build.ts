import { join } from "node:path";
import { Command } from "commander";
import { bundleExtension, bundleLibrary, bundleServer } from "./build/bundle.js";
import { cudaHeaders } from "./build/cuda-headers.js";
import { noticesFor } from "./build/notices.js";
import { writeOutputs } from "./build/write.js";
import { ROOT } from "./root.js";
import { runScript } from "./setup/run-script.js";

const { vscode, clean, types } = new Command("npm run build --")
  .option("--vscode", "build the extension, with its own copy of the server, into client-vscode/dist", false)
  .option("--clean", "remove what earlier builds left, even if a running server needs it", false)
  .option("--types", "also write the library's declaration files, into dist/types", false)
  .parse()
  .opts<{ vscode: boolean; clean: boolean; types: boolean }>();

await runScript(async () => {
  const bundles = await Promise.all([bundleServer(), vscode ? bundleExtension() : bundleLibrary()]);
  const outputs = bundles.flatMap(({ outputs }) => outputs);
  const notices = noticesFor(bundles.flatMap(({ inputs }) => inputs));
  writeOutputs(
    join(ROOT, vscode ? "client-vscode/dist" : "dist"),
    [...outputs, ...cudaHeaders(), notices],
    clean,
  );
  // Loading the TypeScript compiler takes longer than all the rest.
  if (types)
    writeOutputs(join(ROOT, "dist/types"), (await import("./build/declarations.js")).declarations(), true);
});
