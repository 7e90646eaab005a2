import type { SourceText } from "./source-text.js";

const LONGEST_INITIALIZER = 100;

/** What a signature shows after the name that ends with the token `last`. The declaration ends at the offset `end`. */
export function writtenInitializer(source: SourceText, last: number, end: number): string {
  const final = source.tokens.indexFrom(end - 1);
  let first = source.tokens.next(last);
  while (first < final && source.word(first) === "[")
    first = source.tokens.next(source.closing(first) ?? final);
  const opening = source.word(first);
  if (
    first > final ||
    !["=", "{", "("].includes(opening) ||
    end - source.tokens.start(first) > LONGEST_INITIALIZER
  )
    return "";
  return opening === "=" ? ` = ${source.code(first + 1, final)}` : source.code(first, final);
}
