import { groupBy, memoize, sortedBy } from "../../base/collections.js";
import type { EntityId } from "../../base/entity.js";
import { Role } from "../../base/facts.js";
import { positionKey, touches } from "../../base/position.js";
import type { Steps } from "../../base/turns.js";
import { isCxx } from "../../build/flags/language.js";
import type { Corpus } from "../../build/preprocess/corpus.js";
import { ACTIVE, INACTIVE } from "../../build/preprocess/macro-table.js";
import type { Reading } from "../../build/preprocess/preprocessor.js";
import type { SourceFile } from "../../build/preprocess/source-files.js";
import type { Site } from "../../build/preprocess/word-search.js";
import type { Unit } from "../../index/units.js";
import type { SourceText } from "../../syntax/source-text.js";
import type { ScannedUnit, Visit } from "./build-scan.js";
import type { Evidence } from "./evidence.js";
import { SiteContext } from "./site-context.js";

export interface HeaderQuestion {
  file: SourceFile;
  sites: Site[];
  /** Where one of these has been found, no other unit can take that away. */
  ids: EntityId[];
  /** Other entities at the sites count too. */
  isAny: boolean;
  /** What instantiations make of the sites counts. */
  hasDependents: boolean;
  isSystem: boolean;
  /** Any instantiation in a unit with one of the sites may count. */
  needsInstantiations?: boolean;
}

export interface Coverage {
  corpus: Corpus;
  evidence: Evidence;
  visitsOf: (file: SourceFile) => Visit[];
  /** Whether the unit has yet to store what it makes of the header. */
  isPending: (unit: ScannedUnit) => boolean;
  /** Adds a unit to `needed`, with all its files. */
  needWhole: (unit: ScannedUnit) => void;
  /** Whether the unit is in one of the asker's programs, which decides the order of an answer. */
  isOwnProgram: (unit: ScannedUnit) => boolean;
  /** It is likely to be parsed soon in any case. */
  asker: Unit | undefined;
  /** The pending units that will be parsed anyway. */
  needed: Set<ScannedUnit>;
}

/**
 * Sorts the units that include a header by what they can make of some places in it, and adds one to `needed` for
 * each sort of which none is stored.
 */
export function* coverHeader(coverage: Coverage, question: HeaderQuestion, visits: Visit[]): Steps {
  const { needed, isPending, isOwnProgram } = coverage;
  // What a unit that is on its way stores of the header tells which others differ.
  if (coverage.evidence.ownRowsOf(question.file.path!).length === 0) {
    const [first] = sortedBy(
      visits.filter(({ unit }) => isPending(unit)),
      (visit) => [
        !needed.has(visit.unit),
        question.sites.every(({ offset }) => visit.reading.stateAt(offset) !== ACTIVE),
        ...preferenceOf(coverage, visit.unit),
      ],
    );
    if (first?.reading.stateAt(0) === ACTIVE) {
      needed.add(first.unit);
      return;
    }
  }
  const context = yield* contextOf(coverage, question, visits);
  if (!context) {
    const units = visits
      .map(({ unit }) => unit)
      .filter((unit) => isPending(unit) || coverage.evidence.unfinished?.has(unit.key));
    coverage.needWhole(
      sortedBy(units, (unit) => [!needed.has(unit), isPending(unit), ...preferenceOf(coverage, unit)])[0]!,
    );
    return;
  }

  const sorts = yield* sortsOf(coverage, question.sites, context, visits);
  const hasStored = memoize((unit: ScannedUnit) => !isPending(unit) && isAsTraced(coverage, question, unit));
  const isWitness = (unit: ScannedUnit): boolean => needed.has(unit) || hasStored(unit);
  const units = [...sorts.keys()];
  // Where all places are skipped, any unit that reads the header records as much.
  for (const [sort, alike] of sortedBy(
    groupBy(units, (unit) => sorts.get(unit)!),
    ([one]) => [one.endsWith(" ")],
  )) {
    yield;
    const [best] = sortedBy(alike.filter(isPending), (unit) => preferenceOf(coverage, unit));
    if (!best) continue;
    const peers = sort.endsWith(" ") ? units.filter((unit) => sorts.get(unit)!.startsWith(sort)) : alike;
    if (!peers.some((unit) => (isOwnProgram(unit) || !isOwnProgram(best)) && isWitness(unit)))
      needed.add(best);
  }
}

/** The asker's unit, its program, and then a small unit. */
function preferenceOf({ asker, isOwnProgram }: Coverage, unit: ScannedUnit): (boolean | number)[] {
  return [unit.key !== asker?.key, !isOwnProgram(unit), unit.readings.length];
}

/** Undefined if that takes declarations which only unfinished units have read. */
function* contextOf(
  { corpus, evidence, isPending }: Coverage,
  { file, sites, ids, isAny, hasDependents, isSystem }: HeaderQuestion,
  visits: Visit[],
): Steps<SiteContext | undefined> {
  const context = new SiteContext(corpus, evidence);

  const readings = [...new Set(visits.filter(({ unit }) => isPending(unit)).map(({ reading }) => reading))];
  const hasCxx = visits.some(({ unit }) => isCxx(unit.command.language));
  const found = evidence.positionsOf(ids, file.path!);
  for (const site of isSystem ? [] : sites) {
    if (site.isInDefine || readings.every((reading) => reading.stateAt(site.offset) === INACTIVE)) continue;
    yield;
    const source = corpus.files.sourceOf(file);
    const token = source.tokens.indexFrom(site.offset);
    const position = source.lines.position(site.offset);
    const isFound = found.has(positionKey(position));
    const named = evidence.confirmedAt(file.path!, position);
    const isLocal = isLocalAt(evidence, file, source, token);
    context.addScopes(file, token);
    context.addCallers(file, token);
    const isDeclared = named.length > 0 && named.every(({ roles }) => roles & Role.Declaration);
    // In C++, the types of a function's parameters are part of what it is.
    if (isLocal || (site.isSpelled && (isAny ? isDeclared && !hasCxx : isFound))) continue;
    context.addMacros(file, token);
    if (isFound && !(isAny && hasDependents)) continue;
    if (evidence.ownRowsOf(file.path!).length > 0 && !evidence.knowsSurroundingsOf(file.path!))
      return undefined;
    yield* context.addDeclarations(file, token);
    for (const id of ids) yield* context.addEntity(id);
  }
  return context;
}

/** Whether the token names only locals of its file, which mean the same in every unit. */
export function isLocalAt(
  evidence: Evidence,
  { path }: SourceFile,
  source: SourceText,
  token: number,
): boolean {
  const named = evidence.confirmedAt(path!, source.lines.position(source.tokens.start(token)));
  return (
    named.length > 0 &&
    source.isIdentifier(token) &&
    named.every(
      ({ entity }) =>
        !evidence.idsNamed(source.word(token)).has(entity) &&
        evidence.declarationsOf(entity)[0]?.path === path,
    )
  );
}

/** For each unit: its language, a space, and unless it skips all the sites, what their meaning rests on. */
export function* sortsOf(
  { visitsOf }: Pick<Coverage, "visitsOf">,
  sites: Pick<Site, "offset">[],
  { premises }: SiteContext,
  visits: Visit[],
): Steps<Map<ScannedUnit, string>> {
  let bits = 0n;
  const bitOf = memoize<string, bigint>(() => 1n << bits++);
  const setupOf = memoize<ScannedUnit["builtIns"], bigint>(() => bits++);
  const statesIn = memoize((reading: Reading) => sites.map(({ offset }) => reading.stateAt(offset)));
  const keyOf = memoize((reading: Reading) =>
    statesIn(reading).some(Boolean) ? statesIn(reading).join() : "",
  );
  const sorts = new Map<ScannedUnit, { own: bigint; premises: bigint; position: number }>();
  for (const { unit, reading, position } of visits) {
    const key = keyOf(reading);
    const isKnown = statesIn(reading).every((state) => state <= ACTIVE);
    const own = key ? bitOf(isKnown ? key : `${key} in ${setupOf(unit.builtIns)}`) : 0n;
    sorts.set(unit, { own: own | (sorts.get(unit)?.own ?? 0n), premises: 0n, position });
  }
  for (const [file, inFile] of premises) {
    yield;
    // In a file that includes the header, a macro may be defined before or behind it, so that file counts too.
    const [before, around] = ["", file.id].map((place) =>
      memoize((reading: Reading) =>
        inFile.reduce((all, { offset, value, isMacro }) => {
          const state = reading.stateAt(offset);
          return state === INACTIVE ? all : all | bitOf(`${value} ${state} ${isMacro && place}`);
        }, 0n),
      ),
    );
    for (const { unit, position, reading } of visitsOf(file)) {
      const sort = sorts.get(unit);
      if (!sort || position > sort.position + unit.spans[sort.position]!) continue;
      const isAround = position < sort.position && position + unit.spans[position]! >= sort.position;
      sort.premises |= (isAround ? around : before)!(reading);
    }
  }
  return new Map(
    [...sorts].map(([unit, { own, premises: read }]) => [
      unit,
      `${unit.command.language} ${own ? (own | read).toString(32) : ""}`,
    ]),
  );
}

/** Whether what is stored of the unit shows the header with the branches that its trace says. */
function isAsTraced(
  { corpus, evidence }: Coverage,
  { file, sites }: HeaderQuestion,
  unit: ScannedUnit,
): boolean {
  const readings = unit.readings.filter((reading) => reading.file === file);
  const row = evidence.store.rowInUnit(unit.key, file.path!);
  if (!row) return readings.every((reading) => reading.stateAt(0) !== ACTIVE);
  // Behind a shared PCH, a system header is stored as that read it.
  if (row.declarationsOnly) return true;
  const { inactive } = evidence.store.details(row.id).outline;
  const source = corpus.files.sourceOf(file);
  return sites.every(({ offset }) => {
    // A branch's own line is part of what it skips.
    if (source.brackets.directiveAt(source.tokens.indexFrom(offset))?.conditional) return true;
    const position = source.lines.position(offset);
    const isActive = readings.some((reading) => reading.stateAt(offset) === ACTIVE);
    return !isActive || !inactive.some((range) => touches(range, position));
  });
}
