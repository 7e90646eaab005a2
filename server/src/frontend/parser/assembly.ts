import type { Command } from "../../base/command.js";
import { Disk, readSource } from "../../base/files/disk.js";
import { digest } from "../../base/hash.js";
import { groupArguments } from "../../build/flags/options.js";
import { forPreprocessor } from "../../syntax/assembly.js";
import { UnitFiles } from "../ast/unit-files.js";
import type { ParsedUnit, ParserOptions } from "./parser.js";

/** Has libclang preprocess assembly. Its preprocessor also follows `.include`, in a copy of the text that says `#include`. */
export function parseAssembly(
  command: Command,
  options: ParserOptions,
  parse: (command: Command, options: ParserOptions) => ParsedUnit,
): ParsedUnit {
  const isPreprocessed = command.language !== "assembler";
  const args = groupArguments(command.arguments).filter(
    ([flag]) => isPreprocessed || !/^-(?:D|include$|imacros$)/.test(flag!),
  );
  // The assembler looks for an `.include` in its working folder.
  const own = { ...command, arguments: [...args.flat(), "-idirafter", command.directory] };
  const ownFlags = [...(isPreprocessed ? [] : ["-undef"]), ...(options.ownFlags ?? [])];
  const unsaved = new Map(options.unsaved);
  const hashes = new Map<string, string>();
  const rewrite = (path: string): boolean => {
    if (hashes.has(path)) return false;
    const hash = unsaved.has(path) ? digest(unsaved.get(path)!) : new Disk().hashOf(path);
    const text = unsaved.get(path) ?? readSource(path) ?? "";
    const rewritten = forPreprocessor(text, isPreprocessed);
    if (rewritten === text) return false;
    hashes.set(path, hash);
    unsaved.set(path, rewritten);
    return true;
  };
  rewrite(command.file);
  for (;;) {
    const parsed = parse(own, { ...options, unsaved, ownFlags });
    const { origin, unit } = parsed;
    const suspects = new UnitFiles(unit.current, origin).all.filter(
      (file) => !isPreprocessed || file.contains(".include"),
    );
    if (!suspects.map(({ path }) => rewrite(path)).includes(true))
      return {
        ...parsed,
        origin: { ...origin, diskHashes: new Map([...(origin.diskHashes ?? []), ...hashes]) },
      };
    unit.dispose();
  }
}
