import { groupBy, memoize, preferring, sortedBy, uniqueBy } from "../base/collections.js";
import { isFunction, isRecord, qualifiedName, type EntityId, type EntityKind } from "../base/entity.js";
import { assemblyId, nameId, Role, type Flow, type Occurrence } from "../base/facts.js";
import { encloses, enclosingAmong, locationKey, positionKey, type Location } from "../base/position.js";
import { declarationOfLabel } from "../index/assembly.js";
import type { Found, Snapshot } from "../index/snapshot.js";
import { UnresolvedReferences } from "../index/unresolved.js";
import { overridersOf } from "./hierarchy.js";
import { ownRowOf } from "./own-facts.js";
import { Pointers } from "./pointers.js";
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
  /** None calls the callee by name: it is reached through a pointer or a signal, or handed on as a callback. */
  isIndirect: boolean;
  /** For an indirect call, the qualified names of the fields and variables that are called. */
  through: string[];
}

export interface CallOptions {
  inactiveCode: boolean;
  /** A virtual call also counts for each method that it may be dispatched to. Callers always hold these. */
  overrides?: boolean;
  /** Taking a function's address counts as calling it. */
  callbacks?: boolean;
  /** False leaves out the indirect calls. */
  indirect?: boolean;
}

interface Site extends Found<Occurrence> {
  isThroughBase?: boolean;
  isIndirect?: boolean;
  pointer?: EntityId;
}

const NO_CALL_SITE = Role.MacroBody | Role.Declaration | Role.Link;

/** The functions that the subject means, or else the fields and variables that are not local. One for each definition. */
export function callablesAt(snapshot: Snapshot, subject: Subject): CodeSymbol[] {
  const all = targetsOf(snapshot, subject).flatMap((target) =>
    "name" in subject && isRecord(target.kind) ? constructorsOf(snapshot, target.id) : target,
  );
  const named = withoutTemplates(direct(all)).flatMap((target) => [
    target,
    ...wrappedFunctions(snapshot, target),
  ]);
  const isCallable = ({ id, kind }: Target): boolean =>
    isFunction(kind) || (isData(kind) && !snapshot.describe(id)?.local);
  // At `Shape(1)` the name is the class's, and the constructor is what is called.
  const callables = (named.some(isCallable) ? named : all).filter(isCallable);
  const isCalled = ({ id, kind }: Target): boolean =>
    isFunction(kind) || snapshot.occurrencesOf(id, Role.Call).length > 0;
  const targets = callables.length > 1 ? preferring(callables, isCalled) : callables;
  return uniqueBy(targets, ({ id }) => id).flatMap(({ id }) => {
    const symbols = symbolsOf(snapshot, id);
    return "path" in subject ? preferring(symbols, ({ path }) => path === subject.path).slice(0, 1) : symbols;
  });
}

/** Who calls whom, as the asker's program would be linked. It remembers what it has read, for walks through many functions. */
export class Calls {
  private readonly unresolved: UnresolvedReferences;
  private readonly pointers: Pointers;
  private readonly symbolsOf = memoize((id: EntityId) => symbolsOf(this.snapshot, id));
  private readonly overridersOf = memoize((id: EntityId) => overridersOf(this.snapshot, id));
  private readonly bodiesIn = memoize((path: string) =>
    groupBy(
      this.snapshot.occurrencesIn(path).filter((use) => this.isCall(use)),
      ({ container }) => container,
    ),
  );
  private readonly holdersIn = memoize((path: string) => {
    const row = ownRowOf(this.snapshot, path);
    const symbols = row ? symbolsIn(this.snapshot, row) : [];
    const holders = symbols.filter(({ kind }) => kind === "variable" || kind === "field" || isFunction(kind));
    return enclosingAmong(holders, ({ extent }) => extent);
  });

  constructor(
    private readonly snapshot: Snapshot,
    private readonly options: CallOptions,
  ) {
    this.unresolved = new UnresolvedReferences(snapshot);
    this.pointers = new Pointers(snapshot);
  }

  /**
   * A call outside any function counts for the variable or field that it initialises. For a field or variable that
   * nothing calls, every use counts.
   */
  callersOf(callee: CodeSymbol): Call[] {
    const { inactiveCode, indirect = true } = this.options;
    const { id, name, kind } = callee;
    const uses = references(this.snapshot, { name, entity: id }, { includeDeclaration: false, inactiveCode })
      .filter((use) => !(use.roles & NO_CALL_SITE) && this.mayReach(use, callee))
      .map((use): Site => ({ ...use, isThroughBase: use.entity !== id }));
    const calls = uses.filter((use) => this.isCall(use));
    const others = isData(kind)
      ? this.pointers.callsOf({ entity: id }).map((flow) => siteOf(flow, id))
      : indirect
        ? this.indirectCallsOf(id)
        : [];
    const sites = isData(kind) && calls.length + others.length === 0 ? uses : [...calls, ...others];
    this.snapshot.preloadDeclarations(sites.flatMap(({ container }) => container ?? []));
    return this.toCalls(sites, (site) => this.holderOf(site));
  }

  /** For a field or variable: what its initialiser calls, and the functions that it holds. */
  calleesOf(caller: CodeSymbol): Call[] {
    const { inactiveCode, overrides, indirect = true } = this.options;
    const { kind, path, extent } = caller;
    this.snapshot.lookups.addPlace({ path, range: extent });
    const initialiser = isData(kind)
      ? this.snapshot.occurrencesIn(path).filter(({ range }) => encloses(extent, range))
      : undefined;
    const body = (initialiser?.filter((use) => this.isCall(use)) ?? this.callsIn(caller)).filter(
      ({ roles }) => !(roles & NO_CALL_SITE) && (inactiveCode || !(roles & Role.Inactive)),
    );
    const named = [...groupBy(body, ({ range }) => positionKey(range.start)).values()].flatMap((same) => {
      // Once an instantiation has picked an overload, the other candidates are of no interest.
      const isPicked = same.some(({ roles }) => roles & Role.Instantiated);
      const uses = same.filter(({ roles }) => !(isPicked && roles & Role.Candidate));
      return uses.flatMap((use) => this.calledAt(use));
    });
    const sites = [...named, ...(indirect ? this.indirectCallsBy(caller, named, initialiser) : [])];
    const dispatched = sites.flatMap((site) =>
      overrides && site.kind === "method" && (site.isIndirect ?? site.roles & (Role.Virtual | Role.Address))
        ? this.overridersOf(site.entity).map((entity) => ({ ...site, entity, isThroughBase: true }))
        : [],
    );
    this.snapshot.preloadDeclarations(sites.map(({ entity }) => entity));
    return this.toCalls(inOrder([...sites, ...dispatched]), ({ entity, path }) =>
      this.snapshot.describe(entity)?.local ? undefined : definitionFor(this.symbolsOf(entity), path),
    );
  }

  /** The next calls in a walk from `root`. A pointer on the way ends it, since its functions are its caller's callees too. */
  neighbours(root: CodeSymbol, direction: "callers" | "callees"): (symbol: CodeSymbol) => Call[] {
    return (symbol) => {
      if (symbol !== root && isData(symbol.kind)) return [];
      return direction === "callers" ? this.callersOf(symbol) : this.calleesOf(symbol);
    };
  }

  /** In assembly, a call's container is the label and not what C declares. */
  private callsIn({ id, name, path }: CodeSymbol): Found<Occurrence>[] {
    const bodies = this.bodiesIn(path);
    return bodies.get(id) ?? bodies.get(assemblyId(name)) ?? [];
  }

  private indirectCallsOf(callee: EntityId): Site[] {
    const { pointers, calls } = this.pointers.destinationsOf(callee);
    const ofPointers = pointers.flatMap((pointer) =>
      this.snapshot
        .occurrencesOf(pointer, Role.Call)
        .flatMap((use) => (use.roles & NO_CALL_SITE ? [] : { ...use, pointer })),
    );
    return [...ofPointers, ...calls.map((flow) => siteOf(flow, callee))].map((site) => ({
      ...site,
      isIndirect: true,
    }));
  }

  /** `named` are the caller's calls of names, some of which are pointers. */
  private indirectCallsBy(caller: CodeSymbol, named: Site[], initialiser: Site[] | undefined): Site[] {
    const { pointers, snapshot } = this;
    const { id: entity, path } = caller;
    const namesakes = this.symbolsOf(entity).filter((other) => other.path !== path);
    const flows = [
      ...pointers.into({ entity, part: "calls" }),
      ...(initialiser ? pointers.into({ entity }) : []),
    ]
      .filter((flow) => !namesakes.some((other) => other.path === flow.path))
      .map((flow) => ({ slot: flow.from, site: siteOf(flow, flow.from.entity) }));
    const called = named.filter(({ kind }) => isData(kind));
    // A table such as `{ .read = disk_read }` stores its functions in fields.
    const listed = (initialiser ?? []).filter(({ kind, roles }) => isFunction(kind) && roles & Role.Address);
    const reached = [
      ...called.map((site) => ({ slot: { entity: site.entity }, site: { ...site, pointer: site.entity } })),
      ...flows,
    ].flatMap(({ slot, site }) =>
      pointers
        .functionsIn(slot)
        .map(({ entity }) => ({ ...site, entity, kind: snapshot.describe(entity)?.kind })),
    );
    return [...reached, ...listed].map((site) => ({
      ...site,
      roles: site.roles & ~Role.Address,
      isIndirect: true,
    }));
  }

  private isCall({ roles, kind }: Occurrence): boolean {
    const isCallback = this.options.callbacks === true && isFunction(kind) && (roles & Role.Address) !== 0;
    return (roles & Role.Call) !== 0 || isCallback;
  }

  private calledAt(use: Found<Occurrence>): Site[] {
    const meanings = use.kind ? [{ id: use.entity, kind: use.kind }] : this.guess(use);
    return meanings
      .filter(({ kind }) => isFunction(kind) || isData(use.kind))
      .map(({ id, kind }) => ({ ...use, entity: id, kind }));
  }

  private guess(mention: Found<Occurrence>): Pick<CodeSymbol, "id" | "kind">[] {
    if (!(mention.roles & Role.Call) || this.unresolved.isSuperseded(mention)) return [];
    const { entities, isLikely } = this.unresolved.resolve(mention);
    return isLikely ? entities : [];
  }

  /** Where several programs each define the function, a call is of its own program's. */
  private mayReach({ path, row }: Found<Occurrence>, callee: CodeSymbol): boolean {
    const definitions = this.symbolsOf(callee.id);
    if (definitions.length < 2 || path === callee.path) return true;
    return !definitions.some((other) => other.path === path) && !this.snapshot.viewpoint.isOtherProgram(row);
  }

  private holderOf({ container, path, range }: Site): CodeSymbol | undefined {
    const around = container === undefined ? undefined : definitionFor(this.symbolsOf(container), path);
    const declared = around && declarationOfLabel(this.snapshot, around);
    if (declared) return definitionFor(this.symbolsOf(declared.id), path);
    if (around && isFunction(around.kind)) return around;
    return this.holdersIn(path)(range).next().value;
  }

  private toCalls(sites: Site[], farEndOf: (site: Site) => CodeSymbol | undefined): Call[] {
    const ends = sites.flatMap((site) => {
      const symbol = farEndOf(site);
      return symbol ? { site, symbol } : [];
    });
    return [...groupBy(ends, ({ symbol }) => symbolKey(symbol)).values()].map((same) => {
      const all = same.map(({ site }) => site);
      const named = all.filter(({ isIndirect }) => !isIndirect);
      const isOnlyAddress = named.every(({ roles }) => (roles & (Role.Call | Role.Address)) === Role.Address);
      const isIndirect = isOnlyAddress && named.length < all.length;
      const pointers = new Set(isIndirect ? all.flatMap(({ pointer }) => pointer ?? []) : []);
      return {
        symbol: same[0]!.symbol,
        sites: inOrder(
          uniqueBy(
            all.map(({ path, range }) => ({ path, range })),
            locationKey,
          ),
        ),
        isThroughBase: all.every(({ isThroughBase }) => isThroughBase),
        isAddress: isOnlyAddress && named.length > 0,
        isInactive: all.every(({ roles }) => roles & Role.Inactive),
        isIndirect,
        through: [...pointers].flatMap((id) => this.snapshot.describe(id) ?? []).map(qualifiedName),
      };
    });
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

function isData(kind: EntityKind | undefined): boolean {
  return kind === "field" || kind === "variable";
}

/** A flow as a call of `entity`. */
function siteOf({ path, range, row, from, to }: Found<Flow>, entity: EntityId): Site {
  const pointer = from.part === undefined ? from.entity : undefined;
  return { path, range, row, entity, roles: Role.Call, container: to.entity, pointer };
}

function inOrder<Place extends Location>(places: Place[]): Place[] {
  return sortedBy(places, ({ range: { start } }) => [start.line, start.character]);
}
