import type { CompletionResults } from "../clang/completion.js";
import { uniqueBy } from "../model/collections.js";
import { TokenKind, type Tokens } from "../source/lexer.js";
import type { Candidate } from "./candidates.js";
import { matching, rank } from "./ranking.js";

export interface OfferParts {
  /** The tokens before the place. */
  tokens: Tokens;
  /** What the compiler has said of the place itself. */
  results: CompletionResults | undefined;
  own: Candidate[];
  /** The preamble's names, inner scopes first, and which of them suit the place. */
  included?: { lists: Candidate[][]; fits: (candidate: Candidate) => boolean };
  /** Names that are likelier than others. By default, those that the code before the place uses. */
  favourites?: Set<string>;
  /** The name is that of a definition outside its class or namespace. */
  isDefining?: boolean;
}

/** The factor on the weight of a favourite. */
const FAVOUR = 1.3;
const NEARBY_TOKENS = 3000;

/** What can be written at one place. The preamble's lists are long, so only their matches are looked at. */
export class Offer {
  private readonly hidden: Set<string>;
  private readonly favourites: Set<string>;

  constructor(readonly parts: OfferParts) {
    this.hidden = new Set(parts.own.map(({ name }) => name));
    this.favourites = parts.favourites ?? namesNearEnd(parts.tokens);
  }

  /** Best first. */
  matches(typed: string): Candidate[] {
    const { own, included } = this.parts;
    const visible = (included?.lists ?? [])
      .flatMap((list) => matching(list, typed))
      .filter((candidate) => included!.fits(candidate) && !this.hidden.has(candidate.name));
    const all = [...own, ...uniqueBy(visible, ({ name }) => name)];
    return rank(all, typed, ({ name }) => (this.favourites.has(name) ? FAVOUR : 1));
  }
}

function namesNearEnd(tokens: Tokens): Set<string> {
  const names = new Set<string>();
  for (let token = Math.max(0, tokens.count - NEARBY_TOKENS); token < tokens.count; token++)
    if (tokens.kind(token) === TokenKind.Identifier) names.add(tokens.spelling(token));
  return names;
}
