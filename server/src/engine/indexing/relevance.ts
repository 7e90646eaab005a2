import { groupBy, memoize, sortedBy } from "../../base/collections.js";
import { nameId, Role } from "../../base/facts.js";
import { encloses } from "../../base/position.js";
import type { Steps } from "../../base/turns.js";
import { isCxx } from "../../build/flags/language.js";
import { INACTIVE } from "../../build/preprocess/macro-table.js";
import type { SourceFile } from "../../build/preprocess/source-files.js";
import type { Site, WordSearch } from "../../build/preprocess/word-search.js";
import type { FactsRow } from "../../index/store.js";
import type { Focus } from "../../index/unfinished.js";
import type { Unit } from "../../index/units.js";
import { isKeyword } from "../../syntax/keywords.js";
import { TokenKind } from "../../syntax/lexer.js";
import { hasCommentNear } from "../../syntax/sites.js";
import type { BuildScan, ScannedUnit, Visit } from "./build-scan.js";
import { DependentSites } from "./dependent-sites.js";
import type { Evidence } from "./evidence.js";
import { coverHeader, type Coverage, type HeaderQuestion } from "./header-coverage.js";
import { crossesImports } from "./languages.js";
import type { NameWant, PairWant, PlaceWant, Want } from "./wants.js";

export interface Situation {
  scan: BuildScan;
  evidence: Evidence;
  /** All of them are traced. */
  pending: Unit[];
  /** The pending unit that will replace a stored one. */
  successorOf: (key: string) => Unit | undefined;
  asker: Unit | undefined;
  withSystemUses: boolean;
  /** How many units to try at once where any one may settle a place in a template. */
  batch: number;
}

export interface Needed {
  /** With all their headers and instantiations. */
  whole: Unit[];
  focused: Unit[];
  focus: Focus;
}

/** A question about one file, with the units that read it. Only `homes` can instantiate it to any effect. */
interface Asked {
  question: HeaderQuestion;
  visits: Visit[];
  homes?: Set<ScannedUnit>;
}

/** So many sources bring most headers with them, so those are looked at afterwards. */
const MANY_SOURCES = 24;

/** Finds the pending units that can change an answer. None are left only once the answer is complete. */
export class Relevance {
  private readonly search: WordSearch;
  private readonly coverage: Omit<Coverage, "isPending">;
  private readonly focus: Focus = { words: [], paths: [] };
  private readonly neededWhole = new Set<Unit>();
  private readonly needed = new Set<ScannedUnit>();
  private readonly headers: Asked[] = [];
  private readonly mayBeTemplates: Asked[] = [];
  private readonly visitsOf = memoize((file: SourceFile | undefined) => this.situation.scan.visitsOf(file));
  private readonly readersOf = memoize(
    (path: string) => new Set(this.visitsOf(this.situation.scan.files.get(path)).map(({ unit }) => unit)),
  );
  private readonly isPending: (unit: Unit) => boolean;
  /** An unfinished unit has told which files it reads. */
  private readonly isUnparsed = (unit: Unit): boolean =>
    this.isPending(unit) && !this.situation.evidence.unfinished?.has(unit.key);
  /** Tells whether a unit has yet to store what it makes of the file. */
  private readonly pendingFor = memoize((file: SourceFile) =>
    memoize(
      (unit: Unit) =>
        this.isPending(unit) && !this.situation.evidence.unfinished?.describes(unit.key, file.path!),
    ),
  );

  constructor(private readonly situation: Situation) {
    const { scan, evidence, pending, asker } = situation;
    const targets = asker?.command.targets ?? [];
    const keys = new Set(pending.map(({ key }) => key));
    this.isPending = ({ key }) => keys.has(key);
    this.search = scan.search;
    this.coverage = {
      corpus: this.search.corpus,
      evidence,
      visitsOf: this.visitsOf,

      needWhole: (unit) => this.needWhole(unit),
      isOwnProgram: ({ command }) =>
        command.targets.length === 0 || command.targets.some((one) => targets.includes(one)),
      asker,
      needed: this.needed,
    };
  }

  /** Those to index next, after which it must be asked again. */
  *neededFor(wants: Want[]): Steps<Needed> {
    const units = yield* this.unitsFor(wants);
    const isWhole = (unit: Unit): boolean => this.neededWhole.has(unit);
    return {
      whole: units.filter(isWhole),
      focused: units.filter((unit) => !isWhole(unit)),
      focus: this.focus,
    };
  }

  private whole(units: Unit[]): Unit[] {
    for (const unit of units) this.neededWhole.add(unit);
    return units;
  }

  private needWhole(unit: ScannedUnit): void {
    this.needed.add(unit);
    this.neededWhole.add(unit);
  }

  private *unitsFor(wants: Want[]): Steps<Unit[]> {
    const { scan, pending } = this.situation;
    const { needed } = this;
    for (const want of wants) {
      if (want.kind === "place") yield* this.addPlace(want);
      else if (want.kind === "readers") this.addReaders(want.paths);
      else if (want.kind === "name" && !(yield* this.addName(want))) return this.whole(pending);
    }
    for (const { question, visits } of needed.size > MANY_SOURCES ? [] : this.headers)
      yield* coverHeader({ ...this.coverage, isPending: this.pendingFor(question.file) }, question, visits);
    // Pairs arise from guesses, and most of those go once the sources are indexed.
    for (const want of needed.size > 0 ? [] : wants) if (want.kind === "pair") yield* this.addPair(want);
    const importers = pending.filter(({ key }) => scan.get(key)!.isImporter);
    if (importers.length > 0 && wants.some((want) => crossesImports(want, this.situation.evidence)))
      for (const { key } of importers) needed.add(scan.get(key)!);
    const opaque = pending.filter(({ key }) => scan.get(key)!.isOpaque);
    if (needed.size + opaque.length > 0) return [...needed, ...this.whole(opaque)];
    const isNameless = wants.some(({ kind }) => kind === "nameless");
    const unfinished = isNameless ? pending.find((unit) => !this.isUnparsed(unit)) : undefined;
    if (unfinished) return this.whole([unfinished]);
    const instantiators = yield* this.instantiators();
    return this.whole(instantiators.length > 0 ? instantiators : yield* this.holdersOfOutdated(wants));
  }

  /** The units to ask next about places in templates: all for their own sources, and some for a header. */
  private *instantiators(): Steps<Unit[]> {
    const { evidence, batch } = this.situation;
    const finder = new DependentSites(this.search.corpus, evidence);
    const [own, includers] = [new Set<ScannedUnit>(), new Set<ScannedUnit>()];
    for (const { question, visits, homes } of this.mayBeTemplates) {
      const isActive = (site: Site, { reading }: Visit): boolean => reading.stateAt(site.offset) !== INACTIVE;
      const sites = yield* finder.of(question);
      for (const visit of visits.filter((one) => sites.some((site) => isActive(site, one)))) {
        if (visit.unit.command.file === question.file.path) own.add(visit.unit);
        else if (homes?.has(visit.unit) ?? true) includers.add(visit.unit);
      }
    }
    return own.size > 0 ? [...own] : sortedBy(includers, ({ readings }) => [readings.length]).slice(0, batch);
  }

  /** False if any unit may matter. */
  private *addName(want: NameWant): Steps<boolean> {
    const { evidence, withSystemUses, scan, pending } = this.situation;
    const { name, level, ids, isImplicit, isInternal, isMember } = want;
    // Such a name can be written with escapes.
    if (/[^ -~]/.test(name)) return false;
    const word = /^operator\b/.test(name) ? "operator" : /[\w$]+/.exec(name)?.[0];
    if (!word) return true;
    this.focus.words.push(word);
    // Whatever uses it without its name must read a declaration, which is all that is left to look for.
    const isUnnamed = isImplicit === true && word !== name && !name.includes(":");
    // The compiler's and the command line's macros are declared where they are used.
    const isPredefined = scan.files.setters(word).some(({ file }) => file.path === undefined);
    const isDeclaration = (level !== "uses" && !isPredefined) || isUnnamed;
    const query = {
      word,
      isDeclaration,
      followsMacros: !want.isMacro,
      followsAliases: want.isClass === true && pending.some(({ command }) => isCxx(command.language)),
    };
    const found = yield* this.search.sitesOf(query);
    if (!found) return false;
    const homeFiles = new Set(ids.flatMap((id) => evidence.declarationsOf(id).map(({ row }) => row.path)));
    const homes = new Set([...homeFiles].flatMap((path) => [...this.readersOf(path)]));
    for (const unit of isImplicit ? homes : [])
      if (this.isPending(unit) && unit.command.language !== "c") this.needWhole(unit);
    const declaring = new Set(
      isDeclaration || withSystemUses || !found.some(({ file }) => this.isSystem(file))
        ? []
        : (yield* this.search.sitesOf({ ...query, isDeclaration: true, followsAliases: false }))?.map(
            siteKey,
          ),
    );
    for (const [file, all] of groupBy(found, (site) => site.file)) {
      const visits = this.visitsOf(file).filter(({ unit }) => !isInternal || homes.has(unit));
      if (file.path === undefined || !visits.some(({ unit }) => this.isPending(unit))) continue;
      const isSystem = !withSystemUses && this.isSystem(file);
      const sites = all.filter((site) => {
        if (
          isSystem &&
          ((site.isInDefine && !withSystemUses) || (!isDeclaration && !declaring.has(siteKey(site))))
        )
          return false;
        if (level !== "comments" && !(site.isSpelled && (isMember || word === "operator"))) return true;
        const source = scan.files.sourceOf(file);
        const token = source.tokens.indexFrom(site.offset);
        const symbol = /^operator ?(\W?)/.exec(name)?.[1];
        if (
          site.isSpelled &&
          symbol &&
          !source.isIdentifier(source.tokens.next(token)) &&
          !source.wordAfter(token).startsWith(symbol)
        )
          return false;
        if (level === "comments") return hasCommentNear(source, token);
        const before = source.wordBefore(
          source.wordBefore(token) === "~" ? source.tokens.previous(token) : token,
        );
        return (
          !isMember ||
          before === "::" ||
          site.isInDefine ||
          homeFiles.has(file.path!) ||
          /^[(,]$/.test(before)
        );
      });
      const isAny = want.isAny === true || ids.length === 0;
      const question = {
        file,
        sites,
        ids,
        isAny,
        isSystem,
        hasDependents: !isDeclaration,
        needsInstantiations: want.needsInstantiations,
      };
      yield* this.addFile(question, visits, isAny ? undefined : homes);
    }
    return true;
  }

  private *addPlace({ path, range, name, isSettled }: PlaceWant): Steps {
    const { corpus } = this.search;
    const file = corpus.files.get(path);
    const visits = this.visitsOf(file);
    if (!file || !visits.some(({ unit }) => this.isPending(unit))) return;
    const source = corpus.files.sourceOf(file);
    const { tokens } = source;
    const [start, end] = range
      ? [source.lines.offset(range.start), source.lines.offset(range.end)]
      : [0, Infinity];
    const sites: Site[] = [];
    for (
      let token = tokens.indexFrom(start);
      token < tokens.count && tokens.start(token) < Math.max(end, start + 1);
      token++
    ) {
      const word = source.word(token);
      // An operator can be a call.
      const mayName = source.isIdentifier(token)
        ? !isKeyword(word, false)
        : tokens.kind(token) === TokenKind.Punctuation && !/^[;,{)\]]$/.test(word);
      const site = { file, offset: tokens.start(token), isSpelled: true };
      if (name === undefined ? mayName : word === name)
        sites.push({ ...site, isInDefine: corpus.defineAt(site) !== undefined });
    }
    // A macro's body may be a template, which any includer can instantiate.
    if (!isSettled && sites.some(({ isInDefine }) => isInDefine))
      for (const { unit } of visits)
        if (this.isPending(unit) && isCxx(unit.command.language)) this.needWhole(unit);
    // A macro has made the name, and may anywhere in the file.
    if (name !== undefined && sites.length === 0)
      sites.push({ file, offset: start, isSpelled: true, isInDefine: true });
    const isSystem = !this.situation.withSystemUses && this.isSystem(file);
    yield* this.addFile({ file, sites, ids: [], isAny: true, isSystem, hasDependents: !isSettled }, visits);
  }

  private *addFile(question: HeaderQuestion, visits: Visit[], homes?: Set<ScannedUnit>): Steps {
    const { file } = question;
    const defines = memoize(
      (via: NonNullable<Site["via"]>) =>
        new Set(
          via.flatMap((define) =>
            this.visitsOf(define.file).flatMap(({ unit, reading }) =>
              reading.stateAt(define.start) === INACTIVE ? [] : unit,
            ),
          ),
        ),
    );
    // A macro leads nowhere in code that is skipped, or where it has another definition.
    const counts = ({ via, offset }: Site, { unit, reading }: Visit): boolean =>
      !via || (reading.stateAt(offset) !== INACTIVE && defines(via).has(unit));
    this.focus.paths.push(file.path!);
    const pending = visits.filter(({ unit }) => this.isPending(unit));
    const sites = question.sites.filter((site) => pending.some((visit) => counts(site, visit)));
    yield;
    if (sites.length === 0) return;
    const isMain = ({ unit }: Visit): boolean => unit.command.file === file.path;
    const lacking = pending.filter(({ unit }) => this.pendingFor(file)(unit));
    const inCxx = pending.filter(({ unit }) => isCxx(unit.command.language));
    const isSource = (visit: Visit): boolean => isMain(visit) && sites.some((site) => counts(site, visit));
    for (const { unit } of lacking.filter(isSource)) this.needed.add(unit);
    for (const { unit } of question.needsInstantiations ? inCxx.filter(isSource) : []) this.needWhole(unit);
    if (!lacking.every(isMain)) this.headers.push({ question: { ...question, sites }, visits });
    if (question.hasDependents && !question.isSystem && inCxx.length > 0)
      this.mayBeTemplates.push({ question: { ...question, sites }, visits: inCxx, homes });
  }

  private addReaders([first, ...others]: string[]): void {
    for (const unit of this.readersOf(first!))
      if (this.isPending(unit) && others.every((path) => this.readersOf(path).has(unit)))
        this.needWhole(unit);
  }

  private *addPair({ path, others }: PairWant): Steps {
    const readers = [...this.readersOf(path)].filter(this.isUnparsed);
    for (const other of readers.length > 0 ? others : []) {
      const both = readers.filter((unit) => this.readersOf(other).has(unit));
      if (both.length > 0 && !both.some((unit) => this.needed.has(unit))) this.needed.add(both[0]!);
      yield;
    }
  }

  /** After a header is saved, what its includers had stored stays in the answer until they are indexed again. */
  private *holdersOfOutdated(wants: Want[]): Steps<Unit[]> {
    const { evidence, successorOf } = this.situation;
    const { store } = evidence;
    const checks = wants.flatMap((want): [FactsRow[], (row: FactsRow) => object[]][] => {
      if (want.kind !== "place" && (want.kind !== "name" || want.level === "comments")) return [];
      if (want.kind === "name") {
        return [...want.ids, nameId(want.name)].map((id) => [
          evidence.rowsOfEntity(id),
          (row) => [
            ...store
              .occurrences(row.id)
              .of(id)
              .filter(({ roles }) => want.level === "uses" || roles & Role.Declaration),
            ...store.details(row.id).of(id),
          ],
        ]);
      }
      const { path, range, name } = want;
      const factsIn = (row: FactsRow): object[] => [
        ...store
          .occurrences(row.id)
          .all()
          .filter((use) => range && encloses(range, use.range)),
        ...store.details(row.id).declarations.filter((one) => one.name === name),
      ];
      return [[evidence.rowsOfFile(path), factsIn]];
    });
    const units = new Set<Unit | undefined>();
    for (const [rows, factsIn] of checks) {
      for (const key of yield* evidence.holdersOfOutdated(rows, factsIn)) units.add(successorOf(key));
    }
    return [...units].filter((unit) => unit !== undefined);
  }

  private isSystem(file: SourceFile): boolean {
    return this.search.isSystem(file);
  }
}

function siteKey({ file, offset }: Site): string {
  return `${file.id} ${offset}`;
}
