// Runs as a child process: parses the commands on standard input and prints their diagnostics.
import { readFileSync } from "node:fs";
import type { Command } from "../../server/src/base/command.js";
import { locateLibclang } from "../../server/src/build/llvm/locate.js";
import { readDiagnostics } from "../../server/src/frontend/clang/diagnostics.js";
import { loadLibclang } from "../../server/src/frontend/clang/native.js";
import { TranslationUnit } from "../../server/src/frontend/clang/translation-unit.js";

process.env.LIBCLANG_NOTHREADS = "1";
process.env.LIBCLANG_DISABLE_CRASH_RECOVERY = "1";
const libclang = locateLibclang(process.env.CLINDEX_LIBCLANG);
loadLibclang(libclang.path);

const messages = (JSON.parse(readFileSync(0, "utf8")) as Command[]).flatMap((command) => {
  const unit = TranslationUnit.parse(command, { ownFlags: ["-resource-dir", libclang.resourceDir!] });
  if (unit?.dropped.length) return unit.dropped;
  const found = unit ? readDiagnostics(unit.current).map(({ message }) => message) : ["refused"];
  unit?.dispose();
  // The gate's own flags are unused unless the target is a GPU.
  return found.filter((message) => !/^argument unused .*-arch-tool=/.test(message));
});
console.log(JSON.stringify(messages));
