import path from "node:path";
import { memoize } from "../base/collections.js";
import { messageOf, UserError } from "../base/problem.js";
import type { Context } from "./context.js";
import { isFile, readSmallFile } from "../base/files/files.js";
import { stringPool } from "../base/bulk.js";
import type { Places } from "./places.js";
import { splitGnu, splitWindows } from "./flags/split.js";

export const MAX_RESPONSE_DEPTH = 32;
const MAX_WORDS = 200_000;

/** Replaces each `@file` by the words in that file, which libclang does not do itself. */
export class ResponseFiles {
  readonly missing = new Set<string>();
  private readonly share = stringPool();
  private readonly readGnu = memoize((file) => this.read(file, splitGnu));
  private readonly readWindows = memoize((file) => this.read(file, splitWindows));
  private readonly expanders = new Map<Places, (word: string) => string[] | UserError>();

  constructor(private readonly context: Context) {}

  /** Throws a `UserError` for a file that cannot be read, a cycle, or an expansion past the limits. */
  expand(args: readonly string[], places: Places): readonly string[] {
    if (!args.some(namesResponseFile)) return args;
    const expandWord = this.expanders.get(places) ?? memoize((word) => this.expandWord(word, places));
    this.expanders.set(places, expandWord);
    return args.flatMap((word) => {
      const words = namesResponseFile(word) ? expandWord(word) : word;
      if (words instanceof UserError) throw words;
      return words;
    });
  }

  private expandWord(outermost: string, places: Places): string[] | UserError {
    const expanded: string[] = [];
    const fileFor = memoize((outer) => memoize((word) => locate(word.slice(1), places, outer)));
    let wordsSeen = 0;
    const visit = (word: string, open: string[]): UserError | undefined => {
      if (++wordsSeen > MAX_WORDS) return new UserError(`its response files hold over ${MAX_WORDS} words`);
      if (!namesResponseFile(word)) return void expanded.push(word);
      const file = fileFor(open.at(-1) ?? "")(word);
      if (open.includes(file)) return new UserError(`the response file ${file} includes itself`);
      if (open.length === MAX_RESPONSE_DEPTH) {
        return new UserError(`response files are nested over ${MAX_RESPONSE_DEPTH} deep at ${file}`);
      }
      const words = places.isFromWindows ? this.readWindows(file) : this.readGnu(file);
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
    this.context.inputs.addContent(file);
    try {
      const text = readSmallFile(file);
      // CMake names a module map in every C++20 command, and writes it only while building.
      if (text === undefined && !file.endsWith(".modmap")) this.missing.add(file);
      if (text?.includes("\0"))
        throw new UserError("it is not text in UTF-8, or in UTF-16 with a byte-order mark");
      return split(text ?? "").map(this.share);
    } catch (error) {
      return new UserError(`the response file ${file} cannot be read: ${messageOf(error)}`);
    }
  }
}

/** `@rpath` and its like are values of Apple's linker flags. */
function namesResponseFile(word: string): boolean {
  return word.startsWith("@") && !/^@(?:rpath|loader_path|executable_path)\b/.test(word);
}

/** GCC looks for a nested file in the working folder, clang also beside the file that names it. */
function locate(written: string, places: Places, outer: string): string {
  const file = places.file(written);
  if (!outer || isFile(file)) return file;
  const beside = path.resolve(path.dirname(outer), written);
  return isFile(beside) ? beside : file;
}
