import { memoize, uniqueBy } from "../../base/collections.js";
import type { Declaration, MacroDefinition } from "../../base/entity.js";
import { nameId } from "../../base/facts.js";
import { literalPattern } from "../../base/patterns.js";
import { locationKey } from "../../base/position.js";
import type { Found, Snapshot } from "../../index/snapshot.js";
import { spellingOf, type Token, type Word, type Words } from "./words.js";

const IDENTIFIERS = /[\p{ID_Start}_$][\p{ID_Continue}$]*/gu;
const PASTED_RUN = /\b\w+(?:\s*##\s*\w+)+/g;

/** Which macros take part in a call, going by the names in their bodies. */
export class MacroCalls {
  readonly definitionsOf = memoize((name: string): Found<Declaration>[] =>
    uniqueBy(
      this.snapshot
        .entitiesNamed(nameId(name))
        .flatMap(({ id, kind }) => (kind === "macro" ? [...this.snapshot.declarationsOf(id)] : [])),
      locationKey,
    ),
  );

  /** The macro itself, and all that its expansion may expand. */
  readonly reachOf = memoize((name: string): Set<string> => {
    const reached = new Set(this.definitionsOf(name).length > 0 ? [name] : []);
    for (const outer of reached)
      for (const word of this.wordsIn(outer)) if (this.definitionsOf(word).length > 0) reached.add(word);
    return reached;
  });

  readonly wordsIn = memoize(
    (name: string) =>
      new Set(this.definitionsOf(name).flatMap(({ macro }) => macro?.body.match(IDENTIFIERS) ?? [])),
  );

  private readonly wideReaches = new Map<string, ReadonlySet<string>>();

  /** For each chain of `##` in these macros, a pattern for the names that it can make. */
  readonly pastesIn = memoize((macros: ReadonlySet<string>) => [...macros].flatMap(this.pastesOf));

  private readonly pastesOf = memoize((name: string) =>
    this.definitionsOf(name).flatMap(({ macro }) => (macro ? pastePatterns(macro) : [])),
  );

  constructor(
    private readonly snapshot: Snapshot,
    private readonly words: Words,
  ) {}

  /** The names of the macro calls in whose arguments a token stands, the innermost first. */
  around({ path, source, token }: Token): Token[] {
    // A directive may stand inside a call, but is none of its arguments.
    const floor = source.brackets.directiveAt(token)?.first ?? -1;
    return source.brackets
      .ancestors(token)
      .filter(
        (at) => at > floor && source.word(at) === "(" && this.takesArguments(source.wordBefore(at), path),
      )
      .map((at) => this.words.token(path, source.tokens.previous(at)));
  }

  /** The last token of the call whose macro is named at `callee`. */
  endOf({ source, token }: Token): number {
    return source.callEnd(token) ?? token;
  }

  /** `reachOf` for every name in the outermost call around a site, since a macro may be passed to another. */
  wideReachOf(site: Token): ReadonlySet<string> {
    const outermost = this.around(site).at(-1) ?? site;
    const key = locationKey(outermost);
    if (!this.wideReaches.has(key)) {
      const names = new Set(this.macrosIn(outermost).map(spellingOf));
      this.wideReaches.set(key, new Set([...names].flatMap((name) => [...this.reachOf(name)])));
    }
    return this.wideReaches.get(key)!;
  }

  /** The words outside any `#define` that are one of `words`, or a macro that leads to one. */
  usesBehind(words: Word[]): Word[] {
    const all = new Set(words);
    const followed = new Set<string>();
    for (const { macro } of all) {
      const name = macro && spellingOf(macro);
      if (!name || followed.has(name)) continue;
      followed.add(name);
      for (const path of this.words.filesNaming(name))
        for (const use of this.words.in(path, name)) all.add(use);
    }
    return uniqueBy(
      [...all].filter(({ directive = "if" }) => /^(?:if|elif|include)$/.test(directive)),
      locationKey,
    );
  }

  /** The site, and the macros that its call passes on, at which the compiler puts what they make. */
  macrosIn(site: Token): Token[] {
    const { path, source, token } = site;
    const passed = Array.from({ length: this.endOf(site) - token }, (_, at) => token + 1 + at).filter(
      (at) => source.isIdentifier(at) && this.definitionsOf(source.word(at)).length > 0,
    );
    return [site, ...passed.map((at) => this.words.token(path, at))];
  }

  /** One without parameters takes arguments only if it ends in the name of another. */
  private takesArguments(name: string, path: string): boolean {
    return this.definitionsOf(name).some(
      ({ macro, path: home }) =>
        (macro?.parameters !== undefined ||
          this.definitionsOf(/\w*$/.exec(macro?.body.slice(-200) ?? "")![0]).length > 0) &&
        this.snapshot.viewpoint.meet(home, path),
    );
  }
}

function pastePatterns({ body, parameters = [] }: MacroDefinition): RegExp[] {
  const isParameter = (piece: string): boolean => piece === "__VA_ARGS__" || parameters.includes(piece);
  return (body.match(PASTED_RUN) ?? []).map((run) => {
    const pieces = run.split(/\s*##\s*/).map((piece) => (isParameter(piece) ? ".*" : literalPattern(piece)));
    return new RegExp(`^${pieces.join("").replace(/(?:\.\*)+/g, ".*")}$`);
  });
}
