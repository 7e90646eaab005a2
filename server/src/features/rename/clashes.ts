import { uniqueBy } from "../../base/collections.js";
import { isRecord, type Declaration, type EntityKind } from "../../base/entity.js";
import { nameId, Role } from "../../base/facts.js";
import { locationKey } from "../../base/position.js";
import type { Found } from "../../index/snapshot.js";
import { isConfirmedName } from "../../index/unresolved.js";
import { basesOf, overridersOf } from "../hierarchy.js";
import type { RenameContext } from "./context.js";
import { isInScope, isSameBlock, Lookup } from "./lookup.js";
import { Refusal } from "./refusal.js";
import { couldName, isMemberInitializer, isQualified, usingBefore } from "./syntax.js";
import { isMacroParameter, isPlaceholder, spellingOf, type Token, type Word } from "./words.js";

type Declared = Found<Declaration>;

/** Refuses a new name that is taken, or that would make some name find another declaration than it does now. */
export class Clashes {
  private readonly lookup: Lookup;
  private readonly files: string[];
  private readonly ownSites: Token[];

  constructor(
    private readonly context: RenameContext,
    private readonly edited: Word[],
    private readonly name: string,
  ) {
    const { snapshot, text, meanings, family } = context;
    this.lookup = new Lookup(snapshot, text);
    this.ownSites = meanings.expansions
      .filter(({ entity, path }) => family.has(entity, path))
      .map((site) => text.tokenAt(site));
    this.files = [...new Set([...edited, ...this.ownSites].map(({ path }) => path))];
  }

  check(): void {
    const { family, declarations } = this.context;
    this.checkMacros();
    if (family.hasMacro) this.checkUnused();
    const ours = uniqueBy(declarations, ({ id, path }) => `${id} ${path}`).filter(
      ({ kind }) => kind !== "macro",
    );
    if (ours.length === 0) return;
    const rivals = this.rivals();
    for (const own of ours) {
      if (isRecord(own.kind) || this.lookup.classOf(own)) this.checkClassName(own, rivals);
      const taken = rivals.find((rival) => this.compete(own, rival) && this.shareScope(own, rival));
      if (taken) throw this.clash(taken);
    }
    this.checkShadowing(ours, rivals);
    this.checkCapture(ours, rivals);
    this.checkImports(ours, rivals);
    this.checkMacroLocals();
  }

  private clash(rival: Declared): Refusal {
    return new Refusal(`"${this.name}" clashes with ${this.context.title(rival.id)}.`);
  }

  private reaches(path: string): boolean {
    return this.files.some((file) => this.context.snapshot.viewpoint.meet(path, file));
  }

  private checkMacros(): void {
    const { context, name } = this;
    const macro = context.meanings.calls.definitionsOf(name).find(({ path }) => this.reaches(path));
    if (macro) throw this.clash(macro);
    if (context.surroundings.isPredefined(name, this.files))
      throw new Refusal(`"${name}" clashes with a macro that the compiler or its command line defines.`);
    for (const word of this.edited) {
      const holder = word.macro;
      if (holder && context.text.inMacro(word, name).some(isMacroParameter))
        throw new Refusal(
          `"${name}" clashes with a parameter of the macro ${spellingOf(holder)} (${context.place(holder)}).`,
        );
    }
  }

  /** A macro knows no scopes, so it would replace the name in any file that is read with it. */
  private checkUnused(): void {
    const { context, name } = this;
    const { snapshot, text, declarations, surroundings } = context;
    for (const path of surroundings.files()) {
      if (!snapshot.textOf(path)?.includes(name)) continue;
      if (!declarations.some((own) => snapshot.viewpoint.meet(own.path, path))) continue;
      const taken = text.in(path, name).find((word) => !isPlaceholder(word));
      if (taken)
        throw new Refusal(
          `"${name}" clashes with a name at ${context.place(taken)}, which the macro would replace.`,
        );
    }
  }

  /** What has the new name already. */
  private rivals(): Declared[] {
    const { snapshot } = this.context;
    const global = snapshot
      .entitiesNamed(nameId(this.name))
      .filter(({ kind }) => kind !== "macro" && kind !== "constructor")
      .flatMap(({ id }) => [...snapshot.declarationsOf(id)]);
    const local = this.files
      .filter((path) => snapshot.textOf(path)?.includes(this.name))
      .flatMap((path) => snapshot.declarationsIn(path))
      .filter(({ name, local }) => local && name === this.name);
    return uniqueBy([...global, ...local], ({ id, path }) => `${id} ${path}`);
  }

  /** Labels have names of their own, and so have tags and members in C. */
  private compete(own: Declared, rival: Declared): boolean {
    const { viewpoint } = this.context.snapshot;
    const isCpp = viewpoint.isCpp(own.path) && viewpoint.isCpp(rival.path);
    const spaceOf = (kind: EntityKind): string => {
      if (kind === "label" || (!isCpp && kind === "field")) return kind;
      return !isCpp && (isRecord(kind) || kind === "enum") ? "tag" : "";
    };
    return spaceOf(own.kind) === spaceOf(rival.kind);
  }

  private shareScope(own: Declared, rival: Declared): boolean {
    const { lookup } = this;
    const { snapshot, text } = this.context;
    const { viewpoint } = snapshot;
    const areSeenTogether = viewpoint.meet(own.path, rival.path);
    const isEnclosed = (parameter: Declared, other: Declared): boolean =>
      parameter.kind === "template-parameter" && isInScope(lookup.scopeOf(parameter), text.tokenAt(other));
    if (isEnclosed(own, rival) || isEnclosed(rival, own)) return true;
    const isCpp = viewpoint.isCpp(own.path);
    const [ownClass, rivalClass] = [own, rival].map((one) =>
      isCpp || one.kind === "field" ? lookup.classOf(one) : undefined,
    );
    if (ownClass || rivalClass) {
      if (!ownClass || !rivalClass || !areSeenTogether) return false;
      // One would hide or override the other, or be ambiguous with it in a class that derives from both.
      const heirs = [ownClass.id, ...overridersOf(snapshot, ownClass.id)];
      return heirs.some((heir) => heir === rivalClass.id || basesOf(snapshot, heir).includes(rivalClass.id));
    }
    if (own.local || rival.local) {
      if (!own.local || !rival.local) return false;
      return isSameBlock(snapshot.sourceOf(own.path), lookup.scopeOf(own), lookup.scopeOf(rival));
    }
    const isLinked = ({ kind, internal }: Declared): boolean =>
      !internal && (kind === "function" || kind === "variable");
    const isSameScope = own.scope === rival.scope || (!isCpp && !viewpoint.isCpp(rival.path));
    return (
      isSameScope &&
      (areSeenTogether || (isLinked(own) && isLinked(rival) && !viewpoint.isOtherProgram(rival.row)))
    );
  }

  /** In C++, a member with the name of its class would be taken for a constructor. */
  private checkClassName(own: Declared, rivals: Declared[]): void {
    if (!this.context.snapshot.viewpoint.isCpp(own.path)) return;
    const owner = this.lookup.classOf(own);
    const taken =
      owner?.name === this.name ? owner : rivals.find((rival) => this.lookup.classOf(rival)?.id === own.id);
    if (taken) throw this.clash(taken);
  }

  /** The nearest of the declarations that an unqualified name at `place` would find. */
  private depthAt(declarations: Declared[], place: Token): number {
    return declarations.reduce(
      (deepest, one) => Math.max(deepest, this.lookup.depthAt(one, place) ?? -1),
      -1,
    );
  }

  private checkShadowing(ours: Declared[], rivals: Declared[]): void {
    const { context } = this;
    const competing = rivals.filter((rival) => ours.some((own) => this.compete(own, rival)));
    if (competing.length === 0) return;
    const isBareInBody = this.edited.some((word) => word.macro && !isQualified(word));
    const uses = [
      ...this.edited.filter((word) => !word.macro && isLookedUp(word)),
      ...(isBareInBody ? this.ownSites : []),
    ];
    for (const use of uses) {
      const depth = Math.max(0, this.depthAt(ours, use));
      const hider = competing.find((rival) => (this.lookup.depthAt(rival, use) ?? -1) >= depth);
      if (hider)
        throw new Refusal(
          `"${this.name}" clashes with ${context.title(hider.id)}, which would shadow it at ${context.place(use)}.`,
        );
    }
  }

  private checkCapture(ours: Declared[], rivals: Declared[]): void {
    const { context, name } = this;
    const { snapshot, text } = context;
    const isLocal = ours.every(({ local }) => local);
    const files = isLocal ? ours.map(({ path }) => path) : [...this.files, ...text.filesNaming(name)];
    const words = [...new Set(files)]
      .filter((path) => ours.some((own) => snapshot.viewpoint.meet(own.path, path)))
      .flatMap((path) => text.in(path, name))
      .filter((word) => !word.directive && isLookedUp(word))
      .filter((word) => ours.some(({ kind }) => couldName(word, kind, snapshot.viewpoint.isCpp(word.path))));
    const uses = [
      ...words.map((word) => {
        const meant = word.facts.filter(isConfirmedName).map(({ entity }) => entity);
        const known = rivals.filter(({ id }) => meant.includes(id));
        return { place: word, meant: known.length > 0 ? known : rivals, isKnown: known.length > 0 };
      }),
      ...uniqueBy(rivals, ({ id }) => id)
        .filter((rival) => !this.lookup.classOf(rival))
        .flatMap((rival) =>
          uniqueBy(snapshot.occurrencesOf(rival.id, Role.Expanded), locationKey)
            .filter(
              ({ path, roles }) =>
                !(roles & (Role.Implicit | Role.Declaration)) && (!isLocal || files.includes(path)),
            )
            .map((site) => ({ place: text.tokenAt(site), meant: [rival], isKnown: true })),
        ),
    ];
    for (const { place, meant, isKnown } of uses) {
      const competing = ours.filter((own) => !isKnown || meant.some((rival) => this.compete(own, rival)));
      const depth = this.depthAt(competing, place);
      if (depth < 0 || depth < this.depthAt(meant, place) || (!isKnown && !isLocal)) continue;
      const what = isKnown ? context.title(meant[0]!.id) : "another name";
      throw new Refusal(
        `"${name}" clashes with ${what}, whose use at ${context.place(place)} it would capture.`,
      );
    }
  }

  /** A scope may have the name from elsewhere: by `using`, or from a base that is a template's parameter. */
  private checkImports(ours: Declared[], rivals: Declared[]): void {
    const { context, name, lookup } = this;
    const { snapshot, text } = context;
    const isMemberAt = (one: Declared, word: Word): boolean =>
      lookup.classOf(one) !== undefined && lookup.depthAt(one, word) !== undefined;
    const words = rivals.length > 0 ? text.filesNaming(name).flatMap((path) => text.in(path, name)) : [];
    for (const word of words.filter(isQualified)) {
      const { source, path, facts } = word;
      const rival = rivals.find(({ id }) => facts.some((use) => use.entity === id && isConfirmedName(use)));
      const qualifier = text.token(path, source.tokens.previous(source.tokens.previous(word.token)));
      const isHit = (own: Declared): boolean => {
        if (!snapshot.viewpoint.meet(own.path, path)) return false;
        if (spellingOf(qualifier) === "this")
          return (
            isMemberAt(own, word) &&
            !rivals.some((one) => isMemberAt(one, word)) &&
            !context.surroundings.errorAround(path)
          );
        if (!rival || source.wordBefore(word.token) !== "::") return false;
        if (usingBefore(word) && lookup.isBeside(own, word)) return true;
        return (
          !own.local &&
          snapshot.occurrencesAt(path, qualifier.range.start).some(({ entity }) => entity === own.parent)
        );
      };
      if (ours.some(isHit))
        throw new Refusal(
          `"${name}" clashes with ${rival ? context.title(rival.id) : "an inherited name"}, whose use at ${context.place(word)} it would capture.`,
        );
    }
  }

  /** In `SWAP(a, b)`, an argument that is renamed to `tmp` would mean the macro's own variable. */
  private checkMacroLocals(): void {
    const { context, name } = this;
    const { calls } = context.meanings;
    const declarers = new Map<string, Word | undefined>();
    const localOf = (macro: string): Word | undefined => {
      if (!declarers.has(macro)) {
        const words = calls
          .definitionsOf(macro)
          .filter((definition) => definition.macro?.body.includes(name) && this.reaches(definition.path))
          .flatMap((definition) => context.text.inDefinition(definition, name));
        const isDeclared = ({ facts }: Word): boolean =>
          facts.some(
            ({ kind, roles }) => kind === "variable" && roles & Role.Declaration && roles & Role.MacroBody,
          );
        declarers.set(macro, words.find(isDeclared));
      }
      return declarers.get(macro);
    };
    for (const word of this.edited.filter((one) => !isQualified(one))) {
      const callees = [...calls.around(word), ...(word.macro ? [word.macro] : [])];
      const local = callees
        .flatMap((callee) => [...calls.reachOf(spellingOf(callee))])
        .map(localOf)
        .find(Boolean);
      if (!local) continue;
      throw new Refusal(
        `"${name}" clashes with a variable of the macro ${spellingOf(local.macro!)} (${context.place(local)}), which would shadow it at ${context.place(word)}.`,
      );
    }
  }
}

/** Whether it is a use whose meaning depends on what is in scope around it. */
function isLookedUp(word: Word): boolean {
  const isField = word.facts.some(({ kind }) => kind === "field");
  return (
    !isQualified(word) &&
    !word.facts.some(({ roles }) => roles & Role.Declaration) &&
    !(isField && isMemberInitializer(word))
  );
}
