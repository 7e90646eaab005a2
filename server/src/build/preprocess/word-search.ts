import type { Steps } from "../../base/turns.js";
import {
  aliasAround,
  isInBaseClause,
  mayBeInTemplate,
  mayBeOutsideCode,
  mayDeclare,
} from "../../syntax/sites.js";
import type { Corpus, Spelling } from "./corpus.js";
import { definitionOf } from "./evaluator.js";
import { Pastes } from "./pastes.js";
import type { Directive, SourceFile } from "./source-files.js";

export interface WordQuery {
  word: string;
  /** Only places that can declare it. */
  isDeclaration: boolean;
  /** Also the calls of macros that spell it. Those of macros that paste it always count. */
  followsMacros: boolean;
  /** Also base clauses that name an alias of it. */
  followsAliases: boolean;
}

/** A place from which a name can come. */
export interface Site extends Spelling {
  /** The name itself stands there. */
  isSpelled: boolean;
  isInDefine: boolean;
  /** A base clause that may name an alias. */
  isBase?: boolean;
  /** For the call of a macro that leads to the name: those of its definitions that do. */
  via?: Directive[];
}

/** A name that more macros lead to is as good as used everywhere. */
const MAX_MACROS = 1500;

/** Finds the places in a corpus that spell a name, or can expand to it. */
export class WordSearch {
  private readonly pastes: Pastes;
  private readonly known = new Map<string, Site[] | undefined>();

  constructor(
    readonly corpus: Corpus,
    /** The files that an assembly unit reads. */
    private readonly assembly: SourceFile[] = [],
  ) {
    this.pastes = new Pastes(corpus);
  }

  /** Does the part that is the same for every word. */
  prepare(): Steps {
    return this.pastes.seed();
  }

  /** Undefined if there are too many to list. */
  *sitesOf(query: WordQuery): Steps<Site[] | undefined> {
    const key = JSON.stringify(query);
    if (!this.known.has(key)) this.known.set(key, yield* this.search(query));
    return this.known.get(key);
  }

  /** The words that hold `text`, whatever its case, in files that are not the system's. */
  *wordsWith(text: string): Steps<Set<string>> {
    const words = new Set<string>();
    const pattern = new RegExp(text.replaceAll("$", "\\$"), "gi");
    for (const file of this.corpus.all.filter((one) => !this.isSystem(one))) {
      const { bytes } = this.corpus.files.sourceOf(file);
      for (const { index } of bytes.matchAll(pattern)) {
        const start = /[\w$]*$/.exec(bytes.slice(Math.max(0, index - 80), index))![0];
        words.add(start + /^[\w$]*/.exec(bytes.slice(index, index + 200))![0]);
      }
      yield;
    }
    return words;
  }

  isSystem(file: SourceFile): boolean {
    return this.corpus.readingsOf(file).every(({ isSystem }) => isSystem);
  }

  private *search({
    word: name,
    isDeclaration,
    followsMacros,
    followsAliases,
  }: WordQuery): Steps<Site[] | undefined> {
    const { corpus } = this;
    const sites: Site[] = [];
    const words = new Map<string, Directive[] | undefined>([[name, undefined]]);
    for (const [word, via] of words) {
      if (words.size > MAX_MACROS) return undefined;
      // In assembly, `$name` is the name as an immediate.
      const spelled = [
        ...(yield* corpus.spellingsOf(word)),
        ...(yield* corpus.spellingsOf(`$${word}`, this.assembly)),
      ];
      const pasted = yield* this.pastes.placesOf(word);
      const places: (Spelling & Pick<Site, "via">)[] = [...spelled, ...pasted];
      for (const [at, { file, offset, via: paster }] of places.entries()) {
        const source = corpus.files.sourceOf(file);
        const token = source.tokens.indexFrom(offset);
        const define = corpus.defineAt({ file, offset });
        const isMacro = (other: string): boolean =>
          corpus.definesOf(other).length > 0 ||
          (define !== undefined && (definitionOf(define).parameters?.includes(other) ?? false));
        const isSpelled = !via && at < spelled.length;
        if (via && !define && source.brackets.directiveAt(token)) continue;
        if (
          isDeclaration &&
          !(this.assembly.includes(file) && !file.path?.endsWith(".h")) &&
          !(isSpelled ? mayDeclare(source, token, isMacro) : mayBeOutsideCode(source, token))
        )
          continue;
        sites.push({
          file,
          offset,
          isSpelled,
          isInDefine: define !== undefined,
          via: at < spelled.length ? via : paster,
        });
        if (at % 100 === 0) yield;
        if (!define || (isSpelled && !followsMacros) || !corpus.isLive(file, offset)) continue;
        const macro = corpus.nameOf(define);
        if (!words.has(macro)) words.set(macro, []);
        words.get(macro)?.push(define);
      }
    }
    return followsAliases ? [...sites, ...(yield* this.basesByAlias(sites))] : sites;
  }

  /** `decltype` can stand for any class. */
  private *basesByAlias(uses: Site[]): Steps<Site[]> {
    const { corpus } = this;
    const own = corpus.all.filter((file) => !this.isSystem(file));
    const bases: Site[] = [];
    const aliases = new Set(["decltype"]);
    const addAliasAt = ({ file, offset }: Spelling): void => {
      const source = corpus.files.sourceOf(file);
      const token = source.tokens.indexFrom(offset);
      const alias = aliasAround(source, token);
      // In a template it mostly rests on a parameter, and is named `type` like a thousand others.
      if (source.word(token) === "decltype" && mayBeInTemplate(source, token)) return;
      if (alias && /^[\w$\x80-\xFF]+$/.test(alias)) aliases.add(alias);
    };
    for (const use of uses) yield addAliasAt(use);
    for (const alias of aliases) {
      for (const place of yield* corpus.spellingsOf(alias, own)) {
        const source = corpus.files.sourceOf(place.file);
        const isInDefine = corpus.defineAt(place) !== undefined;
        if (isInBaseClause(source, source.tokens.indexFrom(place.offset)))
          bases.push({ ...place, isSpelled: false, isInDefine, isBase: true });
        yield addAliasAt(place);
      }
    }
    return bases;
  }
}
