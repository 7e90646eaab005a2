import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Command, Language } from "../../base/command.js";
import { decodeText, utf16Encoding } from "../../base/encoding.js";
import type { Variant } from "../../base/facts.js";
import { statOf } from "../../base/files/files.js";
import { realPath } from "../../base/files/paths.js";
import { digest } from "../../base/hash.js";
import { MAX_SOURCE_BYTES, TOO_LARGE } from "../../base/limits.js";
import { MissingModules, modulesNotFoundIn } from "../../base/modules.js";
import { UserError } from "../../base/problem.js";
import { isAssembly, isCxx, isHeader, isStandard } from "../../build/flags/language.js";
import { findRefusedArguments, withoutArguments } from "../../build/flags/rejected.js";
import type { Libclang } from "../../build/llvm/installation.js";
import { traitsOf, vendorOf } from "../../build/toolchain/traits.js";
import { SourceText } from "../../syntax/source-text.js";
import { withoutVendorSyntax } from "../../syntax/vendor-syntax.js";
import { UNKNOWN_FLAG } from "../ast/diagnostics.js";
import { variantMaker, variantsOf } from "../ast/fingerprint.js";
import type { UnitFile, UnitOrigin } from "../ast/unit-files.js";
import { UnitScan } from "../ast/unit-scan.js";
import { readDiagnostics } from "../clang/diagnostics.js";
import { TranslationUnit, type ParseOptions } from "../clang/translation-unit.js";
import { parseAssembly } from "./assembly.js";

/** Go on after any number of errors, keep quiet about the command itself, and parse templates even for MSVC. */
const ALWAYS = [
  "-ferror-limit=0",
  "-Wno-unknown-warning-option",
  "-Qunused-arguments",
  "-fno-delayed-template-parsing",
];
/** The engine has checked the inputs of its module files by content. Clang would go by file times. */
const UNCHECKED = ["-Xclang", "-fno-validate-pch"];
const UTF16_FILE = /^UTF-16 .*byte order mark detected in '(.*)', but/;

/** What holds for a worker's whole life. */
export interface WorkerSetup {
  root: string;
  libclang: Libclang;
  /** Differs whenever the same code could give other facts. */
  salt: string;
  memoryMB: number;
  libraryUses: boolean;
}

export interface ParserOptions extends ParseOptions {
  /** Looking for warnings and for what a misspelt name may mean takes time. */
  warnings?: boolean;
  /** Treat the main file as a header, whatever it is called. */
  isHeader?: boolean;
}

export interface ParsedUnit {
  unit: TranslationUnit;
  origin: UnitOrigin;
  /** Files that libclang can read only as unsaved text: those in UTF-16, and those with a vendor's syntax. */
  transcoded: Map<string, string>;
  dropped: string[];
}

/** Gets libclang to parse a command, whatever it has against the flags or the encoding. */
export class Parser {
  /** By language. A flag is dropped only from commands that are refused with it. */
  private readonly refused = new Map<string, string[][]>();

  constructor(readonly setup: WorkerSetup) {}

  /** Throws a `UserError` with the reason if there can be no unit. */
  parse(command: Command, options: ParserOptions = {}): ParsedUnit {
    return isAssembly(command.language)
      ? parseAssembly(command, options, (...job) => this.parseDecoded(...job))
      : this.parseDecoded(command, options);
  }

  private parseDecoded(command: Command, options: ParserOptions): ParsedUnit {
    const { file, directory, modules } = command;
    const transcoded = new Map<string, string>();
    const diskHashes = new Map(modules?.decoded.map(({ path, contentHash }) => [path, contentHash]));
    const vendor = vendorOf(traitsOf(command.arguments));
    const hasVendorSyntax = (bytes: Buffer): boolean =>
      vendor !== undefined && withoutVendorSyntax(SourceText.of(digest(bytes), bytes), vendor) !== undefined;
    const transcode = (path: string): boolean => {
      const bytes = transcoded.has(path) || options.unsaved?.has(path) ? undefined : readFileSync(path);
      if (!bytes || !(utf16Encoding(bytes) || hasVendorSyntax(bytes))) return false;
      transcoded.set(path, decodeText(bytes));
      diskHashes.set(path, digest(bytes));
      return true;
    };
    if (!options.unsaved?.has(file)) checkSource(file);
    transcode(file);
    const origin = {
      root: this.setup.root,
      directory,
      isCpp: isCxx(command.language),
      isCpp20: /\+\+2/.test(command.arguments.findLast(isStandard) ?? ""),
      libraryUses: this.setup.libraryUses,
      diskHashes,
      modules: modules?.sources.size ? modules : undefined,
    };
    for (;;) {
      const unsaved = new Map([...transcoded, ...(options.unsaved ?? [])]);
      const { unit, dropped } = this.parseAccepted(command, { ...options, unsaved });
      const messages = readDiagnostics(unit.current).map(({ message }) => message);
      const missing = modulesNotFoundIn(messages.join("\n")).filter(
        (name) => modules && !modules.sources.has(name),
      );
      if (missing.length > 0) {
        unit.dispose();
        throw new MissingModules(missing);
      }
      const unreadable = messages.flatMap((message) => UTF16_FILE.exec(message)?.[1] ?? []);
      for (const { file: header } of vendor ? unit.current.inclusions : [])
        if (hasVendorSyntax(unit.current.fileContents(header)))
          unreadable.push(unit.current.fileName(header));
      if (!unreadable.map((name) => transcode(realPath(resolve(directory, name)))).includes(true)) {
        return { unit, origin, transcoded, dropped };
      }
      unit.dispose();
    }
  }

  scan({ unit, origin }: ParsedUnit, precompiled = origin.precompiled): UnitScan {
    return new UnitScan(unit.current, { ...origin, precompiled }).readAll();
  }

  /** Of every file that a plain parse has read. */
  variantsIn(scan: UnitScan, command: Command): Map<UnitFile, Variant> {
    return variantsOf(scan, variantMaker(scan, this.saltFor(command)));
  }

  saltFor({ language }: Command): string {
    return `${this.setup.salt}|${language}`;
  }

  private parseAccepted(
    command: Command,
    options: ParserOptions,
  ): { unit: TranslationUnit; dropped: string[] } {
    const { file, language } = command;
    const { resourceDir } = this.setup.libclang;
    const before = resourceDir ? ["-resource-dir", resourceDir] : [];

    const ownFlags = [
      ...(isHeader(file) || options.isHeader ? headerFlags(language) : []),
      ...ALWAYS,
      ...(command.modules?.sources.size ? ["-Xclang", "-fallow-pcm-with-compiler-errors"] : []),
      ...(command.modules?.isChecked ? UNCHECKED : []),
      ...(resourceDir ? builtInHeaders(command, resourceDir) : []),
      ...(options.warnings ? ["-fspell-checking"] : ["-w", "-fno-spell-checking"]),
      ...(options.ownFlags ?? []),
    ];
    const attempt = (args: readonly string[], how: ParserOptions): TranslationUnit | undefined =>
      TranslationUnit.parse({ ...command, arguments: [...before, ...args] }, { ...how, ownFlags });
    const accepts = (args: readonly string[]): boolean => {
      const unit = attempt(args, { unsaved: new Map([[file, ""]]) });
      unit?.dispose();
      return unit !== undefined;
    };

    let args = command.arguments;
    let unit = attempt(args, options);
    if (!unit) {
      const known = this.refused.get(language) ?? [];
      args = withoutArguments(args, known);
      const culprits = findRefusedArguments(args, accepts);
      this.refused.set(language, [...known, ...culprits]);
      args = withoutArguments(args, culprits);
      unit = attempt(args, options);
    }
    if (!unit) throw new UserError("libclang could not parse it, even without any flags");
    const unknown = readDiagnostics(unit.current).flatMap(
      ({ message }) => UNKNOWN_FLAG.exec(message)?.[1] ?? [],
    );
    const refused = (args === command.arguments ? [] : this.refused.get(language)!).filter(([flag]) =>
      command.arguments.includes(flag!),
    );
    return { unit, dropped: [...unit.dropped, ...refused.map((group) => group.join(" ")), ...unknown] };
  }
}

/** Clang has no kind of input for a CUDA header, so what it would say of a main file is turned off. */
function headerFlags(language: Language): string[] {
  if (isAssembly(language)) return [];
  return language === "cuda"
    ? ["-Wno-pragma-once-outside-header", "-Wno-unused-function", "-Wno-unused-const-variable"]
    : ["-x", `${language}-header`];
}

/** For AVR, MSP430 and others, libclang looks for its own headers beside itself, whatever `-resource-dir` says. */
function builtInHeaders({ arguments: args }: Command, resourceDir: string): string[] {
  const isCross = args.some((flag) => flag.startsWith("--target="));
  if (!isCross || args.includes("-nostdinc") || args.includes("-nobuiltininc")) return [];
  return ["-Xclang", "-internal-isystem", "-Xclang", join(resourceDir, "include")];
}

function checkSource(file: string): void {
  const stats = statOf(file);
  if (!stats) throw new UserError("it does not exist");
  if (!stats.isFile()) throw new UserError("it is not a regular file");
  if (stats.size > MAX_SOURCE_BYTES) throw new UserError(TOO_LARGE);
}
