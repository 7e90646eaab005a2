import { dirname, join } from "node:path";
import { LRUCache } from "lru-cache";
import { UnitFiles } from "../ast/unit-files.js";
import { searchFolders } from "../build/search-folders.js";
import { CompletionResults, Context, type CompletionOptions } from "../clang/completion.js";
import { namesIn } from "../clang/system/host.js";
import { uniqueBy } from "../model/collections.js";
import type { Cut, Site } from "../model/completion.js";
import { isInside } from "../model/paths.js";
import { SOME_CLASS } from "../source/completion-site.js";
import { TokenKind, Tokens } from "../source/lexer.js";
import { openScopes } from "../source/open-scopes.js";
import type { QueriedUnit } from "../workers/unit-queries.js";
import { candidatesIn, isCallable, type Candidate } from "./candidates.js";
import { firstCode, preambleOf, PreambleNames } from "./preamble.js";

/** The unsaved texts of the other files, by path. */
export type Unsaved = ReadonlyMap<string, string>;

/** What can be written at one place. */
export interface Offer {
  candidates: Candidate[];
  /** The tokens before the place. */
  tokens: Tokens;
  results?: CompletionResults;
  /** The name is that of a definition outside its class or namespace. */
  isDefining?: boolean;
}

/** Each holds some megabytes, and the user types in one file at a time. */
const MAX_FILES = 3;
/** The word that is being typed, and the function in whose arguments it stands. */
const MAX_OFFERS = 2;
/** With the global scope and these, the lists of one offer stay well below what `PreambleNames` keeps. */
const MAX_NAMESPACES = 16;
/** The factor for a name that the file has used, and for a header of the project. */
const FAMILIAR = 1.3;

const completers = new LRUCache<string, Completer>({ max: MAX_FILES, dispose: (old) => old.dispose() });

/** Asks the compiler what can be written in one open file, and remembers it while the user types a word. */
export class Completer {
  private readonly offers = new LRUCache<string, Offer>({
    max: MAX_OFFERS,
    dispose: ({ results }) => results?.dispose(),
  });
  private readonly mainPath: string;
  /** A unit that hosts the file has no preamble, so the compiler lists everything each time. */
  private readonly names: PreambleNames | undefined;

  private constructor(private readonly queried: QueriedUnit) {
    const { unit, origin, isHosted, path } = queried;
    const { main } = new UnitFiles(unit.current, origin);
    this.mainPath = main.path;
    this.names = isHosted ? undefined : new PreambleNames(unit, path, preambleOf(main.source.tokens));
  }

  /** It lasts as long as the unit, which is replaced when anything changes that a preamble depends on. */
  static of(queried: QueriedUnit): Completer {
    let completer = completers.get(queried.path);
    if (completer?.queried.unit !== queried.unit)
      completers.set(queried.path, (completer = new Completer(queried)));
    return completer;
  }

  /** Does the slow part of the first completion. */
  prepare(unsaved: Unsaved): void {
    this.names?.after("", "", this.bytesOf(unsaved));
  }

  /** `cut` is at the start of the word. The offer is valid until the next but one. */
  offerAt(cut: Cut, site: Site, unsaved: Unsaved): Offer {
    // The rest of the line is being typed. Later lines count, since a class sees its later members.
    const key = `${cut.before}\0${cut.after.replace(/^.*/, "")}`;
    let offer = this.offers.get(key);
    if (!offer) this.offers.set(key, (offer = this.makeOffer(cut, site, unsaved)));
    return offer;
  }

  /** The caller disposes of the results. */
  resultsAt({ before, after }: Cut, unsaved: Unsaved, { macros }: CompletionOptions = {}): CompletionResults {
    const { unit, path } = this.queried;
    const texts = this.bytesOf(unsaved).set(path, Buffer.from(before + after));
    return CompletionResults.at(unit.current, path, Buffer.byteLength(before), texts, {
      macros,
      skipPreamble: true,
    });
  }

  private makeOffer(cut: Cut, site: Site, unsaved: Unsaved): Offer {
    const tokens = new Tokens(cut.before);
    const results = this.ownResults(cut, site, tokens, unsaved);
    const isDefining = site.kind === "name" && site.lead.endsWith("::") && openScopes(tokens).isDeclaring;
    const own = results ? candidatesIn(results, isDefining) : [];
    if (site.kind === "include") return { tokens, results, candidates: this.projectFirst(own, site.opening) };
    const hidden = new Set(own.map(({ name }) => name));
    const lists = this.preambleLists(site, tokens, unsaved);
    const fits = fitting(site, tokens, own, results?.contexts ?? 0);
    const included = lists.flat().filter((other) => fits(other) && !hidden.has(other.name));
    const used = identifiersIn(tokens);
    const undefinedMacros = new Set(cut.before.match(/(?<=#[ \t]*undef[ \t]+)\w+/g));
    const candidates = [
      ...own,
      ...(lists.length > 1 ? uniqueBy(included, ({ name }) => name) : included).filter(
        ({ kind, name }) => kind !== "macro" || !undefinedMacros.has(name),
      ),
    ].map((one) => (used.has(one.name) ? { ...one, weight: one.weight * FAMILIAR } : one));
    return { tokens, results, candidates, isDefining: isDefining && !site.isBare };
  }

  private ownResults(cut: Cut, site: Site, tokens: Tokens, unsaved: Unsaved): CompletionResults | undefined {
    if (site.kind === "include") return this.filesAfter(site.opening, unsaved);
    const isInDirective = site.kind === "macro" || site.kind === "macro-body";
    // To complete inside a preamble, libclang would throw it away.
    if (isInDirective && this.names && firstCode(tokens).token >= tokens.count) return undefined;
    // The compiler offers nothing in a `#define`, so it is asked about the place where that stands.
    const place =
      site.kind === "macro-body"
        ? {
            before: cut.before.slice(0, cut.before.search(/#[ \t]*define\b(?![^]*#[ \t]*define\b)/)),
            after: "\n",
          }
        : cut;
    return this.resultsAt(place, unsaved, { macros: site.kind !== "member" });
  }

  /** Asked in the first line of an empty file, where libclang neither reads headers nor drops the preamble. */
  private filesAfter(opening: string, unsaved: Unsaved): CompletionResults {
    const { unit, path } = this.queried;
    const line = Buffer.from(`#include ${opening}\n`);
    const texts = this.bytesOf(unsaved)
      .set(this.mainPath, Buffer.from(`#include "${path}"\n`))
      .set(path, line);
    return CompletionResults.at(unit.current, path, line.length - 1, texts, {});
  }

  private projectFirst(files: Candidate[], opening: string): Candidate[] {
    const { path, command, origin } = this.queried;
    const folders = [
      dirname(path),
      ...searchFolders(command).filter((folder) => isInside(origin.root, folder)),
    ];
    const own = new Set(folders.flatMap((folder) => namesIn(join(folder, opening.slice(1)))));
    return files.map((file) =>
      own.has(file.name.slice(0, -1)) ? { ...file, weight: file.weight * FAMILIAR } : file,
    );
  }

  /** Inner scopes first. */
  private preambleLists(site: Site, tokens: Tokens, unsaved: Unsaved): Candidate[][] {
    const { names } = this;
    if (!names || site.kind === "member") return [];
    const texts = this.bytesOf(unsaved);
    if (site.kind !== "name" || (!this.queried.origin.isCpp && !site.lead))
      return [names.after("", "", texts)];
    if (site.lead === SOME_CLASS) return [];
    const { code, enclosing, named } = openScopes(tokens);
    if (site.lead) return [names.after(code, site.lead, texts)];
    const scopes = [...enclosing.map((lead) => ["", lead]), ...named.map((lead) => [code, lead])];
    return [...scopes.slice(0, MAX_NAMESPACES), ["", ""]].map(([around, lead]) =>
      names.after(around!, lead!, texts),
    );
  }

  private bytesOf(unsaved: Unsaved): Map<string, Buffer> {
    return new Map([...this.queried.transcoded, ...unsaved].map(([path, text]) => [path, Buffer.from(text)]));
  }

  dispose(): void {
    this.offers.clear();
    this.names?.dispose();
  }
}

/** Which of the preamble's names suit a place, of which the compiler has said `contexts` and offered `own`. */
function fitting(
  site: Site,
  tokens: Tokens,
  own: Candidate[],
  contexts: number,
): (candidate: Candidate) => boolean {
  if (site.kind === "macro") return ({ kind }) => kind === "macro";
  if (site.kind !== "name" || site.lead) return () => true;
  const isCaseOfEnum =
    tokens.spelling(tokens.previous(tokens.count)) === "case" && !own.some(({ kind }) => kind === "keyword");
  if (isCaseOfEnum) return ({ kind }) => kind === "macro";
  if (contexts & Context.AnyValue) return () => true;
  if (!(contexts & Context.AnyType)) return () => false;
  return ({ kind }) => !isCallable(kind) && kind !== "variable" && kind !== "enumerator";
}

function identifiersIn(tokens: Tokens): Set<string> {
  const words = new Set<string>();
  for (let token = 0; token < tokens.count; token++)
    if (tokens.kind(token) === TokenKind.Identifier) words.add(tokens.spelling(token));
  return words;
}
