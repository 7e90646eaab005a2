import { setTimeout as delay } from "node:timers/promises";
import * as lsp from "vscode-languageserver-protocol/node";
import type { Editor } from "./editor.js";
import { secondsSince } from "./session.js";
import { argumentsOf, keysOf, wordsOf, type Argument, type Statement, type Word } from "./statements.js";

const KEY_MS = 150;
const PAUSE_MS = 400;

/** The longest that the person waited for help with one word or argument. */
export interface Wait {
  kind: "completion" | "signature";
  /** The statement, as far as it was typed when help was first asked for. */
  after: string;
  seconds: number;
  isRight: boolean;
}

type CompletionAnswer = lsp.CompletionList | lsp.CompletionItem[] | null;

/**
 * Types a copy of each statement below it, and asks for help as an editor does. Keys do not wait for answers,
 * and no request is cancelled, so that a slow answer shows its whole delay.
 * A rehearsal has no pace: each key waits for the answers so far.
 */
export async function typeStatements(
  editor: Editor,
  statements: Statement[],
  isRehearsal = false,
): Promise<Wait[]> {
  const waits: (() => Promise<Wait>)[] = [];
  const answered = () => Promise.all(waits.map((wait) => wait()));
  let due = performance.now();
  const pause = (ms: number) =>
    isRehearsal ? answered() : delay(Math.max(0, (due += ms) - performance.now()));
  // From the bottom up, so that no line moves before its turn.
  for (const { line, indent, text } of statements.toSorted((a, b) => b.line - a.line)) {
    await editor.addLineBelow(line, indent);
    const words = wordsOf(text).map((word) => new WordCompletion(editor, word, text));
    const calls = argumentsOf(text);
    waits.push(...words.map((word) => () => word.wait()));
    for (const [index, key] of keysOf(text).entries()) {
      await pause(KEY_MS);
      const start = editor.cursor;
      const end = { ...start, character: start.character + Number(key.overtypes) };
      await editor.replace({ start, end }, key.text, 1);
      for (const word of words) word.onKey(index + 1);
      const argument = calls.find(({ start }) => start === index + 1);
      const help = argument && signatureHelp(editor, argument, text);
      if (help) waits.push(() => help);
    }
    await pause(PAUSE_MS);
  }
  return answered();
}

/** Asked at a word's first letter or at the operator before it, and again while the list is incomplete. */
class WordCompletion {
  private typed = 0;
  private isComplete = false;
  private asking: Promise<void> | undefined;
  /** The time of the oldest request that no right answer has followed. */
  private unansweredSince: number | undefined;
  private seconds = 0;
  private readonly first: number;
  private readonly last: number;

  constructor(
    private readonly editor: Editor,
    private readonly word: Word,
    private readonly statement: string,
  ) {
    this.first = word.start + (word.trigger ? 0 : 1);
    this.last = word.start + word.name.length;
  }

  /** `typed` counts the statement's characters so far. */
  onKey(typed: number): void {
    this.typed = typed;
    if (this.wantsList()) this.asking ??= this.ask().finally(() => (this.asking = undefined));
  }

  async wait(): Promise<Wait> {
    await this.asking;
    const { seconds, statement, first } = this;
    return {
      kind: "completion",
      after: statement.slice(0, first),
      seconds,
      isRight: this.unansweredSince === undefined,
    };
  }

  private wantsList(): boolean {
    return !this.isComplete && this.typed >= this.first && this.typed <= this.last;
  }

  private async ask(): Promise<void> {
    const { Invoked, TriggerCharacter, TriggerForIncompleteCompletions } = lsp.CompletionTriggerKind;
    const { name, trigger } = this.word;
    for (let asked: number | undefined; asked !== this.typed && this.wantsList();) {
      asked = this.typed;
      const context =
        asked > this.first
          ? { triggerKind: TriggerForIncompleteCompletions }
          : { triggerKind: trigger ? TriggerCharacter : Invoked, triggerCharacter: trigger };
      const since = (this.unansweredSince ??= performance.now());
      const answer = await askAtCursor<CompletionAnswer>(this.editor, "completion", context);
      const { items, isIncomplete } = Array.isArray(answer)
        ? { items: answer, isIncomplete: false }
        : (answer ?? { items: [], isIncomplete: true });
      this.isComplete = !isIncomplete;
      // A list that was cut short may lack the word until enough of it is typed.
      const isRight = offers(items, name) || (isIncomplete && items.length > 0 && asked < this.last);
      if (!isRight) continue;
      this.seconds = Math.max(this.seconds, secondsSince(since));
      this.unansweredSince = undefined;
    }
  }
}

async function signatureHelp(editor: Editor, { callee, start }: Argument, statement: string): Promise<Wait> {
  const after = statement.slice(0, start);
  const triggerKind = lsp.SignatureHelpTriggerKind.TriggerCharacter;
  const context = { triggerKind, triggerCharacter: after.at(-1), isRetrigger: after.endsWith(",") };
  const since = performance.now();
  const help = await askAtCursor<lsp.SignatureHelp | null>(editor, "signatureHelp", context);
  const isRight = help?.signatures.some(({ label }) => label.includes(callee)) ?? false;
  return { kind: "signature", after, seconds: secondsSince(since), isRight };
}

/** An error is no answer. If the server has ended, the next key fails. */
function askAtCursor<Answer>(
  { client, file, cursor }: Editor,
  method: string,
  context: object,
): Promise<Answer | null> {
  return client
    .request<Answer>(`textDocument/${method}`, { ...client.at(file, cursor), context })
    .catch(() => null);
}

/** Items of the kind `Text` are clangd's guesses from the words of the file. */
function offers(items: lsp.CompletionItem[], name: string): boolean {
  return items.some(
    ({ kind, filterText, label }) =>
      kind !== lsp.CompletionItemKind.Text && /\w+/.exec(filterText ?? label)?.[0] === name,
  );
}
