import { isKeyword } from "../../syntax/keywords.js";
import { TokenKind } from "../../syntax/lexer.js";
import { rangeOf, textOf } from "../../frontend/tree/points.js";
import type { Extent } from "../../frontend/tree/tree.js";
import type { Token } from "./data.js";

const KINDS: Record<TokenKind, Token["kind"] | undefined> = {
  [TokenKind.Identifier]: "identifier",
  [TokenKind.Literal]: "literal",
  [TokenKind.Punctuation]: "punctuation",
  [TokenKind.Comment]: "comment",
  [TokenKind.HeaderName]: "literal",
  [TokenKind.DirectiveStart]: "punctuation",
  [TokenKind.DirectiveEnd]: undefined,
};

export function tokensIn({ file, offset, end }: Extent, isCpp: boolean): Token[] {
  const { tokens } = file.source;
  const found: Token[] = [];
  for (let at = tokens.indexFrom(offset); at < tokens.count && tokens.start(at) < end; at++) {
    const kind = KINDS[tokens.kind(at)!];
    if (!kind) continue;
    const extent = { file, offset: tokens.start(at), end: tokens.end(at) };
    const isReserved = kind === "identifier" && isKeyword(file.source.word(at), isCpp);
    found.push({ kind: isReserved ? "keyword" : kind, text: textOf(extent), range: rangeOf(extent) });
  }
  return found;
}
