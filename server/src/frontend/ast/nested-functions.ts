import { blockAround } from "../../syntax/nested-functions.js";
import type { SourceText } from "../../syntax/source-text.js";
import type { ClangDiagnostic } from "../clang/diagnostics.js";
import { isInMacro } from "../clang/parse.js";
import type { Place, UnitFile, UnitFiles } from "./unit-files.js";

const NOT_ALLOWED = "function definition is not allowed here";

interface NestedFunction {
  file: UnitFile;
  /** The token of the error: the body's `{`, or a macro that has it. */
  at: number;
  /** Undefined if a macro hides it. */
  name: string | undefined;
  /** The braces of the block that it is visible in. */
  block: [first: number, last: number];
}

/** GCC's functions inside functions, which Clang skips with an error. Their names are then unknown to it. */
export class NestedFunctions {
  private readonly all: NestedFunction[];

  constructor(files: UnitFiles, diagnostics: ClangDiagnostic[]) {
    this.all = diagnostics.flatMap(({ message, location }) => {
      const place = message === NOT_ALLOWED && !files.origin.isCpp && files.placeOf(location);
      if (!place) return [];
      const { file, offset } = place;
      const { source } = file;
      const at = source.tokens.indexFrom(offset);
      const block = blockAround(source, at);
      if (!block) return [];
      return { file, at, block, name: isInMacro(location) ? undefined : nameBefore(source, at) };
    });
  }

  /** Whether the statement around a diagnostic defines or names one. `undeclared` is the name that it misses, if any. */
  explains({ file, offset }: Place, undeclared: string): boolean {
    if (this.all.length === 0) return false;
    const { source } = file;
    const token = source.tokens.indexFrom(offset);
    const [first, last] = statementAround(source, token);
    const isInStatement = (other: number): boolean => other >= first && other <= last;
    return this.all.some(({ file: own, at, name, block }) => {
      if (own !== file) return false;
      if (isInStatement(at)) return true;
      if (name === undefined || token < block[0] || token > block[1]) return false;
      return undeclared ? undeclared === name : source.tokensSpelling(name).some(isInStatement);
    });
  }
}

/** The name of the function whose body opens at `brace`. In `int (*pick(int))(void)`, it is inside parentheses. */
function nameBefore(source: SourceText, brace: number): string | undefined {
  const { tokens, brackets } = source;
  for (let token = tokens.previous(brace); source.word(token) === ")";) {
    const before = tokens.previous(brackets.opening(token) ?? 0);
    if (source.isIdentifier(before)) return source.word(before);
    token = tokens.previous(before);
  }
  return undefined;
}

/** Up to the nearest semicolons or braces that are outside all parentheses. */
function statementAround(source: SourceText, token: number): [first: number, last: number] {
  const { brackets, tokens } = source;
  const start = brackets.ancestors(token).findLast((bracket) => source.word(bracket) === "(") ?? token;
  let [first, last] = [start, start];
  while (first > 0 && !/^[;{}]$/.test(source.word(first - 1)))
    first = brackets.opening(first - 1) ?? first - 1;
  while (last < tokens.count && !/^[;{}]$/.test(source.word(last)))
    last = (brackets.closing(last) ?? last) + 1;
  return [first, last];
}
