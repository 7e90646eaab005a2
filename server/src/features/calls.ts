import { groupBy, memoize, preferring, sortedBy, uniqueBy } from "../base/collections.js";
import { isFunction, isRecord, type EntityId } from "../base/entity.js";
import { nameId, Role, type Occurrence } from "../base/facts.js";
import { encloses, enclosingAmong, locationKey, positionKey, type Location } from "../base/position.js";
import type { Found, Snapshot } from "../index/snapshot.js";
import { UnresolvedReferences } from "../index/unresolved.js";
import { overridersOf } from "./hierarchy.js";
import { macroDefinitions } from "./macros.js";
import { ownRowOf } from "./own-facts.js";
import { references } from "./references.js";
import { symbolKey, symbolsIn, symbolsOf, type CodeSymbol } from "./symbols.js";
import { direct, targetsOf, withoutTemplates, type Subject, type Target } from "./targets.js";
import { wrappedFunctions } from "./wrappers.js";

/** All calls between two functions. */
export interface Call {
  /** The one at the far end. */
  symbol: CodeSymbol;
  /** In order. They are in the caller's file, unless its body includes another. */
  sites: Location[];
  /** Each is a call of a base's method, which may be dispatched to the callee. */
  isThroughBase: boolean;
  /** Each is in code that no configuration compiles. */
  isInactive: boolean;
  /** Each only takes the callee's address. */
  isAddress: boolean;
}

export interface CallOptions {
  inactiveCode: boolean;
  /** A virtual call also counts for each method that it may be dispatched to. Callers always hold these. */
  overrides?: boolean;
  /** Taking a function's address counts as calling it. */
  callbacks?: boolean;
}

interface Site extends Found<Occurrence> {
  isThroughBase?: boolean;
}

const NO_CALL_SITE = Role.MacroBody | Role.Declaration | Role.Link;

/** The functions that the subject means, or the pointers if calls go through them. One for each definition. */
export function callablesAt(snapshot: Snapshot, subject: Subject): CodeSymbol[] {
  const all = targetsOf(snapshot, subject).flatMap((target) =>
    "name" in subject && isRecord(target.kind) ? constructorsOf(snapshot, target.id) : target,
  );
  const named = withoutTemplates(direct(all)).flatMap((target) => [
    target,
    ...wrappedFunctions(snapshot, target),
  ]);
  const isCallable = ({ id, kind }: Target): boolean =>
    isFunction(kind) ||
    ((kind === "field" || kind === "variable") &&
      !snapshot.describe(id)?.local &&
      snapshot.occurrencesOf(id, Role.Call).length > 0);
  // At `Shape(1)` the name is the class's, and the constructor is what is called.
  const targets = (named.some(isCallable) ? named : all).filter(isCallable);
  return uniqueBy(targets, ({ id }) => id).flatMap(({ id }) => {
    const symbols = symbolsOf(snapshot, id);
    return "path" in subject ? preferring(symbols, ({ path }) => path === subject.path).slice(0, 1) : symbols;
  });
}

/** Who calls whom, as the asker's program would be linked. It remembers what it has read, for walks through many functions. */
export class Calls {
  private readonly unresolved: UnresolvedReferences;
  private readonly symbolsOf = memoize((id: EntityId) => symbolsOf(this.snapshot, id));
  private readonly overridersOf = memoize((id: EntityId) => overridersOf(this.snapshot, id));
  private readonly bodiesIn = memoize((path: string) =>
    groupBy(
      this.snapshot
        .occurrencesIn(path)
        .filter((use) => this.isCall(use) || !use.kind || use.kind === "macro"),
      ({ container }) => container,
    ),
  );
  private readonly holdersIn = memoize((path: string) => {
    const row = ownRowOf(this.snapshot, path);
    const symbols = row ? symbolsIn(this.snapshot, row) : [];
    const holders = symbols.filter(({ kind }) => kind === "variable" || kind === "field" || isFunction(kind));
    return enclosingAmong(holders, ({ extent }) => extent);
  });
  private readonly unreported = new Map<EntityId, EntityId[]>();

  constructor(
    private readonly snapshot: Snapshot,
    private readonly options: CallOptions,
  ) {
    this.unresolved = new UnresolvedReferences(snapshot);
  }

  /** A call outside any function counts for the variable or field that it initialises. */
  callersOf(callee: CodeSymbol): Call[] {
    const { inactiveCode } = this.options;
    const subject = { name: callee.name, entity: callee.id };
    const sites = references(this.snapshot, subject, { includeDeclaration: false, inactiveCode })
      .filter((use) => this.isCall(use) && !(use.roles & NO_CALL_SITE) && this.mayReach(use, callee))
      .map((use) => ({ ...use, isThroughBase: use.entity !== callee.id }));
    this.snapshot.preloadDeclarations(sites.flatMap(({ container }) => container ?? []));
    return toCalls(sites, (site) => this.holderOf(site));
  }

  calleesOf(caller: CodeSymbol): Call[] {
    const { inactiveCode, overrides } = this.options;
    this.snapshot.lookups.addPlace({ path: caller.path, range: caller.extent });
    const body = (this.bodiesIn(caller.path).get(caller.id) ?? []).filter(
      ({ roles }) => !(roles & NO_CALL_SITE) && (inactiveCode || !(roles & Role.Inactive)),
    );
    const sites = [...groupBy(body, ({ range }) => positionKey(range.start)).values()].flatMap((same) => {
      // Once an instantiation has picked an overload, the other candidates are of no interest.
      const isPicked = same.some(({ roles }) => roles & Role.Instantiated);
      const uses = same.filter(({ roles }) => !(isPicked && roles & Role.Candidate));
      return uses.flatMap((use) => this.calledAt(use));
    });
    const dispatched = sites.flatMap((site) =>
      overrides && site.roles & (Role.Virtual | Role.Address)
        ? this.overridersOf(site.entity).map((entity) => ({ ...site, entity, isThroughBase: true }))
        : [],
    );
    this.snapshot.preloadDeclarations(sites.map(({ entity }) => entity));
    return toCalls(inOrder([...sites, ...dispatched]), ({ entity, path }) =>
      this.snapshot.describe(entity)?.local ? undefined : definitionFor(this.symbolsOf(entity), path),
    );
  }

  private isCall({ roles, kind }: Occurrence): boolean {
    const isCallback = this.options.callbacks === true && isFunction(kind) && (roles & Role.Address) !== 0;
    return (roles & Role.Call) !== 0 || isCallback;
  }

  private calledAt(use: Found<Occurrence>): Site[] {
    const meanings = use.kind ? [{ id: use.entity, kind: use.kind }] : this.guess(use);
    return meanings
      .flatMap(({ id, kind }) => {
        if (kind === "macro") return use.roles & Role.Directive ? [] : this.unreportedCallsIn(id, use);
        return this.isCall(use) && (isFunction(kind) || (use.kind && /^(?:field|variable)$/.test(kind)))
          ? id
          : [];
      })
      .map((entity) => ({ ...use, entity }));
  }

  private guess(mention: Found<Occurrence>): Pick<CodeSymbol, "id" | "kind">[] {
    if (!(mention.roles & Role.Call) || this.unresolved.isSuperseded(mention)) return [];
    const { entities, isLikely } = this.unresolved.resolve(mention);
    return isLikely ? entities : [];
  }

  /** libclang is silent about the C library's functions that the compiler knows, such as `printf`, when a macro calls them. */
  private unreportedCallsIn(macro: EntityId, from: Location): EntityId[] {
    let called = this.unreported.get(macro);
    if (called) return called;
    this.unreported.set(macro, []);
    const [definition] = macroDefinitions(this.snapshot, [macro], from);
    const body = definition ? (this.bodiesIn(definition.path).get(macro) ?? []) : [];
    const guessed = body.filter(({ kind, range }) => !kind && encloses(definition!.extent, range));
    called = uniqueBy(guessed, locationKey).flatMap((mention) =>
      this.calledAt(mention).map(({ entity }) => entity),
    );
    this.unreported.set(macro, (called = [...new Set(called)]));
    return called;
  }

  /** Where several programs each define the function, a call is of its own program's. */
  private mayReach({ path, row }: Found<Occurrence>, callee: CodeSymbol): boolean {
    const definitions = this.symbolsOf(callee.id);
    if (definitions.length < 2 || path === callee.path) return true;
    return !definitions.some((other) => other.path === path) && !this.snapshot.viewpoint.isOtherProgram(row);
  }

  private holderOf({ container, path, range }: Site): CodeSymbol | undefined {
    const around = container === undefined ? undefined : definitionFor(this.symbolsOf(container), path);
    if (around && isFunction(around.kind)) return around;
    return this.holdersIn(path)(range).next().value;
  }
}

function constructorsOf(snapshot: Snapshot, record: EntityId): Target[] {
  return snapshot
    .entitiesNamed(nameId(snapshot.describe(record)?.name ?? ""))
    .filter(({ id, kind }) => kind === "constructor" && snapshot.describe(id)?.parent === record);
}

function definitionFor(symbols: CodeSymbol[], callersPath: string): CodeSymbol | undefined {
  return preferring(symbols, ({ path }) => path === callersPath)[0];
}

function toCalls(sites: Site[], farEndOf: (site: Site) => CodeSymbol | undefined): Call[] {
  const ends = sites.flatMap((site) => {
    const symbol = farEndOf(site);
    return symbol ? { site, symbol } : [];
  });
  return [...groupBy(ends, ({ symbol }) => symbolKey(symbol)).values()].map((same) => ({
    symbol: same[0]!.symbol,
    sites: inOrder(
      uniqueBy(
        same.map(({ site: { path, range } }) => ({ path, range })),
        locationKey,
      ),
    ),
    isThroughBase: same.every(({ site }) => site.isThroughBase),
    isAddress: same.every(({ site }) => (site.roles & (Role.Call | Role.Address)) === Role.Address),
    isInactive: same.every(({ site }) => site.roles & Role.Inactive),
  }));
}

function inOrder<Place extends Location>(places: Place[]): Place[] {
  return sortedBy(places, ({ range: { start } }) => [start.line, start.character]);
}
