import { groupBy, memoize, sortedBy } from "../../base/collections.js";
import type { Command } from "../../base/command.js";
import { isInside } from "../../base/files/paths.js";
import { plural } from "../../base/listing.js";
import { keywordsOf, PREPROCESSOR_KINDS } from "../../base/node-kinds.js";
import { splitName, type NodeQuery } from "../../base/node-query.js";
import type { Steps } from "../../base/turns.js";
import { isCxx } from "../../build/flags/language.js";
import { INACTIVE } from "../../build/preprocess/macro-table.js";
import type { SourceFile } from "../../build/preprocess/source-files.js";
import type { Site } from "../../build/preprocess/word-search.js";
import type { BuildScan, ScannedUnit, Visit } from "../indexing/build-scan.js";
import type { Evidence } from "../indexing/evidence.js";
import { sortsOf } from "../indexing/header-coverage.js";
import { SiteContext } from "../indexing/site-context.js";

/** Words of which a unit must read one, or a macro that leads to one, to have a matching node. */
export interface Clue {
  from: "within" | "name" | "kind";
  words: string[];
}

export interface ChosenUnit {
  command: Command;
  /** Those of its files in which a match can start. Undefined for all. */
  walked?: string[];
}

/** The most telling first. */
export function cluesOf({ within, name, kinds }: NodeQuery): Clue[] {
  const wordOf = (written = ""): string[] | undefined =>
    /^~?([A-Za-z_$][\w$]*)$/.exec(splitName(written).name)?.slice(1);
  const clues = {
    within: wordOf(within),
    // The name of a header is no word.
    name: kinds?.includes("inclusion directive") ? undefined : wordOf(name),
    kind: kinds && keywordsOf(kinds),
  };
  return Object.entries(clues).flatMap(([from, words]) =>
    words ? { from: from as Clue["from"], words } : [],
  );
}

/** Finds, without a parse, units that together have all the nodes which match a query. */
export class UnitChoice {
  readonly warnings: string[] = [];
  private readonly own: Set<SourceFile>;
  private readonly visitsOf = memoize((file: SourceFile) => this.scan.visitsOf(file));
  private readonly needed = new Set<ScannedUnit>();

  /** All units have been traced. */
  constructor(
    private readonly scan: BuildScan,
    private readonly evidence: Evidence,
    root: string,
    private readonly query: NodeQuery,
  ) {
    const { search } = scan;
    this.own = new Set(
      search.corpus.all.filter((file) => file.path && (isInside(root, file.path) || !search.isSystem(file))),
    );
  }

  /** The files that the build reads, but for system headers. */
  get ownPaths(): string[] {
    return [...this.own].map(({ path }) => path!);
  }

  *unitsFor(clues: Clue[], paths: string[] | undefined): Steps<ChosenUnit[]> {
    const wanted = new Set(paths ?? this.ownPaths);
    const isWanted = ({ path }: SourceFile): boolean => wanted.has(path!);
    let eligible = this.readersOf([...this.own].filter(isWanted));
    /** The files to look at, each with the places that matter, or with none if all of it does. */
    let places: Map<SourceFile, Site[] | undefined> | undefined;
    for (const clue of clues) {
      const found = yield* this.sitesOf(clue);
      if (!found) continue;
      // A function's body may include another file.
      const sites = found.filter(
        ({ file }) => this.own.has(file) && (clue.from === "within" || isWanted(file)),
      );
      const isUnnamed = clue.from === "name" && this.mayBeConstructed(found);
      const byFile = groupBy(isUnnamed ? found : sites, ({ file }) => file);
      const readers = this.readersOf([...byFile.keys()]);
      eligible = new Set([...eligible].filter((unit) => readers.has(unit)));
      if (places || isUnnamed) continue;
      const isWhole =
        clue.from === "within" || this.query.kinds?.some((kind) => PREPROCESSOR_KINDS.includes(kind));
      places = isWhole ? new Map([...byFile.keys()].map((file) => [file, undefined])) : byFile;
      if (!isWhole) this.warnOfInactive(clue, sites);
    }
    places ??= new Map([...this.own].filter(isWanted).map((file) => [file, undefined]));
    // The sources come first, since they bring most headers with them.
    const isSource = (file: SourceFile): boolean =>
      this.visitsOf(file).some(({ unit }) => unit.command.file === file.path);
    for (const [file, sites] of sortedBy(places, ([file]) => [!isSource(file)])) {
      const visits = this.visitsOf(file).filter(({ unit }) => eligible.has(unit));
      yield* this.cover(file, sites, visits);
    }
    return this.scan.units.flatMap((unit): ChosenUnit | [] => {
      const { command, isOpaque, readings } = unit;
      if (isOpaque || !this.needed.has(unit)) return isOpaque ? { command } : [];
      return { command, walked: readings.flatMap(({ file }) => (places.has(file) ? file.path! : [])) };
    });
  }

  /** Undefined if there are too many to list. */
  private *sitesOf({ from, words }: Clue): Steps<Site[] | undefined> {
    const { search } = this.scan;
    const sites: Site[][] = [];
    for (const word of words) {
      const query = { word, isDeclaration: false, followsMacros: true, followsAliases: false };
      const all = yield* search.sitesOf(query);
      const found = from === "within" ? yield* search.sitesOf({ ...query, isDeclaration: true }) : all;
      if (!all || !found) return undefined;
      // `Circle::area` is in `Circle` wherever it is defined.
      const qualifiers = from === "within" ? all.filter((site) => this.wordsAround(site)[1] === "::") : [];
      sites.push([...found, ...qualifiers].filter(({ isInDefine }) => !isInDefine));
      const seesMacros = this.query.kinds?.some((kind) => PREPROCESSOR_KINDS.includes(kind));
      if (from === "name" && !seesMacros && search.corpus.definesOf(word).length > 0)
        this.warnings.push(`${word} is also a macro, whose uses are of the kind MacroExpansion.`);
    }
    return sites.flat();
  }

  /** A constructor has its class's name, and is called where that is not written. */
  private mayBeConstructed(sites: Site[]): boolean {
    if (this.query.kinds?.includes("CallExpr") === false) return false;
    const isInCxx = memoize((file: SourceFile) =>
      this.visitsOf(file).some(({ unit }) => isCxx(unit.command.language)),
    );
    return sites.some((site) => {
      const [before, after] = site.isSpelled && isInCxx(site.file) ? this.wordsAround(site) : ["", ""];
      return /^(?:class|struct|union)$/.test(before) || /^(?:[{:]|final)$/.test(after);
    });
  }

  private wordsAround({ file, offset }: Site): [before: string, after: string] {
    const source = this.scan.files.sourceOf(file);
    const token = source.tokens.indexFrom(offset);
    return [source.wordBefore(token), source.wordAfter(token)];
  }

  private warnOfInactive({ words }: Clue, sites: Site[]): void {
    const { corpus } = this.scan.search;
    const { length } = sites.filter(
      ({ file, offset, isSpelled }) => isSpelled && !corpus.isLive(file, offset),
    );
    if (length > 0)
      this.warnings.push(
        `${words.join(" or ")} also stands at ${plural(length, "place")} in inactive #if branches, which have no syntax tree.`,
      );
  }

  private readersOf(files: SourceFile[]): Set<ScannedUnit> {
    return new Set(files.flatMap((file) => this.visitsOf(file).map(({ unit }) => unit)));
  }

  /** Takes one unit for each way of reading the places: their branches, and the macros around them. */
  private *cover(file: SourceFile, sites: Site[] | undefined, visits: Visit[]): Steps {
    const { needed } = this;
    const reading = visits.filter(
      (visit) => sites?.some(({ offset }) => visit.reading.stateAt(offset) !== INACTIVE) ?? true,
    );
    // A type can rest on anything that the unit has read before.
    for (const { unit } of reading)
      if (unit.command.file === file.path || this.query.type !== undefined) needed.add(unit);
    if (reading.every(({ unit }) => needed.has(unit))) return;
    const { files, search } = this.scan;
    const source = files.sourceOf(file);
    const context = new SiteContext(search.corpus, this.evidence);
    for (const { offset } of sites ?? []) {
      const token = source.tokens.indexFrom(offset);
      context.addScopes(file, token);
      context.addCallers(file, token);
      yield context.addMacros(file, token);
    }
    for (let token = 0, met = new Set<string>(); !sites && token < source.tokens.count; token++) {
      const word = source.isIdentifier(token) ? source.tokens.spelling(token) : "";
      if (word && !met.has(word) && met.add(word) && files.setters(word).length > 0)
        yield context.addMacros(file, token);
    }
    const offsets = sites ?? [{ offset: 0 }, ...file.directives.map(({ end }) => ({ offset: end + 1 }))];
    const sorts = yield* sortsOf({ visitsOf: this.visitsOf }, offsets, context, reading);
    for (const alike of groupBy(sorts.keys(), (unit) => sorts.get(unit)).values())
      needed.add(sortedBy(alike, (unit) => [!needed.has(unit), unit.readings.length])[0]!);
  }
}
