import path from "node:path";
import { stringPool } from "../base/bulk.js";
import { memoize } from "../base/collections.js";
import { isFile, readSmallFile } from "../base/files/files.js";
import { messageOf, UserError } from "../base/problem.js";
import type { LoadContext } from "./context.js";
import { splitGnu, splitWindows } from "./flags/split.js";
import type { PathResolver } from "./path-resolver.js";

export const MAX_RESPONSE_DEPTH = 32;
const MAX_WORDS = 200_000;

/** Expands `@file` arguments, which libclang does not do itself. */
export class ResponseFiles {
  readonly missing = new Set<string>();
  private readonly intern = stringPool();
  private readonly readGnu = memoize((file) => this.read(file, splitGnu));
  private readonly readWindows = memoize((file) => this.read(file, splitWindows));
  private readonly expanders = new Map<PathResolver, (word: string) => string[] | UserError>();

  constructor(private readonly context: LoadContext) {}

  /** Throws a `UserError` for a file that cannot be read, a cycle, or an expansion past the limits. */
  expand(args: readonly string[], paths: PathResolver): readonly string[] {
    if (!args.some(namesResponseFile)) return args;
    const expandWord = this.expanders.get(paths) ?? memoize((word) => this.expandWord(word, paths));
    this.expanders.set(paths, expandWord);
    return args.flatMap((word) => {
      const words = namesResponseFile(word) ? expandWord(word) : word;
      if (words instanceof UserError) throw words;
      return words;
    });
  }

  private expandWord(outermost: string, paths: PathResolver): string[] | UserError {
    const expanded: string[] = [];
    const fileFor = memoize((outer) => memoize((word) => locate(word.slice(1), paths, outer)));
    let wordsSeen = 0;
    const visit = (word: string, open: string[]): UserError | undefined => {
      if (++wordsSeen > MAX_WORDS) return new UserError(`its response files hold over ${MAX_WORDS} words`);
      if (!namesResponseFile(word)) return void expanded.push(word);
      const file = fileFor(open.at(-1) ?? "")(word);
      if (open.includes(file)) return new UserError(`the response file ${file} includes itself`);
      if (open.length === MAX_RESPONSE_DEPTH) {
        return new UserError(`response files are nested over ${MAX_RESPONSE_DEPTH} deep at ${file}`);
      }
      const words = paths.isFromWindows ? this.readWindows(file) : this.readGnu(file);
      if (words instanceof UserError) return words;
      const chain = [...open, file];
      for (const inner of words) {
        const failure = visit(inner, chain);
        if (failure) return failure;
      }
      return undefined;
    };
    return visit(outermost, []) ?? expanded;
  }

  private read(file: string, split: (text: string) => string[]): string[] | UserError {
    this.context.inputs.trackContent(file);
    try {
      const text = readArgumentFile(file);
      // CMake names a module map in every C++20 command, and writes it only while building.
      if (text === undefined && !file.endsWith(".modmap")) this.missing.add(file);
      return split(text ?? "").map(this.intern);
    } catch (error) {
      return new UserError(`the response file ${file} cannot be read: ${messageOf(error)}`);
    }
  }
}

/** The text of a response file or `compile_flags.txt`. Undefined if it is missing; throws if it is not text. */
export function readArgumentFile(file: string): string | undefined {
  const text = readSmallFile(file);
  if (text?.includes("\0"))
    throw new UserError("it is not text in UTF-8, or in UTF-16 with a byte-order mark");
  return text;
}

/** `@rpath` and similar words are values of Apple's linker flags. */
function namesResponseFile(word: string): boolean {
  return word.startsWith("@") && !/^@(?:rpath|loader_path|executable_path)\b/.test(word);
}

/** GCC resolves a nested response file from the working folder. clang also tries the including file's folder. */
function locate(written: string, paths: PathResolver, outer: string): string {
  const file = paths.file(written);
  if (!outer || isFile(file)) return file;
  const beside = path.resolve(path.dirname(outer), written);
  return isFile(beside) ? beside : file;
}
