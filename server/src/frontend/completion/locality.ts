import { TokenKind, Tokens } from "../../syntax/lexer.js";

/** The factor on the weight of a name. */
export type Boost = (name: string) => number;

const NEARBY_TOKENS = 3000;
const NEARBY_CHARACTERS = 8000;
/** The distance in tokens at which a use has lost half of its bonus for being close. */
const NEAR = 100;
/** The weight of a use that has 0, 1, 2 or 3 preceding tokens in common with the completion point. */
const CONTEXT_WEIGHTS = [1, 2, 6, 12];
const GAIN = 0.3;

/** Boosts names that are used often, near the completion point, and after the same tokens. */
export function localityBoost(before: Tokens, after: string): Boost {
  const lead: string[] = [];
  for (
    let token = before.previous(before.count);
    lead.length < CONTEXT_WEIGHTS.length - 1;
    token = before.previous(token)
  )
    lead.push(before.spelling(token));
  const counts = new Map<string, number>();
  const count = (tokens: Tokens, token: number, distance: number): void => {
    if (tokens.kind(token) !== TokenKind.Identifier) return;
    let shared = 0;
    while (shared < lead.length && tokens.spelling(token - 1 - shared) === lead[shared]) shared++;
    const name = tokens.spelling(token);
    counts.set(
      name,
      (counts.get(name) ?? 0) + CONTEXT_WEIGHTS[shared]! * (0.5 + (2 * NEAR) / (NEAR + distance)),
    );
  };
  for (let token = Math.max(0, before.count - NEARBY_TOKENS); token < before.count; token++)
    count(before, token, before.count - token);
  // The word being typed does not count as a use.
  const later = new Tokens(after.slice(0, NEARBY_CHARACTERS).replace(/^[\w$\P{ASCII}]*/u, ""));
  for (let token = 0; token < later.count; token++) count(later, token, token + NEAR);
  return (name) => {
    const uses = counts.get(name);
    return uses ? 1 + GAIN * Math.log2(2 + uses) : 1;
  };
}
