import { basename } from "node:path";
import type { Command } from "../../base/command.js";
import { readSource } from "../../base/files/disk.js";
import { stampOf } from "../../base/files/files.js";
import { isAssembly, isSource } from "../../build/flags/language.js";
import { preprocessorFlags } from "../../build/preprocess/flags.js";
import { blankedUpTo, isAtFileScope, preambleEnd, truncatedAt } from "../../syntax/preamble.js";
import { SourceText } from "../../syntax/source-text.js";
import { diagnosticsFor, summarizeErrors } from "../ast/diagnostics.js";
import { Macros } from "../ast/macros.js";
import { UnitFiles, type UnitFile } from "../ast/unit-files.js";
import { isOwnGuard } from "../ast/unit-scan.js";
import { readDiagnostics, Severity, type ClangDiagnostic } from "../clang/diagnostics.js";
import { CursorKind } from "../clang/kinds.js";
import { otherInputs } from "../parser/inputs.js";
import type { ParsedUnit, Parser } from "../parser/parser.js";
import { savePch } from "../pch/cache.js";
import { actualChain, guessChain, includeLines, writtenIncludes, type IncludeStep } from "./include-chain.js";
import type { Preamble } from "./preamble.js";

export interface PreambleRequest {
  /** For the open file as the main file. */
  command: Command;
  /** For a header, a unit that includes it. What that has read before it is part of the preamble. */
  host: Command | undefined;
  source: SourceText;
  unsaved: ReadonlyMap<string, string>;
  /** Where to save it. */
  file: string;
  standIn: string;
  /** The hash of a path's unsaved text, or else of what is on disk. */
  hashOf: (path: string) => string;
}

/**
 * `hosted` if the header makes sense only inside its host, as when it is included in a function. Undefined if
 * there is nothing to precompile, or that cannot be done.
 */
export function buildPreamble(parser: Parser, request: PreambleRequest): Preamble | "hosted" | undefined {
  const { command, host, source, unsaved } = request;
  if (isAssembly(command.language)) return host && "hosted";
  if (!host) {
    const isEmpty = preambleEnd(source) === 0 && preprocessorFlags(command).forced.length === 0;
    return isEmpty ? undefined : (attempt(parser, request, []) as Preamble | undefined);
  }
  // The text's guess is nearly always right, and saves a parse to find the way.
  let chain = guessChain(host, command.file, (path) => unsaved.get(path) ?? readSource(path) ?? "");
  for (let round = 0; round < 3; round++) {
    const result = attempt(parser, request, chain);
    if (!result || result === "hosted" || !("chain" in result)) return result;
    if (!chain && !result.chain) break;
    ({ chain } = result);
  }
  return buildPreamble(parser, { ...request, host: undefined });
}

/** Parses the files of `chain` up to their steps, or without one all of the host. Gives the actual chain if that is another. */
function attempt(
  parser: Parser,
  request: PreambleRequest,
  chain: IncludeStep[] | undefined,
): Preamble | "hosted" | { chain: IncludeStep[] | undefined } | undefined {
  const { command, host, source, standIn } = request;
  const path = command.file;
  const texts = new Map(request.unsaved).set(standIn, decoded(truncatedAt(source, preambleEnd(source))));
  const isPlainSource = !host && isSource(path);
  // The file itself must stay out of the preamble: macros are read from their file, whose first lines will be blank.
  if (!isPlainSource) texts.set(path, `#include "${basename(standIn)}"\n`);
  if (host && chain?.length === 0) texts.set(host.file, "");
  const ends = new Map<string, number>();
  for (const step of chain ?? []) {
    const includer = SourceText.fromText(request.unsaved.get(step.path) ?? readSource(step.path) ?? "");
    const directive = includer.brackets.directiveAt(includer.tokens.indexFrom(step.offset));
    const isLast = step === chain!.at(-1);
    if (!directive || !isAtFileScope(includer, directive) || (isLast && isRepeated(includer, path, source)))
      return "hosted";
    ends.set(step.path, includer.tokens.start(directive.first));
    texts.set(step.path, decoded(truncatedAt(includer, includer.tokens.start(directive.last))));
  }
  const parsed = parser.parse(host ?? { ...command, file: isPlainSource ? standIn : path }, {
    unsaved: texts,
    skipsBodies: true,
    toSave: true,
    warnings: true,
    isHeader: true,
    // What the headers need instantiated would otherwise be instantiated again at every edit.
    ownFlags: ["-fpch-instantiate-templates"],
  });
  try {
    const parse = parsed.unit.current;
    const files = new UnitFiles(parse, parsed.origin);
    if (host) {
      const actual = actualChain(files, path);
      const isSame =
        actual?.length === chain?.length &&
        actual?.every((step, at) => step.path === chain![at]!.path && step.offset >= ends.get(step.path)!);
      if (!isSame) return { chain: actual };
      // An error in an includer means that it was cut inside a declaration.
      const isBroken = ({ severity, location }: ClangDiagnostic): boolean =>
        severity === Severity.Error && ends.has(files.placeOf(location)?.file.path ?? "");
      if (readDiagnostics(parse).some(isBroken)) return "hosted";
    }
    const own = files.find(standIn);
    if (!own || (isPlainSource && files.find(path))) return undefined;
    if (!savePch(parsed.unit, request.file)) return undefined;
    return describePreamble(request, parsed, files, own, texts);
  } finally {
    parsed.unit.dispose();
  }
}

/** A header without a guard that is included again and again has a meaning for each time. */
function isRepeated(includer: SourceText, path: string, { brackets }: SourceText): boolean {
  const [first, second] = brackets.directives;
  const isGuarded =
    first?.name === "pragma" ||
    (first?.conditional?.at(-1) === brackets.directives.at(-1) && second?.name === "define");
  return (
    !isGuarded &&
    includeLines(includer.bytes).filter(({ name }) => basename(name) === basename(path)).length > 1
  );
}

function describePreamble(
  { command, host, source, file, standIn, hashOf }: PreambleRequest,
  { unit, origin, transcoded }: ParsedUnit,
  files: UnitFiles,
  own: UnitFile,
  texts: ReadonlyMap<string, string>,
): Preamble {
  const parse = unit.current;
  const end = preambleEnd(source);
  const skipped = files.inactiveSpans(own);
  // A branch that is skipped past the end stays in the file, since its end is not in the preamble.
  const blankEnd = skipped.find(([start, stop]) => start < end && stop > end)?.[0] ?? end;
  const read = files.all.filter((one) => one !== own && one.path !== command.file);
  const hasErrors = summarizeErrors(parse, files).count > 0;
  return {
    file,
    stamp: stampOf(file),
    text: decoded(source.bytes.slice(0, blankEnd)),
    blank: blankedUpTo(source, blankEnd),
    standIn,
    isSystemHeader: own.isSystem,
    files: read.map(({ path, contentHash, isSystem }) => ({
      path,
      isSystem,
      contentHash: texts.has(path) ? hashOf(path) : contentHash,
      isDecoded: texts.has(path) || transcoded.has(path),
    })),
    otherInputs: otherInputs(
      { files, origin, of: (one) => writtenIncludes(files, one, hasErrors) },
      host ?? command,
    ),
    ...leadingLines(files, own, blankEnd),
    inactive: skipped.filter(([start]) => start < blankEnd),
    diagnostics: diagnosticsFor(parse, files, own, !host, true),
  };
}

function leadingLines(files: UnitFiles, own: UnitFile, end: number): Pick<Preamble, "includes" | "macros"> {
  const found: Pick<Preamble, "includes" | "macros"> = { includes: [], macros: [] };
  const macros = new Macros(files);
  const { source } = own;
  const { tokens } = source;
  for (const { name: directive, first, last } of source.brackets.directives) {
    if (tokens.start(first) >= end || directive === "define") continue;
    for (let token = first; token < last; token++) {
      const node = token === first || source.isIdentifier(token) ? own.cursorAt(token) : undefined;
      const offset = tokens.start(token);
      if (token === first && node?.kind === CursorKind.InclusionDirective) {
        const target = node.includedFile && files.of(node.includedFile);
        found.includes.push({
          offset,
          name: node.spelling,
          path: target && files.all.includes(target) ? target.path : undefined,
        });
      }
      const macro = node?.kind === CursorKind.MacroExpansion ? macros.usedBy(node) : undefined;
      if (macro?.name !== source.word(token) || isOwnGuard({ file: own, offset }, macro)) continue;
      const { name, place, predefinition } = macro;
      found.macros.push({
        offset,
        name,
        predefinition,
        definition: place && { path: place.file.path, offset: place.offset },
      });
    }
  }
  return found;
}

function decoded(bytes: string): string {
  return Buffer.from(bytes, "latin1").toString();
}
