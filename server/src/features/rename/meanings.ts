import { append, groupBy, memoize, preferring, uniqueBy } from "../../base/collections.js";
import { isFunction, type EntityId, type EntityKind } from "../../base/entity.js";
import { nameId, Role, type Occurrence } from "../../base/facts.js";
import { locationKey, type Location } from "../../base/position.js";
import type { Found, Snapshot } from "../../index/snapshot.js";
import { isConfirmedName, UnresolvedReferences } from "../../index/unresolved.js";
import { isStackedMacro } from "../../syntax/macro-directives.js";
import { fittingOverloads } from "./arity.js";
import { MacroCalls } from "./macro-calls.js";
import { couldName } from "./syntax.js";
import { isInactive, isPlaceholder, mentionAt, spellingOf, Words, type Token, type Word } from "./words.js";

export type Meaning = Found<Occurrence> & { kind: EntityKind };

/** The tokens that spell the name in the bodies of some macros. */
type BodiesIn = (macros: ReadonlySet<string>) => Word[];

const NAMING_ATTRIBUTE = /^(?:__)?(?:cleanup|alias|weakref|ifunc)(?:__)?$/;

/** What each token that spells one name stands for, as far as the compiler has shown it. */
export class Meanings {
  readonly unresolved: UnresolvedReferences;
  readonly calls: MacroCalls;
  readonly words: Word[] = [];
  /** Macro calls whose expansion has the name, though no token that they lead to spells it. */
  readonly unspelled: Meaning[] = [];
  /** All macro calls whose expansion has the name. */
  readonly expansions: Meaning[] = [];
  private readonly files = new Set<string>();
  private readonly followed = new Set<EntityId>();
  private readonly deduced = new Map<Word, Meaning[]>();
  private readonly macrosSeenFrom = memoize((path: string) =>
    memoize((mayBeCalled: boolean) => {
      const definitions = this.calls
        .definitionsOf(this.name)
        .filter(
          (one) => this.snapshot.viewpoint.meet(one.path, path) && (mayBeCalled || !one.macro?.parameters),
        );
      return { definitions, ids: definitions.map(({ id }) => id) };
    }),
  );
  private readonly reported = memoize((word: Word) => this.reportedAt(word));

  constructor(
    readonly snapshot: Snapshot,
    readonly text: Words,
    readonly name: string,
  ) {
    this.unresolved = new UnresolvedReferences(snapshot);
    this.calls = new MacroCalls(snapshot, text);
  }

  /** Reads the files in which the entity, or anything that could be taken for it, is named. */
  cover(id: EntityId): void {
    if (this.followed.has(id)) return;
    const { snapshot, name } = this;
    const namesakes = [name, `~${name}`].flatMap((spelling) => snapshot.entitiesNamed(nameId(spelling)));
    const isLocal = !namesakes.some((entity) => entity.id === id);
    const ids = isLocal ? [id] : namesakes.map((entity) => entity.id);
    snapshot.preloadDeclarations(ids);
    const sites = ids.flatMap((one) => snapshot.occurrencesOf(one, Role.Expanded));
    // A local may be named by a macro of another file.
    const isFarFlung = !isLocal || sites.length > 0;
    const own = snapshot.rowsOf(id).flatMap(({ path, declarationsOnly }) => (declarationsOnly ? [] : path));
    for (const path of [...own, ...(isFarFlung ? this.text.filesNaming(name) : [])]) {
      if (!this.files.has(path)) for (const word of this.text.in(path, name)) this.words.push(word);
      this.files.add(path);
    }
    for (const one of [id, ...ids]) this.followed.add(one);
    const bodies = this.words.filter((word) => word.macro && !isPlaceholder(word));
    const byMacro = groupBy(bodies, (word) => spellingOf(word.macro!));
    const bodiesIn = memoize((macros: ReadonlySet<string>) =>
      [...macros].flatMap((macro) => byMacro.get(macro) ?? []),
    );
    const named = sites.filter(({ roles }) => !(roles & (Role.Implicit | Role.Link | Role.Forwarded)));
    const macros = [...byMacro.keys()];
    for (const site of uniqueBy(named, (one) => `${one.entity} ${locationKey(one)}`))
      this.trace(this.asType(site as Meaning), macros, bodiesIn);
    if (!isLocal) this.traceAttributes(bodies);
  }

  of(word: Word): Meaning[] {
    return [...this.reported(word), ...(this.deduced.get(word) ?? [])];
  }

  /** The compiler lists no macros in bodies, in `#undef` or in skipped code, but a macro in reach takes any token. */
  macrosAt(word: Word): EntityId[] {
    const mention = mentionAt(word);
    const isInBody = word.macro !== undefined;
    if (isPlaceholder(word) || !(isInBody || mention)) return [];
    // What `push_macro` saves comes back in place of a later definition, so all must keep one name.
    const isStacked = isStackedMacro(word.source, word.token);
    const isTested = isStacked || (word.directive !== undefined && !isInBody);
    const after = word.source.wordAfter(word.token);
    const isUnreported = this.reported(word).length === 0;
    if (!isInBody && !isTested && !isUnreported) return [];
    const mayBeCalled = isTested || after === "(" || (isUnreported && /^[,)]?$/.test(after));
    const nearest = mention && !isInBody && !isStacked ? this.unresolved.resolve(mention).entities : [];
    const { definitions, ids } = this.macrosSeenFrom(word.path)(mayBeCalled);
    if (nearest.length === 0 && (isInBody || isTested)) return ids;
    const earlier = definitions.filter(
      ({ path, range }) => isTested || path !== word.path || range.start.line <= word.range.start.line,
    );
    return preferring(earlier, ({ id }) => nearest.some((entity) => entity.id === id)).map(({ id }) => id);
  }

  private wordsAt(location: Location): Word[] {
    const { path, token } = this.text.tokenAt(location);
    return this.text
      .between(path, this.name, token - 1, token + 1)
      .filter((word) => locationKey(word) === locationKey(location));
  }

  private reportedAt(word: Word): Meaning[] {
    const named = (word.facts.filter(isConfirmedName) as Meaning[]).filter(({ entity, roles, kind }) => {
      // A name that is pasted from an entry of a list is declared at that entry.
      const mayBeOther = kind === "destructor" || (roles & Role.MacroBody && roles & Role.Declaration);
      return !mayBeOther || this.snapshot.describe(entity)?.name.replace(/^~/, "") === this.name;
    });
    // `Alias(1)` and `member(1)` run a constructor without naming its class.
    const written = preferring(named, ({ kind }) => kind !== "constructor" && kind !== "destructor");
    return fittingOverloads(this, word, written).map((meaning) => this.asType(meaning));
  }

  /** A constructor or destructor has its name from its class. */
  private asType(meaning: Meaning): Meaning {
    if (meaning.kind !== "constructor" && meaning.kind !== "destructor") return meaning;
    const parent = this.snapshot.describe(meaning.entity)?.parent;
    const type = parent === undefined ? undefined : this.snapshot.describe(parent);
    return type ? { ...meaning, entity: type.id, kind: type.kind } : meaning;
  }

  /** Only expressions lead back to their token in a macro's body. For the rest it is found from the call. */
  private trace(site: Meaning, macros: string[], bodiesIn: BodiesIn): void {
    const { viewpoint } = this.snapshot;
    const callee = this.text.tokenAt(site);
    // A template's parameter that stands for a type is recorded in the same way.
    if (this.calls.definitionsOf(spellingOf(callee)).length === 0 && this.calls.around(callee).length === 0)
      return;
    this.expansions.push(site);
    const isOpen = (word: Word): boolean =>
      this.reported(word).length === 0 &&
      !isInactive(word) &&
      couldName(word, site.kind, viewpoint.isCpp(site.path));
    const isKnown = (word: Word): boolean => this.reported(word).some(({ entity }) => entity === site.entity);
    const within = (reach: ReadonlySet<string>): Word[] =>
      bodiesIn(reach).filter(
        (word) =>
          viewpoint.meet(word.path, site.path) && (isKnown(word) || (isOpen(word) && mentionAt(word))),
      );
    let origins = within(this.calls.reachOf(spellingOf(callee)));
    if (origins.length === 0) origins = within(this.calls.wideReachOf(callee));
    if (origins.length === 0) {
      // As for `~T()`, where the destructor stands at the `~`.
      origins = this.text
        .between(site.path, this.name, callee.token, this.calls.endOf(callee))
        .filter((word) => isKnown(word) || isOpen(word));
    }
    if (origins.length === 0) origins = within(this.pastedMacros(callee, macros)).filter(isKnown);
    if (origins.length === 0 && !this.traceOverload(site, callee, bodiesIn)) this.unspelled.push(site);
    const isExplained = origins.some(isKnown);
    for (const word of origins.filter(isOpen)) {
      const mayBeText = (mentionAt(word)?.roles ?? 0) & Role.Argument && site.kind !== "field";
      if (!(isExplained && mayBeText)) append(this.deduced, word, site);
    }
  }

  /** In a template, a call has all overloads and no way back to its token, which other expansions have resolved. */
  private traceOverload(site: Meaning, callee: Token, bodiesIn: BodiesIn): boolean {
    const words = isFunction(site.kind) ? bodiesIn(this.calls.wideReachOf(callee)) : [];
    const origins = words.filter((word) => this.reported(word).some(({ kind }) => isFunction(kind)));
    for (const word of origins) append(this.deduced, word, site);
    return origins.length > 0;
  }

  /** The macros that hold our name and whose own name a call may paste together, unless it may paste ours. */
  private pastedMacros(callee: Token, macros: string[]): Set<string> {
    const { calls } = this;
    const pastes = calls.pastesIn(calls.wideReachOf(callee));
    if (pastes.length === 0 || pastes.some((paste) => paste.test(this.name))) return new Set();
    return new Set(macros.filter((name) => pastes.some((paste) => paste.test(name))));
  }

  /** The compiler has accepted the names in `cleanup(f)`, `alias("f")` and `#pragma weak f`, but tells only their text. */
  private traceAttributes(bodies: Word[]): void {
    const inAttributes = bodies.filter(({ source, token }) =>
      NAMING_ATTRIBUTE.test(source.wordBefore(source.tokens.previous(token))),
    );
    for (const mention of this.snapshot.occurrencesOf(nameId(this.name))) {
      if (mention.roles & (Role.Unconfirmed | Role.Inactive | Role.Directive | Role.Pasted)) continue;
      const origins =
        mention.roles & Role.Implicit
          ? inAttributes.filter(({ path }) => this.snapshot.viewpoint.meet(path, mention.path))
          : this.wordsAt(mention);
      for (const { id, kind } of this.unresolved.resolve(mention).entities) {
        const meaning = { ...mention, entity: id, kind };
        if (origins.length === 0) this.unspelled.push(meaning);
        for (const word of origins) append(this.deduced, word, meaning);
      }
    }
  }
}
