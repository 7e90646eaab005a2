import { resolve } from "node:path";
import type { Command } from "../../base/command.js";
import { withErrorContext } from "../../base/error-context.js";
import { UserError } from "../../base/problem.js";
import { locateLibclang } from "../../build/llvm/locate.js";
import { loadSettings } from "../../build/settings/settings.js";
import { probeAstFile } from "../../engine/api.js";
import type { UnitFile } from "../../frontend/ast/unit-files.js";
import { checkAstFile } from "../../frontend/clang/ast-file.js";
import { commentsIn } from "../../frontend/tree/comments.js";
import {
  libclangInUse,
  loadUnit,
  parseUnit,
  saveUnit,
  useLibclang,
  type OpenUnit,
} from "../../frontend/tree/open.js";
import { fileNamed } from "../../frontend/tree/points.js";
import { commandFor, unsavedTexts } from "./commands.js";
import { Cursor } from "./cursor.js";
import type { Comment, Diagnostic, Include, Token } from "./data.js";
import { expectOptions, expectPath } from "./expect.js";
import { diagnosticsOf, includesIn } from "./listings.js";
import { tokensIn } from "./tokens.js";
import { showAsText, UnitParse } from "./unit-parse.js";

/** Text that stands in for files on disk, by path. The files need not exist. */
export type UnsavedFiles = Readonly<Record<string, string>> | ReadonlyMap<string, string>;

export interface ParseOptions {
  /** Compiler flags in GCC syntax, without the compiler. */
  arguments?: readonly string[];
  /** The base of this unit's relative paths, including those in flags. The default is the current folder. */
  directory?: string;
  unsaved?: UnsavedFiles;
  /** The libclang to load. A process has only one. */
  libclang?: string;
}

/** Roughly the native memory of a small C++ unit. */
const BALLAST_BYTES = 16 << 20;
const abandoned = new FinalizationRegistry((unit: OpenUnit["unit"]) => unit.dispose());

/** One source file with all that it includes, as libclang parsed it in this process. */
export class TranslationUnit {
  #state: { open: OpenUnit; parse: UnitParse; ballast: Buffer } | undefined;
  readonly #folder: string;
  readonly #command: Command | undefined;
  /** The main file. */
  readonly path: string;

  private constructor(open: OpenUnit, folder: string, command?: Command) {
    this.#folder = folder;
    this.#command = command;
    this.path = open.tree.files.main.path;
    this.#adopt(open);
  }

  /** Errors in the code still give a unit; see `diagnostics`. */
  static parse(file: string, options: ParseOptions = {}): TranslationUnit {
    expectOptions(options, ["arguments", "directory", "unsaved", "libclang"]);
    const command = commandFor(file, options);
    chooseLibclang(options.libclang);
    return TranslationUnit.ofCommand(command, command.directory, options.unsaved);
  }

  /** Reads what `save`, `clindex ast` or `clang -emit-ast` wrote. Its sources must be as they were. */
  static load(path: string, options: Pick<ParseOptions, "libclang"> = {}): TranslationUnit {
    expectOptions(options, ["libclang"]);
    const failure = `${expectPath(path, "The path")} cannot be loaded`;
    chooseLibclang(options.libclang);
    const checked = withErrorContext(failure, () => checkAstFile(path));
    // An unsealed file could crash libclang, so load it in a child process first.
    if (!checked.isSealed) {
      const { settings } = loadSettings(process.cwd(), {});
      probeAstFile({ ...settings, libclang: libclangInUse()! }, path);
    }
    return new TranslationUnit(
      withErrorContext(failure, () => loadUnit(checked, { asCopy: true })),
      process.cwd(),
    );
  }

  /** @internal */
  static ofCommand(command: Command, folder: string, unsaved: UnsavedFiles | undefined): TranslationUnit {
    return new TranslationUnit(parse(command, folder, unsaved), folder, command);
  }

  /** @internal */
  static unwrap(unit: TranslationUnit): { parse: UnitParse; folder: string } {
    if (!(unit instanceof TranslationUnit)) throw new TypeError("Expected a TranslationUnit.");
    return { parse: unit.#current.parse, folder: unit.#folder };
  }

  get #current(): { open: OpenUnit; parse: UnitParse } {
    if (!this.#state) throw new Error("The translation unit has been disposed.");
    return this.#state;
  }

  /** The root of the tree. Its children include the declarations of headers. */
  get cursor(): Cursor {
    const { parse } = this.#current;
    return Cursor.wrap(parse, parse.tree.parse.root)!;
  }

  /** Every file that was read, the main one first. */
  get files(): string[] {
    return [...new Set([this.path, ...this.#current.parse.tree.files.all.map(({ path }) => path)])];
  }

  /** The diagnostics of all its files. An AST file has none. */
  diagnostics(): Diagnostic[] {
    return diagnosticsOf(this.#current.open);
  }

  /** The active `#include`s of one file, by default the main one. */
  includes(path?: string): Include[] {
    return includesIn(this.#current.parse.tree, this.#file(path));
  }

  /** All tokens of one file, by default the main one, as they are written. */
  tokens(path?: string): Token[] {
    const file = this.#file(path);
    return tokensIn({ file, offset: 0, end: file.size }, this.#current.parse.tree.isCpp);
  }

  /** All comments of one file, by default the main one. */
  comments(path?: string): Comment[] {
    const { parse } = this.#current;
    return commentsIn(parse.tree, this.#file(path)).map((comment) => Cursor.wrapComment(parse, comment));
  }

  /** Parses again, from `unsaved` and else from disk. Earlier cursors and types expire, unless this throws. */
  reparse(unsaved?: UnsavedFiles): void {
    const open = parse(this.#commandTo("reparsed"), this.#folder, unsaved);
    this.dispose();
    this.#adopt(open);
  }

  /** Writes an AST file, with any unsaved text in it. A relative path starts from the current folder. */
  save(path: string): void {
    this.#commandTo("saved again");
    withErrorContext(`${expectPath(path, "The path")} cannot be written`, () =>
      saveUnit(this.#current.open, path),
    );
  }

  /** Frees the unit without waiting for the garbage collector. Calling it again does nothing. */
  dispose(): void {
    abandoned.unregister(this);
    this.#state?.open.unit.dispose();
    this.#state = undefined;
  }

  toString(): string {
    return this.path;
  }

  #adopt(open: OpenUnit): void {
    // The garbage collector cannot see libclang's memory. This buffer adds pressure, and uses no RSS since it is never
    // written.
    const ballast = Buffer.allocUnsafeSlow(BALLAST_BYTES);
    this.#state = { open, parse: new UnitParse(this, open.tree), ballast };
    abandoned.register(this, open.unit, this);
  }

  #file(path: string | undefined): UnitFile {
    const { tree } = this.#current.parse;
    return path === undefined
      ? tree.files.main
      : fileNamed(tree, resolve(this.#folder, expectPath(path, "The path")));
  }

  #commandTo(action: string): Command {
    void this.#current;
    if (!this.#command) throw new UserError(`A unit from an AST file cannot be ${action}.`);
    return this.#command;
  }
}

showAsText("TranslationUnit", TranslationUnit);

function parse(command: Command, folder: string, unsaved: UnsavedFiles | undefined): OpenUnit {
  const texts = unsavedTexts(folder, unsaved);
  return withErrorContext(`${command.file} cannot be parsed`, () => parseUnit(command, texts, folder));
}

function chooseLibclang(named: string | undefined): void {
  if (named !== undefined) useLibclang(locateLibclang(expectPath(named, "The libclang")));
  else if (!libclangInUse()) useLibclang(locateLibclang(process.env.CLINDEX_LIBCLANG));
}
