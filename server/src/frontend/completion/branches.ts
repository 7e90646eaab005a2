import { TokenKind, type Tokens } from "../../syntax/lexer.js";
import { firstCode } from "./preamble.js";

/**
 * The text of `tokens`, changed so that the compiler reads the `#if` branches in which it ends, whatever their
 * conditions. Each is closed and opened again as `#if 1`, which changes nothing where it was active already.
 */
export function withOpenBranchesTaken(tokens: Tokens, hasPreamble: boolean): string {
  const { text } = tokens;
  const { token: first } = firstCode(tokens);
  const codeStart = !hasPreamble ? 0 : first < tokens.count ? tokens.start(first) : text.length;
  // For each open branch, where it is first the innermost one behind the preamble, which must stay as it is.
  const starts: (number | undefined)[] = [];
  const reach = (offset: number): void => {
    if (starts.length > 0 && offset >= codeStart) starts[starts.length - 1] ??= offset;
  };
  for (let token = 0; token < tokens.count; token++) {
    if (tokens.kind(token) === TokenKind.Comment) continue;
    reach(tokens.start(token));
    if (tokens.kind(token) !== TokenKind.DirectiveStart) continue;
    const name = tokens.spelling(tokens.next(token));
    while (tokens.kind(token) !== TokenKind.DirectiveEnd) token++;
    if (tokens.start(token) === text.length) return text;
    if (/^(?:el|endif$)/.test(name)) starts.pop();
    if (/^(?:el|if)/.test(name)) starts.push(undefined);
  }
  reach(text.length);
  return starts.reduceRight((changed: string, start, outer) => {
    if (start === undefined) return changed;
    // Without the `;`, these would count as a part of the preamble.
    const lead = hasPreamble && start === codeStart ? ";\n" : "\n";
    const reopening = "#endif\n".repeat(outer + 1) + "#if 1\n".repeat(outer + 1);
    return changed.slice(0, start) + lead + reopening + changed.slice(start);
  }, text);
}
