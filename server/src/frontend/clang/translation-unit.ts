import type { Command } from "../../base/command.js";
import { isAssembly } from "../../build/flags/language.js";
import { traitsOf, vendorOf, type CompilerTraits } from "../../build/toolchain/traits.js";
import { driverArguments } from "../../build/trust/gate.js";
import { SourceText } from "../../syntax/source-text.js";
import { withoutVendorSyntax } from "../../syntax/vendor-syntax.js";
import { clang, lateFunction, pointerAt, takeString, type Pointer, type UnsavedFile } from "./native.js";
import { Parse } from "./parse.js";

export interface ParseOptions {
  /** Flags that clindex itself adds. They follow the command's and are not checked. */
  ownFlags?: readonly string[];
  /** Text that stands in for files on disk, by path. */
  unsaved?: ReadonlyMap<string, string>;
  /** Leave out the function bodies, and the instantiations at the end of the unit. */
  skipsBodies?: boolean;
  /** Leave out only those instantiations. */
  skipsInstantiations?: boolean;
  /** The unit will be saved, to serve others as a precompiled header. */
  toSave?: boolean;
  /** A saved unit that stands before the file. Its declarations are left out of visits and indexing. */
  precompiled?: string;
  /** A visit of the unit also meets each function that was instantiated. With `precompiled`, it always does. */
  listsInstantiations?: boolean;
}

const Flag = {
  PreprocessingRecord: 0x1,
  Incomplete: 0x2,

  ForSerialization: 0x10,
  SkipBodies: 0x40,

  KeepGoing: 0x200,
};

/** In an older libclang, the driver's -working-directory changes the folder of the whole process. */
const FIRST_WITHOUT_CHDIR = 17;

const createUnit = lateFunction<[Pointer, string, Uint32Array], number>(
  "int createTranslationUnit2(Ptr, const char *, void *)",
);

export function libclangVersion(): string {
  return takeString(clang.getClangVersion());
}

export function libclangMajor(): number | undefined {
  return Number(/version (\d+)/.exec(libclangVersion())?.[1]) || undefined;
}

export class TranslationUnit {
  private constructor(
    private readonly index: Pointer,
    private readonly handle: Pointer,
    private latest: Parse | undefined,
    /** The command's options that `driverArguments` left out. */
    readonly dropped: string[],
  ) {}

  /** Undefined if libclang refuses the arguments; it gives no reason. Errors in the code still give a unit. */
  static parse(command: Command, options: ParseOptions = {}): TranslationUnit | undefined {
    const flags =
      Flag.PreprocessingRecord |
      Flag.KeepGoing |
      (options.skipsBodies ? Flag.Incomplete | Flag.SkipBodies : 0) |
      (options.skipsInstantiations ? Flag.Incomplete : 0) |
      (options.toSave ? Flag.ForSerialization : 0);
    const index = clang.createIndex(options.precompiled || options.listsInstantiations ? 1 : 0, 0);
    const traits = traitsOf(command.arguments);
    const { unsaved, written } = unsavedFiles(options.unsaved, traits);
    const major = libclangMajor();
    const { args, dropped } = driverArguments(command, major);
    // Relative paths inside an overlay start at the folder of libclang's file system, which only this flag sets.
    if (args.includes("-ivfsoverlay") && (major ?? 0) >= FIRST_WITHOUT_CHDIR)
      args.push(`-working-directory=${command.directory}`);
    if (options.precompiled) args.unshift("-include-pch", options.precompiled);
    args.push(...(options.ownFlags ?? []));
    const out = new Uint32Array(2);
    const status = clang.parse(index, command.file, args, args.length, unsaved, unsaved.length, flags, out);
    return TranslationUnit.adopt(index, status, out, dropped, isAssembly(command.language), traits, written);
  }

  /** Undefined if libclang refuses the AST file; it gives no reason, and may crash on a damaged one. */
  static load(path: string): TranslationUnit | undefined {
    const index = clang.createIndex(0, 0);
    const out = new Uint32Array(2);
    return TranslationUnit.adopt(index, createUnit(index, path, out), out);
  }

  private static adopt(
    index: Pointer,
    status: number,
    out: Uint32Array,
    dropped: string[] = [],
    isAssemblyUnit = false,
    traits?: CompilerTraits,
    written?: Parse["written"],
  ): TranslationUnit | undefined {
    if (status !== 0) {
      clang.disposeIndex(index);
      return undefined;
    }
    const handle = pointerAt(out, 0);
    return new TranslationUnit(
      index,
      handle,
      new Parse(handle, index, isAssemblyUnit, traits, written),
      dropped,
    );
  }

  get current(): Parse {
    if (!this.latest) throw new Error("The translation unit has been disposed.");
    return this.latest;
  }

  /** A unit that fails to reparse is disposed. */
  reparse(texts: ReadonlyMap<string, string>): boolean {
    const { isAssembly: isAssemblyUnit, traits } = this.current;
    this.current.expire();
    const { unsaved, written } = unsavedFiles(texts, traits);
    const succeeded = clang.reparse(this.handle, unsaved.length, unsaved, 0) === 0;
    if (succeeded) this.latest = new Parse(this.handle, this.index, isAssemblyUnit, traits, written);
    else this.dispose();
    return succeeded;
  }

  save(path: string): boolean {
    return clang.saveUnit(this.current.unit, path, 0) === 0;
  }

  dispose(): void {
    if (!this.latest) return;
    this.latest.expire();
    this.latest = undefined;
    clang.disposeUnit(this.handle);
    clang.disposeIndex(this.index);
  }
}

function unsavedFiles(
  texts: ReadonlyMap<string, string> | undefined,
  traits: CompilerTraits,
): { unsaved: UnsavedFile[]; written: Parse["written"] } {
  const vendor = vendorOf(traits);
  const written = new Map<string, Buffer>();
  const unsaved = [...(texts ?? [])].map(([path, text]) => {
    // The terminator keeps an empty text from becoming a null pointer.
    const contents = Buffer.from(`${text}\0`);
    const plain = vendor && withoutVendorSyntax(SourceText.fromText(text), vendor);
    if (plain) written.set(path, Buffer.from(text));
    plain?.copy(contents);
    return { path, contents, length: contents.length - 1 };
  });
  return { unsaved, written };
}
