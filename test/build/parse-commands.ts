// Runs as a child process: parses the commands on standard input and prints their diagnostics.
import { readFileSync } from "node:fs";
import { readDiagnostics } from "../../server/src/frontend/clang/diagnostics.js";
import { locateLibclang } from "../../server/src/build/llvm/locate.js";
import { loadLibclang } from "../../server/src/frontend/clang/native.js";
import { TranslationUnit } from "../../server/src/frontend/clang/translation-unit.js";
import type { Command } from "../../server/src/base/command.js";

process.env.LIBCLANG_NOTHREADS = "1";
process.env.LIBCLANG_DISABLE_CRASH_RECOVERY = "1";
const libclang = locateLibclang(process.env.CLINDEX_LIBCLANG);
loadLibclang(libclang.path);

const messages = (JSON.parse(readFileSync(0, "utf8")) as Command[]).flatMap((command) => {
  process.chdir(command.directory);
  const args = ["-x", command.language, "-resource-dir", libclang.resourceDir!, ...command.arguments];
  const unit = TranslationUnit.parse(command.file, args);
  const found = unit ? readDiagnostics(unit.current).map(({ message }) => message) : ["refused"];
  unit?.dispose();
  return found;
});
console.log(JSON.stringify(messages));
