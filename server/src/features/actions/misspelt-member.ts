import type { Cut, Site } from "../../base/completion.js";
import type { Diagnostic } from "../../base/diagnostic.js";
import type { Range } from "../../base/position.js";
import { wordAtEnd } from "../../syntax/completion-site.js";
import { SourceText } from "../../syntax/source-text.js";

const NO_MEMBER = /^no member named '([^']+)' in '/;

/** The name after `.`, `->` or a class's `::` that a diagnostic is about, unless the compiler has a fix of its own. */
export function misspeltMember(
  text: string,
  { message, range, fixes }: Diagnostic,
): { name: string; range: Range; cut: Cut; site: Site } | undefined {
  const name = fixes?.length ? undefined : NO_MEMBER.exec(message)?.[1];
  if (name === undefined) return undefined;
  const source = SourceText.fromText(text);
  // The range may start at the object.
  const first = source.tokenAt(range.start);
  let token = source.tokenAt(range.end);
  while (token >= first && source.word(token) !== name) token--;
  if (token < first) return undefined;
  const start = source.tokens.start(token);
  const before = text.slice(0, Buffer.from(source.bytes.slice(0, start), "latin1").toString().length);
  const site = wordAtEnd(before)?.site;
  return (
    site && { name, range: source.rangeOf(token), cut: { before, after: text.slice(before.length) }, site }
  );
}
