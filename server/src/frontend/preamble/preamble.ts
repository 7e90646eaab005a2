import type { Command } from "../../base/command.js";
import type { Diagnostic } from "../../base/diagnostic.js";
import { macroId, predefinedMacroId } from "../ast/macros.js";
import type { Reading, Span, UnitFile, UnitOrigin } from "../ast/unit-files.js";
import type { UnitScan } from "../ast/unit-scan.js";
import type { Pch } from "../pch/cache.js";
import type { IncludeStep } from "./include-chain.js";

/** A precompiled header of all that comes before a file's code, without function bodies, and what it has read. */
export interface Preamble extends Pch {
  /** The file's leading lines that it covers, and what the compiler is given in their place. */
  text: string;
  blank: string;
  /** The made-up file that held those lines. */
  standIn: string;
  isSystemHeader: boolean;
  /** The rest is about the leading lines. */
  includes: { offset: number; name: string; path: string | undefined }[];
  macros: { offset: number; name: string; definition?: IncludeStep; predefinition?: string }[];
  inactive: Span[];
  diagnostics: Diagnostic[];
}

/** An open file's parse, of which nothing is scanned yet. */
export interface OpenParse {
  scan: UnitScan;
  command: Command;
  preamble: Preamble | undefined;
}

/** `read` gives the preamble's files, and the main file with its leading lines in place. */
export function originBehind(
  preamble: Preamble,
  origin: UnitOrigin,
  read: (path: string) => Reading | undefined,
): UnitOrigin {
  const diskHashes = new Map(origin.diskHashes);
  for (const { path, contentHash, isDecoded } of preamble.files)
    if (isDecoded) diskHashes.set(path, contentHash);
  return { ...origin, diskHashes, precompiled: { get: read }, preamble };
}

/** Adds to a scan what the preprocessor did in the leading lines. */
export function addLeadingLines(scan: UnitScan, { includes, macros, standIn }: Preamble): void {
  const { main } = scan.files;
  const own = scan.of(main);
  const fileAt = (path: string): UnitFile => (path === standIn ? main : scan.files.precompiledAt(path));
  own.includes.unshift(
    ...includes.map(({ offset, name, path }) => ({
      offset,
      name,
      target: path === undefined ? undefined : fileAt(path),
    })),
  );
  for (const { offset, name, definition, predefinition } of macros) {
    const place = definition && { file: fileAt(definition.path), offset: definition.offset };
    own.macros.set(offset, {
      id: place ? macroId(place, name) : predefinedMacroId(name),
      name,
      place,
      predefinition,
    });
  }
}
