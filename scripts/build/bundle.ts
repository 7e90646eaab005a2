import { basename } from "node:path";
import { build, type BuildOptions } from "esbuild";
import { UserError } from "../../server/src/model/problem.js";
import { ROOT } from "../root.js";

export interface Output {
  name: string;
  text: string;
  executable?: boolean;
}

export interface Bundle {
  /** Each comes after the chunks that it loads. */
  outputs: Output[];
  /** The source files that went in, relative to the checkout. */
  inputs: string[];
}

export const CHUNK_PREFIX = "chunk-";

export async function bundleServer(): Promise<Bundle> {
  const { outputs, inputs } = await bundleModules({
    clindex: "server/src/main.ts",
    worker: "server/src/workers/child.ts",
  });
  return {
    outputs: outputs.map((output) => (output.name === "clindex.js" ? asProgram(output) : output)),
    inputs,
  };
}

/** Apart from the server, which would otherwise start from more and smaller chunks. */
export function bundleLibrary(): Promise<Bundle> {
  return bundleModules({ library: "server/src/library/index.ts", tool: "server/src/tools/child.ts" });
}

function bundleModules(entryPoints: Record<string, string>): Promise<Bundle> {
  return bundle({
    entryPoints,
    splitting: true,
    chunkNames: `${CHUNK_PREFIX}[hash]`,
    format: "esm",
    // Native add-ons cannot be bundled.
    external: ["koffi", "libsql"],
    // Bundled CommonJS packages call `require` for Node's own modules.
    banner: {
      js: 'import { createRequire as makeRequire } from "node:module"; const require = makeRequire(import.meta.url);',
    },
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
  const isChunk = ({ name }: Output): number => Number(name.startsWith(CHUNK_PREFIX));
  const outputs = outputFiles.map(({ path, text }) => ({ name: basename(path), text }));
  return { outputs: outputs.sort((a, b) => isChunk(b) - isChunk(a)), inputs: Object.keys(metafile.inputs) };
}

function asProgram({ name, text }: Output): Output {
  return { name, text: text.startsWith("#!") ? text : `#!/usr/bin/env node\n${text}`, executable: true };
}
