// The same tokens can mean something else in another layout, through `__LINE__` and its kin, and through `#`, which
// keeps the spaces of an argument. Most such uses only feed a message at run time, and change no fact.
import { memoize, uniqueBy } from "../../base/collections.js";
import { isFunction, isValue, type Declaration, type EntityId } from "../../base/entity.js";
import { nameId, Role, type FileFacts, type Occurrence } from "../../base/facts.js";
import { comparePositions, encloses, type Range } from "../../base/position.js";
import { TokenKind } from "../../syntax/lexer.js";
import { Fate, MacroEffects, READS_LINE } from "../../syntax/macro-effects.js";
import type { TokenMap } from "../../syntax/token-map.js";
import type { Store } from "../store.js";

const MADE_BY_MACRO = Role.Declaration | Role.Expanded;
const TAKES_CALLERS_PLACE = /__builtin_(?:LINE|COLUMN|source_location)|\bcurrent\(\)/;
const MAX_PIECES = 16;

/** Tells whether a new layout of a file may change more than places and comments. */
export class LayoutUses {
  private readonly declarationsOf = memoize((id: EntityId) =>
    this.store.rowsOfEntity(id, Role.Declaration).flatMap((row) => this.store.details(row.id).of(id)),
  );
  private readonly entitiesNamed = memoize((name: string) => this.store.entitiesNamed(nameId(name)));
  private readonly valuesIn = memoize((row: number) =>
    this.store.details(row).declarations.filter(holdsValue),
  );
  private readonly macros = new MacroEffects({
    macrosNamed: (name) => {
      const all = this.entitiesNamed(name).flatMap(({ id, kind }) =>
        kind === "macro" ? this.activeDefinitionsOf(id) : [],
      );
      return uniqueBy(all, ({ signature }) => signature).flatMap(({ macro }) => macro ?? []);
    },
    isRunTimeFunction: (name) => {
      const functions = this.entitiesNamed(name).filter(({ kind }) => isFunction(kind));
      const all = functions.flatMap(({ id }) => this.declarationsOf(id));
      return all.length > 0 && all.every((one) => !one.predefined && !isConstexpr(one));
    },
  });
  /** The file's code outside directives, and the index in it of each token. */
  private readonly words: string[] = [];
  private readonly wordAt = new Map<number, number>();
  /** The declarations of the file, and those that a macro makes at its call. */
  private readonly declarations: Declaration[];

  /** `own` are the facts of the file's variants. */
  constructor(
    private readonly store: Store,
    private readonly map: TokenMap,
    private readonly own: FileFacts[],
  ) {
    const { before } = map;
    for (let token = before.tokens.next(-1); token < before.tokens.count; token = before.tokens.next(token)) {
      if (before.tokens.kind(token) === TokenKind.DirectiveStart) token = before.directiveEnd(token);
      else this.wordAt.set(token, this.words.push(before.word(token)) - 1);
    }
    const made = own.flatMap(({ occurrences }) =>
      occurrences.flatMap(({ entity, roles, range }) =>
        (roles & MADE_BY_MACRO) === MADE_BY_MACRO
          ? this.declarationsOf(entity).map((one) => ({ ...one, extent: range }))
          : [],
      ),
    );
    this.declarations = uniqueBy(
      [...own.flatMap((facts) => facts.declarations), ...made],
      ({ id, extent, value, signature }) => `${id} ${extent.start.line} ${value} ${signature}`,
    );
  }

  get mayChangeFacts(): boolean {
    return this.readsLines() || this.passesPlaces() || this.quotesSpaces();
  }

  /** One that every unit skips has changed no fact. */
  private activeDefinitionsOf(macro: EntityId): Declaration[] {
    const { store } = this;
    return store.rowsOfEntity(macro, Role.Declaration).flatMap(({ id }) => {
      const skipped = store
        .occurrences(id)
        .of(macro)
        .filter(({ roles }) => roles & Role.Inactive);
      return store
        .details(id)
        .of(macro)
        .filter(({ range }) => !skipped.some((use) => encloses(use.range, range)));
    });
  }

  private readsLines(): boolean {
    const { before, firstShifted } = this.map;
    const { tokens, brackets } = before;
    if (firstShifted === undefined) return false;
    if (brackets.directives.some(({ name }) => /^(?:line|\d+)$/.test(name))) return true;
    // `__LINE__` in a macro's call can be any line of the outermost call.
    const start = this.calleesAround(firstShifted).at(-1) ?? firstShifted;
    for (let token = Math.max(0, tokens.previous(start)); token < tokens.count; token++) {
      const directive = brackets.directiveAt(token);
      if (directive && !/^(?:if|elif|include\w*|import|embed|pragma)$/.test(directive.name))
        token = directive.last;
      else if (token === directive?.first) token = tokens.next(token);
      else if (before.isIdentifier(token) && this.readsLineAt(token)) return true;
    }
    return false;
  }

  private readsLineAt(token: number): boolean {
    const { before } = this.map;
    const name = before.word(token);
    if (!READS_LINE.test(name) && !this.macros.isMacro(name)) return false;
    const end = before.callEnd(token) ?? token;
    const [at, last] = [this.wordAt.get(token), this.wordAt.get(end)];
    const direct = this.macros.of(name);
    if (!direct.readsLine && !direct.pastes) return false;
    const inside =
      at === undefined ? [] : this.words.slice(at + 1, last).filter((word) => /^\w+$/.test(word));
    const { readsLine } = direct.readsLine ? direct : this.macros.of(name, inside.slice(0, MAX_PIECES));
    if (at === undefined) return readsLine && !/defined ?\(?$/.test(before.code(token - 2, token - 1));
    const range = before.rangeOf(token, end);
    if (this.isInactive(range)) return false;
    const here = this.declarationsAt(range);
    // What has the number in it has got it somehow, as through a macro whose name was pasted.
    const isLine = (digits: string): boolean => +digits > range.start.line && +digits <= range.end.line + 1;
    if (here.some(({ signature, value }) => `${signature} ${value}`.match(/\d+/g)?.some(isLine))) return true;
    if (!readsLine) return false;
    const fate = direct.readsLine
      ? this.macros.fateOfLine(this.words, at)
      : this.macros.fateAt(this.words, at);
    return this.isSeen(fate, token) || here.some(({ value, bitWidth }) => (value ?? bitWidth) !== undefined);
  }

  /** A default argument can be the place of the call. */
  private passesPlaces(): boolean {
    const { map } = this;
    if (map.before.bytes.includes("__builtin_COLUMN")) return true;
    return this.own.some(({ occurrences }) =>
      occurrences.some(({ entity, kind, roles, range }) => {
        if (!(roles & Role.Call) || !isFunction(kind)) return false;
        const token = map.before.tokenAt(range.start);
        const at = this.wordAt.get(token);
        if (at === undefined || comparePositions(range.start, map.position(range.start)) === 0) return false;
        return (
          this.declarationsOf(entity).some(({ signature }) => TAKES_CALLERS_PLACE.test(signature)) &&
          !this.declarationsAt(range).some((one) => one.kind === "parameter") &&
          this.isSeen(this.macros.fateAt(this.words, at), token)
        );
      }),
    );
  }

  private quotesSpaces(): boolean {
    const { before, respaced } = this.map;
    const callees = new Set<number>();
    const defined = new Set<string>();
    for (const token of respaced) {
      const directive = before.brackets.directiveAt(token);
      const name =
        directive?.name === "define" ? before.tokens.next(before.tokens.next(directive.first)) : undefined;
      // `#` drops the spaces around its argument.
      const isAtEdge = before.wordBefore(token) === "(" || before.word(token) === ")";
      if (name === undefined)
        for (const callee of this.calleesAround(token).slice(Number(isAtEdge))) callees.add(callee);
      else if (token > before.tokens.next(name)) defined.add(before.word(name));
    }
    const isSeen = (callee: number): boolean => {
      const range = before.rangeOf(callee, before.callEnd(callee));
      if (!this.macros.of(before.word(callee)).quotes || this.isInactive(range)) return false;
      const at = this.wordAt.get(callee);
      return (
        at === undefined ||
        this.isSeen(this.macros.fateAt(this.words, at), callee) ||
        this.declarationsAt(range).some(holdsValue)
      );
    };
    return [...callees].some(isSeen) || this.isQuotedAnywhere(defined);
  }

  /** Whether any file uses one of the macros, or one that leads to it, where it may be quoted for a declaration. */
  private isQuotedAnywhere(names: Set<string>): boolean {
    for (const name of names) {
      const macros = this.entitiesNamed(name).flatMap(({ id, kind }) => (kind === "macro" ? id : []));
      for (const id of [nameId(name), ...macros]) {
        for (const row of this.store.rowsOfEntity(id)) {
          for (const use of this.store.occurrences(row.id).of(id)) {
            if (use.roles & Role.MacroBody)
              names.add(this.declarationsOf(use.container ?? 0)[0]?.name ?? name);
            else if (!(use.roles & (Role.Inactive | Role.Declaration)) && this.mayBeQuoted(row.id, use))
              return true;
          }
        }
      }
    }
    return false;
  }

  private mayBeQuoted(row: number, { range, container }: Occurrence): boolean {
    const value = this.valuesIn(row).find(({ extent }) => encloses(extent, range));
    const { start } = value?.extent ?? range;
    const lines = Array.from({ length: range.start.line - start.line + 1 }, (_, at) => start.line + at);
    const near = lines
      .flatMap((line) => this.store.occurrences(row).onLine(line))
      .filter((use) => comparePositions(use.range.start, range.start) <= 0);
    const quotes = ({ entity, kind }: Occurrence): boolean =>
      kind === "macro" && this.macros.of(this.declarationsOf(entity)[0]?.name ?? "").quotes;
    if (!near.some(quotes)) return false;
    const [holder] = this.declarationsOf(container ?? 0);
    const isStatement = holder && isFunction(holder.kind) && !isConstexpr(holder) && !value;
    return !isStatement || near.some(({ roles }) => (roles & MADE_BY_MACRO) === MADE_BY_MACRO);
  }

  /** Whether a value with this fate can reach a fact. In the body of an ordinary function, few can. */
  private isSeen(fate: number, token: number): boolean {
    if (fate !== Fate.Plain) return fate === Fate.CompileTime;
    const { before } = this.map;
    const braces = before.brackets.ancestors(token).filter((opening) => before.word(opening) === "{");
    const functions = this.declarationsAt(before.rangeOf(token)).filter(({ kind }) => isFunction(kind));
    const holds = ({ extent }: Declaration): boolean =>
      braces.some((brace) => encloses(extent, before.rangeOf(brace)));
    return functions.some(isConstexpr) || !functions.some(holds);
  }

  /** The tokens before the parentheses around a token, innermost first. */
  private calleesAround(token: number): number[] {
    const { before } = this.map;
    const openings = before.brackets.ancestors(token).filter((opening) => before.word(opening) === "(");
    return openings.map((opening) => before.tokens.previous(opening));
  }

  private declarationsAt({ start, end }: Range): Declaration[] {
    return this.declarations.filter(
      ({ extent }) => comparePositions(extent.start, end) < 0 && comparePositions(start, extent.end) < 0,
    );
  }

  private isInactive(range: Range): boolean {
    return this.own.every(({ inactive }) => inactive.some((branch) => encloses(branch, range)));
  }
}

function isConstexpr({ signature }: Declaration): boolean {
  return /\bconst(?:expr|eval)\b/.test(signature);
}

function holdsValue({ kind }: Declaration): boolean {
  return isValue(kind) || kind === "typedef";
}
