import { basename } from "node:path";
import { build, type BuildOptions } from "esbuild";
import { UserError } from "../../server/src/base/problem.js";
import { ROOT } from "../root.js";

export interface Output {
  name: string;
  text: string;
  executable?: boolean;
}

export interface Bundle {
  outputs: Output[];
  /** The source files that went in, relative to the checkout. */
  inputs: string[];
}

/** Native add-ons cannot be bundled. */
const NATIVE = ["koffi", "libsql"];
const DEFINE_REQUIRE =
  'import { createRequire as makeRequire } from "node:module"; const require = makeRequire(import.meta.url);';
const DEFINE_URL = 'const bundleUrl = require("node:url").pathToFileURL(__filename).href;';

/** Two small launchers, and the four programs that they run. */
export async function bundleServer(): Promise<Bundle> {
  const [programs, launchers] = await Promise.all([
    bundle({
      entryPoints: {
        server: "server/src/hosts/lsp/main.ts",
        cli: "server/src/hosts/cli/main.ts",
        mcp: "server/src/hosts/mcp/main.ts",
        parser: "server/src/frontend/jobs/main.ts",
      },
      format: "cjs",
      outExtension: { ".js": ".cjs" },
      external: NATIVE,
      // `import()` does not work in a `vm.Script` with cached data.
      supported: { "dynamic-import": false },
      define: { "import.meta.url": "bundleUrl" },
      banner: { js: `(function (require, __filename, __dirname) { "use strict"; ${DEFINE_URL}` },
      footer: { js: "})" },
    }),
    bundle({
      entryPoints: {
        clindex: "server/src/hosts/launch/main.ts",
        worker: "server/src/hosts/launch/worker.ts",
      },
      // `import` of a built-in module evaluates all its lazy exports, and `require` does not.
      format: "iife",
      define: { "import.meta.url": "launcherUrl" },
      banner: { js: `${DEFINE_REQUIRE} const launcherUrl = import.meta.url;` },
    }),
  ]);
  return {
    outputs: [
      ...programs.outputs.map(inAscii),
      ...launchers.outputs.map((output) => (output.name === "clindex.js" ? asProgram(output) : output)),
    ],
    inputs: [...programs.inputs, ...launchers.inputs],
  };
}

export function bundleLibrary(): Promise<Bundle> {
  return bundle({
    entryPoints: { library: "server/src/hosts/library/index.ts" },

    format: "esm",
    external: NATIVE,
    // Bundled CommonJS packages call `require` for Node's own modules.
    banner: { js: DEFINE_REQUIRE },
  });
}

export function bundleExtension(): Promise<Bundle> {
  return bundle({
    entryPoints: ["client-vscode/src/extension.ts"],
    format: "cjs",
    outExtension: { ".js": ".cjs" },
    external: ["vscode"],
  });
}

async function bundle(options: BuildOptions): Promise<Bundle> {
  const { outputFiles, metafile } = await build({
    ...options,
    absWorkingDir: ROOT,
    outdir: "dist",
    bundle: true,
    platform: "node",
    target: "node20",
    mainFields: ["module", "main"],
    logLevel: "warning",
    metafile: true,
    write: false,
  }).catch((error: Error) => {
    throw "errors" in error ? new UserError("The build failed; the reasons are above.") : error;
  });
  const outputs = outputFiles.map(({ path, text }) => ({ name: basename(path), text }));
  return { outputs, inputs: Object.keys(metafile.inputs) };
}

/** esbuild escapes strings and names, but not regular expressions and comments. */
function inAscii({ name, text }: Output): Output {
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return { name, text: text.replace(/[\u0080-\uffff]/g, escape) };
}

function asProgram({ name, text }: Output): Output {
  return { name, text: text.startsWith("#!") ? text : `#!/usr/bin/env node\n${text}`, executable: true };
}
