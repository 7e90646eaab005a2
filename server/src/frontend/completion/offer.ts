import type { CompletionResults } from "../clang/completion.js";
import { uniqueBy } from "../../base/collections.js";
import type { Tokens } from "../../syntax/lexer.js";
import type { Candidate } from "./candidates.js";
import type { Favour } from "./locality.js";
import { matchingAmongMany, rank } from "../../base/ranking.js";

export interface OfferParts {
  /** It serves the words that start so. */
  typed: string;
  /** The tokens before the place. */
  tokens: Tokens;
  /** What the compiler has said of the place itself. */
  results: CompletionResults | undefined;
  own: Candidate[];
  /** The preamble's names, inner scopes first, and which of them suit the place. */
  included?: { lists: Candidate[][]; fits: (candidate: Candidate) => boolean };
  favour: Favour;
  /** The name is that of a definition outside its class or namespace. */
  isDefining?: boolean;
}

/** What can be written at one place. The preamble's lists are long, so only their matches are looked at. */
export class Offer {
  private readonly hidden: Set<string>;

  constructor(readonly parts: OfferParts) {
    this.hidden = new Set(parts.own.map(({ name }) => name));
  }

  /** Best first. */
  matches(typed: string): Candidate[] {
    const { own, included, favour } = this.parts;
    const visible = (included?.lists ?? [])
      .flatMap((list) => matchingAmongMany(list, typed))
      .filter((candidate) => included!.fits(candidate) && !this.hidden.has(candidate.name));
    const all = [...own, ...uniqueBy(visible, ({ name }) => name)];
    return rank(all, typed, ({ name }) => favour(name));
  }
}
