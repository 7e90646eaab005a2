import { uniqueBy } from "../../base/collections.js";
import type { NameContext } from "../../base/completion.js";
import { matchingAmongMany, rank } from "../../base/ranking.js";
import type { Tokens } from "../../syntax/lexer.js";
import type { CompletionResults } from "../clang/completion.js";
import type { Candidate } from "./candidates.js";
import type { Boost } from "./locality.js";

export interface CandidateSources {
  /** The prefix that these results are valid for. */
  typed: string;
  /** The tokens before the place. */
  tokens: Tokens;
  /** libclang's results at the completion point, without the preamble's names. */
  results: CompletionResults | undefined;
  own: Candidate[];
  /** The preamble's names, inner scopes first, and which of them suit the place. */
  included?: { lists: Candidate[][]; fits: (candidate: Candidate) => boolean };
  /** Where a name of any header would fit. */
  opening?: NameContext;
  boost: Boost;
  /** The name is that of a definition outside its class or namespace. */
  isDefining?: boolean;
}

/** The candidates at one completion point. The preamble's lists are long, so they are filtered lazily. */
export class CandidateSet {
  private readonly hidden: Set<string>;

  constructor(readonly parts: CandidateSources) {
    this.hidden = new Set(parts.own.map(({ name }) => name));
  }

  /** Best first. */
  matches(typed: string): Candidate[] {
    const { own, included, boost } = this.parts;
    const visible = (included?.lists ?? [])
      .flatMap((list) => matchingAmongMany(list, typed))
      .filter((candidate) => included!.fits(candidate) && !this.hidden.has(candidate.name));
    const all = [...own, ...uniqueBy(visible, ({ name }) => name)];
    return rank(all, typed, ({ name }) => boost(name));
  }
}
