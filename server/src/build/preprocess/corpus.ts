import { lowerBound } from "../../base/collections.js";
import type { Steps } from "../../base/turns.js";
import { TokenKind } from "../../syntax/lexer.js";
import { WordFilter } from "../../syntax/skim.js";
import type { SourceText } from "../../syntax/source-text.js";
import { definitionOf } from "./evaluator.js";
import { INACTIVE } from "./macro-table.js";
import type { Reading } from "./preprocessor.js";
import { Op, type Directive, type SourceFile, type SourceFiles } from "./source-files.js";

export interface Spelling {
  file: SourceFile;
  offset: number;
}

const FILES_PER_STEP = 2000;

/** The text that some units read. Words have one character to a byte. */
export class Corpus {
  constructor(
    readonly files: SourceFiles,
    readonly all: SourceFile[],
    readonly readingsOf: (file: SourceFile) => Reading[],
  ) {}

  /** Where the word stands outside comments, or is all that a string holds. A macro's parameters are left out. */
  *spellingsOf(word: string, among = this.all): Steps<Spelling[]> {
    const hash = WordFilter.hash(word);
    const found: Spelling[] = [];
    for (let at = 0; at < among.length; at++) {
      const file = among[at]!;
      if (at % FILES_PER_STEP === 0) yield;
      if (!file.words?.mayHold(hash)) continue;
      for (const offset of offsetsOf(word, this.files.sourceOf(file), file.words.hasSplices)) {
        const define = this.defineAt({ file, offset });
        if (!define || !definitionOf(define).parameters?.includes(word)) found.push({ file, offset });
      }
      yield;
    }
    return found;
  }

  /** The `#define` in whose body the spelling is. */
  defineAt({ file, offset }: Spelling): Directive | undefined {
    const { directives } = file;
    const directive = directives[lowerBound(directives.length, (at) => directives[at]!.start <= offset) - 1];
    if (directive?.op !== Op.Define || offset >= directive.end) return undefined;
    const { tokens } = this.files.sourceOf(file);
    const name = tokens.next(tokens.next(tokens.indexFrom(directive.start)));
    return offset === tokens.start(name) ? undefined : directive;
  }

  nameOf({ macro }: Directive): string {
    return this.files.macroNames[macro]!;
  }

  /** Whether some unit may compile the place. */
  isLive(file: SourceFile, offset: number): boolean {
    return this.readingsOf(file).some((reading) => reading.stateAt(offset) !== INACTIVE);
  }

  definesOf(name: string): Directive[] {
    return this.files
      .setters(name)
      .filter(({ op, file, start }) => op === Op.Define && this.isLive(file, start));
  }
}

function offsetsOf(word: string, source: SourceText, hasSplices: boolean): number[] {
  const { bytes } = source;
  const offsets: number[] = [];
  const add = (token: number): void => {
    const { tokens } = source;
    const spelling = tokens.kind(token) === TokenKind.Comment ? "" : tokens.spelling(token);
    if (spelling === word || spelling === `"${word}"`) offsets.push(tokens.start(token));
  };
  if (hasSplices) for (let token = 0; token < source.tokens.count; token++) add(token);
  else {
    for (let at = bytes.indexOf(word); at >= 0; at = bytes.indexOf(word, at + word.length))
      if (!/\w/.test((bytes[at - 1] ?? "") + (bytes[at + word.length] ?? "")))
        add(source.tokens.indexFrom(at));
  }
  return offsets;
}
