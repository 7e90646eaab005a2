import type { Completion, Completions, Cut, Site } from "../../base/completion.js";
import { splitLines, type Position } from "../../base/position.js";
import { matching } from "../../base/ranking.js";
import { nearest } from "../../base/spelling-distance.js";
import { wordAtEnd } from "../../syntax/completion-site.js";
import type { Tokens } from "../../syntax/lexer.js";
import { isCallable, type Candidate } from "./candidates.js";
import { Completer } from "./completer.js";
import { isLocal, toCompletion, toDefinitions } from "./items.js";

export interface CompletionQuestion {
  /** At the start of the word. */
  cut: Cut;
  site: Site;
  /** The word up to the cursor. */
  typed: string;
  /** Asks for the names that `typed` may be a misspelling of. */
  isMisspelt?: boolean;
}

const MAX_ITEMS = 100;
const DEFINED: Completion = {
  name: "defined",
  text: "defined",
  kind: "pattern",
  weight: 1,
  snippet: ["(", { placeholder: "macro" }, ")"],
  suffix: "(macro)",
  isDeprecated: false,
};

/** Cached, since successive completions share the preamble's candidates. */
const decoded = new WeakMap<Candidate, Completion>();

export function complete(
  completer: Completer,
  { cut, site, typed, isMisspelt }: CompletionQuestion,
): Completions {
  const set = completer.candidatesAt(cut, site, typed);
  const { tokens, isDefining } = set.parts;
  const ranked = isMisspelt ? nearest(set.matches(""), typed) : set.matches(typed);
  const items = ranked
    .slice(0, MAX_ITEMS)
    .flatMap((candidate) =>
      isDefining && isCallable(candidate.kind) ? toDefinitions(candidate) : itemFor(candidate, site, tokens),
    );
  // Among the leading directives, the compiler is not asked.
  if (
    site.kind === "macro" &&
    site.isCondition &&
    !set.parts.results &&
    matching([DEFINED], typed).length > 0
  )
    items.unshift(DEFINED);
  return { items, isIncomplete: ranked.length > MAX_ITEMS, opening: set.parts.opening };
}

/** Does ahead of time what makes a file's first completion slower than the rest. */
export function prepareCompletion(completer: Completer, text: string): void {
  completer.prepare(text);
  if (completer.isWarm) return;
  completer.isWarm = true;
  // This reads in the preamble's pages, and has V8 compile the code that ranks and converts.
  const before = `${text}\nvoid clindex_probe(void) { `;
  const site = wordAtEnd(`${before}s`)?.site;
  if (site) complete(completer, { cut: { before, after: "s" }, site, typed: "s" });
}

function itemFor(candidate: Candidate, site: Site, tokens: Tokens): Completion {
  let item = decoded.get(candidate);
  if (!item) decoded.set(candidate, (item = toCompletion(candidate)));
  if (site.kind === "include") return { ...item, kind: item.name.endsWith("/") ? "folder" : "file" };
  if (item.symbol && isLocal(candidate)) item.symbol.writtenAt ??= lastPlaceOf(item.name, tokens);
  // A function of the condition, such as `defined`, keeps its parentheses.
  const isBare = site.kind === "name" ? site.isBare : site.kind === "macro" && item.kind === "macro";
  return isBare ? { ...item, snippet: [] } : item;
}

function lastPlaceOf(name: string, tokens: Tokens): Position | undefined {
  for (let token = tokens.count - 1; token >= 0; token--) {
    if (tokens.end(token) - tokens.start(token) !== name.length || tokens.spelling(token) !== name) continue;
    if (/^(?:\.|->|::)$/.test(tokens.spelling(tokens.previous(token)))) continue;
    const lines = splitLines(tokens.text.slice(0, tokens.start(token)));
    return { line: lines.length - 1, character: lines.at(-1)!.length };
  }
  return undefined;
}
