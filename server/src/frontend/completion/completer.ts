import { dirname, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { LRUCache } from "lru-cache";
import type { Command } from "../../base/command.js";
import type { Cut, Site } from "../../base/completion.js";
import { readSource } from "../../base/files/disk.js";
import { isInside } from "../../base/files/paths.js";
import { letterTableOf } from "../../base/ranking.js";
import { searchFolders } from "../../build/flags/search-folders.js";
import { namesIn } from "../../build/llvm/host.js";
import { BracketTree } from "../../syntax/brackets.js";
import { SOME_CLASS } from "../../syntax/completion-site.js";
import { Tokens } from "../../syntax/lexer.js";
import { moduleLinesOf } from "../../syntax/modules.js";
import { openScopes, visibleNamespaces, type OpenScopes } from "../../syntax/open-scopes.js";
import { SourceText } from "../../syntax/source-text.js";
import { CompletionResults, Context, type CompletionOptions } from "../clang/completion.js";
import type { ParsedUnit, Parser } from "../parser/parser.js";
import { parseByRecipe, textBehind, type Recipe } from "../preamble/recipe.js";
import { withOpenBranchesTaken } from "./branches.js";
import { CandidateSet } from "./candidate-set.js";
import { candidatesIn, isCallable, type Candidate } from "./candidates.js";
import { dependentMembers, hasMembers } from "./dependent-members.js";
import { localityBoost, type Boost } from "./locality.js";
import { PreambleNames } from "./preamble-names.js";
import { Prober } from "./prober.js";

/** Each holds some megabytes, and the user types in one file at a time. */
const MAX_FILES = 3;
/** One for the word being typed, and one for the enclosing call. */
const MAX_CACHED_SETS = 2;
/** With the global scope and these, the lists of one set stay well below what `PreambleNames` keeps. */
const MAX_NAMESPACES = 16;
const PROJECT_FILE_BOOST = 1.3;
const NO_SCOPES: OpenScopes = { code: "", enclosing: [], named: [], isDeclaring: false };

const completers = new LRUCache<string, Completer>({ max: MAX_FILES, dispose: (old) => old.dispose() });

/** Runs code completion in one open file, and caches the results while a word is typed. */
export class Completer {
  private readonly cache = new LRUCache<string, CandidateSet>({
    max: MAX_CACHED_SETS,
    dispose: ({ parts: { results, own } }) => {
      for (const one of [results, ...own.map((candidate) => candidate.results)]) one?.dispose();
    },
  });
  /** The source that includes a header. */
  private host: Command | undefined;
  private readonly parsed: ParsedUnit;
  /** Without a preamble, the compiler lists everything each time. */
  private readonly names: PreambleNames | undefined;
  /** The unsaved texts of the other files. */
  private unsaved: ReadonlyMap<string, string> = new Map();
  isWarm = false;

  /** The unit is parsed from an empty text, since `clang_codeCompleteAt` parses the file again anyway. */
  private constructor(
    private readonly parser: Parser,
    private readonly recipe: Recipe,
  ) {
    const { path, command, preamble } = recipe;
    this.parsed = parseByRecipe(parser, recipe, {
      unsaved: new Map([[command.file, ""]]),
      skipsBodies: true,
    });
    this.names =
      preamble || this.parsed.origin.modules ? new PreambleNames(this.parsed.unit, path) : undefined;
  }

  /** It lasts as long as the recipe stays the same. */
  static of(
    parser: Parser,
    { recipe, unsaved, host }: { recipe: Recipe; unsaved: ReadonlyMap<string, string>; host?: Command },
  ): Completer {
    let completer = completers.get(recipe.path);
    if (!completer || !isDeepStrictEqual(completer.recipe, recipe))
      completers.set(recipe.path, (completer = new Completer(parser, recipe)));
    completer.unsaved = unsaved;
    completer.host = host;
    return completer;
  }

  get isCpp(): boolean {
    return this.parsed.origin.isCpp;
  }

  /** Lists the preamble's names for the scopes at the middle of the file, which most of the file shares. */
  prepare(text: string): void {
    this.noteImports(text);
    const scopes = this.isCpp ? openScopes(new Tokens(text.slice(0, text.length / 2))) : NO_SCOPES;
    for (const lead of ["", this.isCpp ? "std::" : "struct "])
      for (const list of this.preambleLists(lead, scopes)) letterTableOf(list);
  }

  /** `cut` is at the start of the word. The result is valid for `MAX_CACHED_SETS` calls. */
  candidatesAt(cut: Cut, site: Site, typed: string): CandidateSet {
    // The rest of the line is being typed. Later lines count, since a class sees its later members.
    const key = `${cut.before}\0${cut.after.replace(/^.*/, "")}`;
    let set = this.cache.get(key);
    if (!set || !typed.startsWith(set.parts.typed))
      this.cache.set(key, (set = this.collect(cut, site, typed)));
    return set;
  }

  /** The caller disposes of the results. */
  resultsAt({ before: written, after }: Cut, { macros }: CompletionOptions = {}): CompletionResults {
    const { path } = this.recipe;
    const before = withOpenBranchesTaken(new Tokens(textBehind(this.recipe, written)));
    const texts = this.otherTexts.set(path, Buffer.from(before + after));
    return CompletionResults.at(this.parsed.unit.current, path, Buffer.byteLength(before), texts, {
      macros,
      skipPreamble: true,
    });
  }

  private collect(cut: Cut, site: Site, typed: string): CandidateSet {
    const tokens = new Tokens(cut.before);
    this.noteImports(cut.before);
    const results = this.ownResults(cut, site, tokens);
    const scopes = site.kind === "name" && this.isCpp ? openScopes(tokens) : NO_SCOPES;
    const isDefining = site.kind === "name" && site.lead.endsWith("::") && !site.isBare && scopes.isDeclaring;
    const listed = results ? candidatesIn(results, isDefining) : [];
    const mayDepend = site.kind === "member" && this.isCpp && !hasMembers(listed);
    const prober = new Prober(this.parser, this.recipe, this.host, this.unsaved);
    const dependent = mayDepend
      ? dependentMembers(prober, (other) => this.resultsAt(other), cut, tokens)
      : [];
    const own = dependent.length > 0 ? dependent : listed;
    const boost =
      site.kind === "include" ? this.projectFiles(site.opening) : localityBoost(tokens, cut.after);
    const parts = { typed: site.kind === "name" ? typed : "", tokens, results, own, isDefining, boost };
    // The compiler lists the class itself and its bases, for the rare `box.Base::size`.
    if (site.kind === "member")
      return new CandidateSet({
        ...parts,
        own: own.filter(({ kind }) => kind !== "class" && kind !== "struct"),
      });
    if (site.kind === "include") return new CandidateSet(parts);
    // The members of a class come with the compiler's own answer.
    const owner = own.some(({ name }) => name === "this") ? undefined : scopes.owner;
    const lists = this.preambleLists(site.kind === "name" ? site.lead : "", { ...scopes, owner });
    const suits = fitting(site, tokens, own, results?.contexts ?? 0);
    const removed = new Set(Array.from(cut.before.matchAll(/#[ \t]*undef[ \t]+(\w+)/g), ([, name]) => name));
    const fits = (one: Candidate): boolean => suits(one) && !(one.kind === "macro" && removed.has(one.name));
    const contexts = site.kind === "name" && site.lead ? Context.AnyValue : (results?.contexts ?? 0);
    const isOpen = site.kind === "name" && !isDefining && contexts & (Context.AnyType | Context.AnyValue);
    const opening = isOpen
      ? { namespaces: visibleNamespaces(scopes), takesValues: (contexts & Context.AnyValue) !== 0 }
      : undefined;
    return new CandidateSet({ ...parts, opening, included: { lists, fits } });
  }

  private noteImports(text: string): void {
    const { modules } = this.parsed.origin;
    if (!modules) return;
    const source = SourceText.fromText(text);
    const lines = moduleLinesOf(source).filter(
      ({ kind, name }) => kind !== "import" || modules.sources.has(name),
    );
    this.names!.imports = lines.map(({ first, last }) => `${source.code(first, last)}\n`).join("");
  }

  private ownResults(cut: Cut, site: Site, tokens: Tokens): CompletionResults | undefined {
    if (site.kind === "include") return this.filesAfter(site.opening);
    const isInDirective = site.kind === "macro" || site.kind === "macro-body";
    // Among the leading directives, the preamble has all the names.
    if (isInDirective && this.recipe.preamble && isAllDirectives(tokens)) return undefined;
    if (site.kind !== "macro-body") return this.resultsAt(cut, { macros: site.kind !== "member" });
    // The compiler offers nothing in a `#define`, so it is asked about the place where that stands.
    const before = cut.before.slice(0, cut.before.search(/#[ \t]*define\b(?![^]*#[ \t]*define\b)/));
    return this.resultsAt({ before, after: "\n" }, { macros: true });
  }

  /** Asked in the first line of an empty file, where libclang reads no headers. */
  private filesAfter(opening: string): CompletionResults {
    const { path, command } = this.recipe;
    const line = Buffer.from(`#include ${opening}\n`);
    const texts = this.otherTexts.set(command.file, Buffer.from(`#include "${path}"\n`)).set(path, line);
    return CompletionResults.at(this.parsed.unit.current, path, line.length - 1, texts, {});
  }

  /** Boosts the project's own files and folders that can follow `opening`. */
  private projectFiles(opening: string): Boost {
    const { path, command } = this.recipe;
    const folders = [
      dirname(path),
      ...searchFolders(command).filter((folder) => isInside(this.parsed.origin.root, folder)),
    ];
    const names = new Set(folders.flatMap((folder) => namesIn(join(folder, opening.slice(1)))));
    // The compiler ends each name with a slash, a quote or a bracket.
    return (name) => (names.has(name.slice(0, -1)) ? PROJECT_FILE_BOOST : 1);
  }

  /** Inner scopes first. */
  private preambleLists(lead: string, scopes: OpenScopes): Candidate[][] {
    const { names } = this;
    if (!names || lead === SOME_CLASS) return [];
    const texts = this.otherTexts;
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

  private get otherTexts(): Map<string, Buffer> {
    const { path, command } = this.recipe;
    // libclang would remember the host as the empty file that the unit was made from.
    const host: [string, string][] =
      command.file === path ? [] : [[command.file, readSource(command.file) ?? ""]];
    return new Map([...host, ...this.unsaved].map(([file, text]) => [file, Buffer.from(text)]));
  }

  dispose(): void {
    this.cache.clear();
    this.names?.dispose();
    this.parsed.unit.dispose();
  }
}

/** Filters the preamble's names by the compiler's completion `contexts` and its `own` results. */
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

function isAllDirectives(tokens: Tokens): boolean {
  const next = BracketTree.of(tokens).directives.reduce(
    (token, { first, last }) => (first === token ? tokens.next(last) : token),
    tokens.next(-1),
  );
  return next >= tokens.count;
}
