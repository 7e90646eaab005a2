import { setImmediate } from "node:timers/promises";
import { memoize } from "../base/collections.js";
import type { Command } from "../base/command.js";
import type { Completions, Rankable } from "../base/completion.js";
import type { Entity, EntityId } from "../base/entity.js";
import { matching, rank } from "../base/ranking.js";
import { isCxx } from "../build/flags/language.js";
import { suitsSite, withIncludables, type NameSite } from "../features/headers/completion.js";
import {
  INCLUDABLE_KINDS,
  includables,
  standardIncludable,
  type Includable,
  type Includer,
} from "../features/headers/includable.js";
import { HeaderSpeller } from "../features/headers/spelling.js";
import type { Snapshot } from "../index/snapshot.js";
import type { Word } from "../syntax/completion-site.js";
import { addInclude } from "../syntax/includes.js";
import { SourceText } from "../syntax/source-text.js";
import { standardNames, type StandardName } from "../syntax/standard-library.js";
import type { Workspace } from "./workspace.js";

/** The index is read once a word, for the names that start with its first letters. */
const PREFIX_LENGTH = 2;
/** With fewer letters and no qualifier, too many names match to be of use. */
const MIN_LETTERS = 3;
const MAX_NAMES = 20_000;
/** How many of the best matches are looked up at one key, and how many are listed. */
const MAX_LOOKUPS = 40;
const MAX_ITEMS = 20;
const MAX_STANDARD_ITEMS = 100;
/** The leading includes end within this many characters. */
const HEAD_LENGTH = 16_000;

interface Question {
  path: string;
  text: string;
  word: Word;
  typed: string;
}

/** What an open file has read, and how it would write an include. Undefined before its first parse. */
export function includerOf(
  workspace: Workspace,
  path: string,
  text: string,
): Promise<(Includer & { command: Command }) | undefined> {
  return workspace.queryAst(path, async (live) => {
    const ast = live.find(path)?.ast;
    if (ast && !ast.last) await ast.update();
    if (!ast?.last) return undefined;
    const {
      recipe: { command },
      headers,
    } = ast.last;
    const seen = new Set(headers.map((header) => header.path));
    return {
      path,
      command,
      isCpp: isCxx(command.language),
      seen,
      speller: new HeaderSpeller(path, text, command),
    };
  });
}

/** Completes one word from the headers that its file does not include. It keeps what it finds while the word is typed. */
export class IncludableNames {
  private includer: Awaited<ReturnType<typeof includerOf>>;
  private standard: (StandardName & Rankable)[] | undefined;
  private indexed: { prefix: string; entities: Promise<(Entity & Rankable)[]> } | undefined;
  private readonly lookedUp = new Map<EntityId, Includable | undefined>();
  private readonly found = new Map<string, { names: Includable[]; isWhole: boolean }>();
  private readonly head: string;
  private source: SourceText | undefined;

  private constructor(
    private readonly workspace: Workspace,
    private question: Question,
    private readonly site: NameSite["site"],
  ) {
    this.head = question.text.slice(0, Math.min(question.word.start, HEAD_LENGTH));
  }

  /** Goes on with `last` if more of its word has been typed. Undefined where no such name can stand. */
  static at(
    workspace: Workspace,
    question: Question,
    last: IncludableNames | undefined,
  ): IncludableNames | undefined {
    const { path, word, typed } = question;
    if (word.site.kind !== "name" || !/^(?:\w+ |[\w:]*)$/.test(word.site.lead)) return undefined;
    const earlier = last?.question;
    const goesOn =
      earlier?.path === path && earlier.word.start === word.start && typed.length > earlier.typed.length;
    if (!goesOn || last!.site.lead !== word.site.lead || !question.text.startsWith(last!.head))
      return new IncludableNames(workspace, question, word.site);
    last!.question = question;
    return last;
  }

  async search(typed: string): Promise<void> {
    const { lead } = this.site;
    const isQualified = lead.endsWith("::");
    if (typed.length < PREFIX_LENGTH && !isQualified) return;
    // The compiler gets its question first.
    await setImmediate();
    const includer = (this.includer ??= await includerOf(this.workspace, this.question.path, this.head));
    if (!includer) return;
    const isStandard = /^(?:::)?std::/.test(lead);
    if (typed.length < MIN_LETTERS && !isQualified)
      return void setTimeout(() => this.prefetch(typed, includer.command), 0);
    // Before the first letter, what the file has included fills the list.
    if (!typed && includer.seen.size > 0) return;
    const suits = (one: { scope: string; kind: string }): boolean =>
      suitsSite(one, { site: this.site, typed, isCpp: includer.isCpp });
    const prefix = typed.slice(0, PREFIX_LENGTH).toLowerCase();
    this.standard ??= standardNames(includer.command)
      .filter(suits)
      .map((one) => ({ ...one, weight: 1 }));
    // Scattered letters would match far too many of the names that are not even included.
    const lower = typed.toLowerCase();
    const startsAsTyped = ({ name }: Rankable): boolean =>
      name.slice(0, lower.length).toLowerCase() === lower;
    const standard = isStandard ? matching(this.standard, typed) : this.standard.filter(startsAsTyped);
    const asksIndex = !isStandard && prefix.length === PREFIX_LENGTH;
    const indexed = asksIndex ? await this.entitiesFor(prefix) : [];
    const matches = rank(
      indexed.filter((one) => startsAsTyped(one) && suits(one)),
      typed,
    );
    const best = matches.slice(0, MAX_LOOKUPS);
    const unknown = best.filter(({ id }) => !this.lookedUp.has(id));
    if (unknown.length > 0) {
      const results = await this.read((snapshot) => includables(snapshot, unknown, includer));
      unknown.forEach(({ id }, at) => this.lookedUp.set(id, results[at]));
    }
    const ofLibrary = new Set(standard.map(({ name }) => name));
    const ofProject = best
      .flatMap(({ id }) => this.lookedUp.get(id) ?? [])
      .filter(({ name, header }) => !(ofLibrary.has(name) && header?.startsWith("<")));
    const limit = isStandard ? MAX_STANDARD_ITEMS : MAX_ITEMS;
    const all = [
      ...ofProject,
      ...rank(standard, typed)
        .slice(0, limit + 1)
        .map((one) => standardIncludable(one, includer)),
    ];
    const names = rank(
      all.map((one) => ({ ...one, weight: 1 })),
      typed,
    ).slice(0, limit);
    const isWhole = (asksIndex || isStandard) && matches.length <= MAX_LOOKUPS && all.length <= limit;
    this.found.set(typed, { names, isWhole });
  }

  /** The compiler's list with what `search` has found. */
  addedTo(visible: Completions, typed: string): Completions {
    const { includer, site } = this;
    const found = this.found.get(typed);
    if (!visible.opening) return visible;
    if (!found || !includer) return { ...visible, isIncomplete: true };
    const items = withIncludables(
      visible,
      found.names,
      { site, typed, isCpp: includer.isCpp },
      visible.opening,
      this.editFor,
    );
    return { items, isIncomplete: visible.isIncomplete || !found.isWhole };
  }

  private readonly editFor = memoize((header: string) => {
    this.source ??= new SourceText(Buffer.from(`${this.head}x`).toString("latin1"));
    return addInclude({ path: this.question.path, source: this.source }, header);
  });

  /** Between two keys, so that the next finds the names in memory. */
  private prefetch(typed: string, command: Command): void {
    standardNames(command);
    this.entitiesFor(typed.toLowerCase()).catch(() => (this.indexed = undefined));
  }

  private entitiesFor(prefix: string): Promise<(Entity & Rankable)[]> {
    if (this.indexed?.prefix !== prefix) {
      const entities = this.read(({ project }) =>
        project.symbols
          .startingWith(prefix, INCLUDABLE_KINDS, MAX_NAMES)
          .map((one) => Object.assign(one, { weight: 1 })),
      );
      this.indexed = { prefix, entities };
    }
    return this.indexed.entities;
  }

  private async read<Value>(answer: (snapshot: Snapshot) => Value): Promise<Value> {
    return (await this.workspace.query({ scope: { path: this.question.path }, needs: "nothing" }, answer))
      .value;
  }
}
