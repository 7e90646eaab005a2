import { dirname, join } from "node:path";
import { LRUCache } from "lru-cache";
import type { Cut, Site } from "../../base/completion.js";
import { decodeBytes } from "../../base/encoding.js";
import { isInside } from "../../base/files/paths.js";
import { letterTableOf, matcherOf } from "../../base/ranking.js";
import { searchFolders } from "../../build/flags/search-folders.js";
import { namesIn } from "../../build/llvm/host.js";
import { SOME_CLASS } from "../../syntax/completion-site.js";
import { Tokens } from "../../syntax/lexer.js";
import { openScopes, type OpenScopes } from "../../syntax/open-scopes.js";
import { UnitFiles } from "../ast/unit-files.js";
import { CompletionResults, Context, type CompletionOptions } from "../clang/completion.js";
import type { QueriedUnit } from "../parser/queried-unit.js";
import { withOpenBranchesTaken } from "./branches.js";
import { candidatesIn, isCallable, type Candidate } from "./candidates.js";
import { habitsAround, type Favour } from "./locality.js";
import { Offer } from "./offer.js";
import { firstCode, PreambleNames, preambleOf } from "./preamble.js";
import { trimmed } from "./trim.js";

/** The unsaved texts of the other files, by path. */
export type Unsaved = ReadonlyMap<string, string>;

/** Each holds some megabytes, and the user types in one file at a time. */
const MAX_FILES = 3;
/** The word that is being typed, and the function in whose arguments it stands. */
const MAX_OFFERS = 2;
/** With the global scope and these, the lists of one offer stay well below what `PreambleNames` keeps. */
const MAX_NAMESPACES = 16;
const PROJECT_FILE_FAVOUR = 1.3;
const NO_SCOPES: OpenScopes = { code: "", enclosing: [], named: [], isDeclaring: false };

const completers = new LRUCache<string, Completer>({ max: MAX_FILES, dispose: (old) => old.dispose() });

/** Asks the compiler what can be written in one open file, and remembers it while the user types a word. */
export class Completer {
  private readonly offers = new LRUCache<string, Offer>({
    max: MAX_OFFERS,
    dispose: ({ parts }) => parts.results?.dispose(),
  });
  private readonly mainPath: string;
  /** Those in the middle of the file, which most of it shares. */
  private readonly usualScopes: OpenScopes;
  /** A unit that hosts the file has no preamble, so the compiler lists everything each time. */
  private readonly names: PreambleNames | undefined;

  private constructor(private queried: QueriedUnit) {
    const { unit, origin, isHosted, path } = queried;
    const { main } = new UnitFiles(unit.current, origin);
    const { bytes } = main.source;
    this.mainPath = main.path;
    this.usualScopes =
      origin.isCpp && !isHosted
        ? openScopes(new Tokens(decodeBytes(bytes.slice(0, bytes.length / 2))))
        : NO_SCOPES;
    this.names = isHosted ? undefined : new PreambleNames(unit, path, preambleOf(main.source.tokens));
  }

  /** It lasts as long as the unit, which is replaced when anything changes that a preamble depends on. */
  static of(queried: QueriedUnit): Completer {
    let completer = completers.get(queried.path);
    if (completer?.queried.unit !== queried.unit)
      completers.set(queried.path, (completer = new Completer(queried)));
    completer.queried = queried;
    return completer;
  }

  /** Does the slow part of the first completion. */
  prepare(unsaved: Unsaved): void {
    for (const lead of ["", this.queried.origin.isCpp ? "std::" : "struct "])
      for (const list of this.preambleLists(lead, this.usualScopes, unsaved)) letterTableOf(list);
  }

  /** `cut` is at the start of the word. The offer is valid until the next but one. */
  offerAt(cut: Cut, site: Site, typed: string, unsaved: Unsaved): Offer {
    // The rest of the line is being typed. Later lines count, since a class sees its later members.
    const key = `${cut.before}\0${cut.after.replace(/^.*/, "")}`;
    let offer = this.offers.get(key);
    if (!offer || !typed.startsWith(offer.parts.typed))
      this.offers.set(key, (offer = this.makeOffer(cut, site, typed, unsaved)));
    return offer;
  }

  /** `tokens` are those before the cut. The caller disposes of the results. */
  resultsAt(
    { before: written, after }: Cut,
    unsaved: Unsaved,
    { macros }: CompletionOptions = {},
    tokens = new Tokens(written),
  ): CompletionResults {
    const { unit, path, isHosted } = this.queried;
    const before = withOpenBranchesTaken(tokens, !isHosted);
    const texts = this.bytesOf(unsaved).set(path, Buffer.from(before + after));
    return CompletionResults.at(unit.current, path, Buffer.byteLength(before), texts, {
      macros,
      skipPreamble: true,
    });
  }

  private makeOffer(cut: Cut, site: Site, typed: string, unsaved: Unsaved): Offer {
    const tokens = new Tokens(cut.before);
    const results =
      this.trimmedResults(cut, site, typed, unsaved) ?? this.ownResults(cut, site, tokens, unsaved);
    const scopes = site.kind === "name" && this.queried.origin.isCpp ? openScopes(tokens) : NO_SCOPES;
    const isDefining = site.kind === "name" && site.lead.endsWith("::") && !site.isBare && scopes.isDeclaring;
    const own = results ? candidatesIn(results, isDefining) : [];
    const favour =
      site.kind === "include" ? this.projectFiles(site.opening) : habitsAround(tokens, cut.after);
    const parts = { typed: site.kind === "name" ? typed : "", tokens, results, own, isDefining, favour };
    // The compiler lists the class itself and its bases, for the rare `box.Base::size`.
    if (site.kind === "member")
      return new Offer({ ...parts, own: own.filter(({ kind }) => kind !== "class" && kind !== "struct") });
    if (site.kind === "include") return new Offer(parts);
    // The members of a class come with the compiler's own answer.
    const owner = own.some(({ name }) => name === "this") ? undefined : scopes.owner;
    const lists = this.preambleLists(site.kind === "name" ? site.lead : "", { ...scopes, owner }, unsaved);
    const suits = fitting(site, tokens, own, results?.contexts ?? 0);
    const removed = new Set(Array.from(cut.before.matchAll(/#[ \t]*undef[ \t]+(\w+)/g), ([, name]) => name));
    const fits = (one: Candidate): boolean => suits(one) && !(one.kind === "macro" && removed.has(one.name));
    return new Offer({ ...parts, included: { lists, fits } });
  }

  private trimmedResults(
    cut: Cut,
    site: Site,
    typed: string,
    unsaved: Unsaved,
  ): CompletionResults | undefined {
    const { draftBasis } = this.queried;
    if (!draftBasis || (site.kind !== "name" && site.kind !== "member")) return undefined;
    const isName = site.kind === "name";
    const short = trimmed(cut, draftBasis, isName ? matcherOf(typed) : () => false);
    const results = this.resultsAt(short, unsaved, { macros: isName });
    // A header's macro may have named something that is blanked.
    if (results.count > 0) return results;
    results.dispose();
    return undefined;
  }

  private ownResults(cut: Cut, site: Site, tokens: Tokens, unsaved: Unsaved): CompletionResults | undefined {
    if (site.kind === "include") return this.filesAfter(site.opening, unsaved);
    const isInDirective = site.kind === "macro" || site.kind === "macro-body";
    // To complete inside a preamble, libclang would throw it away.
    if (isInDirective && this.names && firstCode(tokens).token >= tokens.count) return undefined;
    if (site.kind !== "macro-body")
      return this.resultsAt(cut, unsaved, { macros: site.kind !== "member" }, tokens);
    // The compiler offers nothing in a `#define`, so it is asked about the place where that stands.
    const before = cut.before.slice(0, cut.before.search(/#[ \t]*define\b(?![^]*#[ \t]*define\b)/));
    return this.resultsAt({ before, after: "\n" }, unsaved, { macros: true });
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

  /** Favours the project's own files and folders that can follow `opening`. */
  private projectFiles(opening: string): Favour {
    const { path, command, origin } = this.queried;
    const folders = [
      dirname(path),
      ...searchFolders(command).filter((folder) => isInside(origin.root, folder)),
    ];
    const names = new Set(folders.flatMap((folder) => namesIn(join(folder, opening.slice(1)))));
    // The compiler ends each name with a slash, a quote or a bracket.
    return (name) => (names.has(name.slice(0, -1)) ? PROJECT_FILE_FAVOUR : 1);
  }

  /** Inner scopes first. */
  private preambleLists(lead: string, scopes: OpenScopes, unsaved: Unsaved): Candidate[][] {
    const { names } = this;
    if (!names || lead === SOME_CLASS) return [];
    const texts = this.bytesOf(unsaved);
    const { code, owner, enclosing, named } = scopes;
    if (lead) return [names.after(code, lead, texts)];
    const relative = (scope: string): [string, string] => [code, scope];
    const probes = [
      ...(owner ? [relative(owner)] : []),
      ...enclosing.map((scope): [string, string] => ["", scope]),
      ...named.map(relative),
    ];
    return [
      ...probes.slice(0, MAX_NAMESPACES).map((probe) => names.after(...probe, texts)),
      names.after("", "", texts),
    ];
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
