import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { UserError } from "../../server/src/base/problem.js";
import { ROOT } from "../root.js";
import type { Output } from "./bundle.js";

const LIBRARY = join(ROOT, "server/src/hosts/library");

/** The library's declaration files. They may import only each other, so that users need none of our packages. */
export function declarations(): Output[] {
  const modules = new Set(["index"]);
  const outputs: Output[] = [];
  for (const name of modules) {
    const fileName = join(LIBRARY, `${name}.ts`);
    const { outputText, diagnostics = [] } = ts.transpileDeclaration(readFileSync(fileName, "utf8"), {
      fileName,
      compilerOptions: { stripInternal: true, target: ts.ScriptTarget.ES2023 },
      reportDiagnostics: true,
    });
    if (diagnostics[0])
      throw new UserError(
        `${fileName}: ${ts.flattenDiagnosticMessageText(diagnostics[0].messageText, "\n")}`,
      );
    for (const { fileName: imported } of ts.preProcessFile(outputText).importedFiles) {
      const sibling = /^\.\/([\w-]+)\.js$/.exec(imported)?.[1];
      if (!sibling)
        throw new UserError(`${fileName} has a public type from ${imported}, outside the library.`);
      modules.add(sibling);
    }
    outputs.push({ name: `${name}.d.ts`, text: outputText });
  }
  return outputs;
}
