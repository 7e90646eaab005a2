import { BracketTree } from "../../syntax/brackets.js";
import type { Tokens } from "../../syntax/lexer.js";
import { firstCode } from "./preamble.js";

/**
 * The text of `tokens`, changed so that the compiler reads the `#if` branches in which it ends, whatever their
 * conditions. Each is closed and opened again as `#if 1`, which changes nothing where it was active already.
 */
export function withOpenBranchesTaken(tokens: Tokens, hasPreamble: boolean): string {
  const { text } = tokens;
  const { token: first } = firstCode(tokens);
  const offsetOf = (token: number): number => (token < tokens.count ? tokens.start(token) : text.length);
  const codeStart = hasPreamble ? offsetOf(first) : 0;
  // For each open branch, where it is first the innermost one behind the preamble, which must stay as it is.
  const starts: (number | undefined)[] = [];
  for (const { name, last } of BracketTree.of(tokens).directives) {
    if (tokens.start(last) === text.length) return text;
    if (/^(?:el|endif$)/.test(name)) starts.pop();
    if (/^(?:el|if)/.test(name)) starts.push(undefined);
    const next = offsetOf(tokens.next(last));
    if (starts.length > 0 && next >= codeStart) starts[starts.length - 1] ??= next;
  }
  return starts.reduceRight((changed: string, start, outer) => {
    if (start === undefined) return changed;
    // Without the `;`, these would count as a part of the preamble.
    const lead = hasPreamble && start === codeStart ? ";\n" : "\n";
    const reopening = "#endif\n".repeat(outer + 1) + "#if 1\n".repeat(outer + 1);
    return changed.slice(0, start) + lead + reopening + changed.slice(start);
  }, text);
}
