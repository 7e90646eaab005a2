import { BracketTree } from "../../syntax/brackets.js";
import type { Tokens } from "../../syntax/lexer.js";

/**
 * The text of `tokens`, changed so that the compiler reads the `#if` branches in which it ends, whatever their
 * conditions. Each is closed and opened again as `#if 1`, which changes nothing where it was active already.
 */
export function withOpenBranchesTaken(tokens: Tokens): string {
  const { text } = tokens;
  // For each open branch, where its code starts.
  const starts: number[] = [];
  for (const { name, last } of BracketTree.of(tokens).directives) {
    if (tokens.start(last) === text.length) return text;
    if (/^(?:el|endif$)/.test(name)) starts.pop();
    if (/^(?:el|if)/.test(name)) starts.push(tokens.start(last));
  }
  return starts.reduceRight((changed, start, outer) => {
    const reopening = "\n#endif".repeat(outer + 1) + "\n#if 1".repeat(outer + 1);
    return changed.slice(0, start) + reopening + changed.slice(start);
  }, text);
}
