import { memoize } from "../../base/collections.js";
import { listOf } from "../../base/listing.js";
import type { Location } from "../../base/position.js";
import type { ByteEdit, Referent, Trace, TracePlace } from "../../base/trace.js";
import { isSignatureMacro } from "../../syntax/qt.js";
import { SourceText } from "../../syntax/source-text.js";
import { changesBetween, newError, type Change } from "./comparison.js";
import { placeIn } from "./refusal.js";

/** Macros that quote their arguments for a person to read. */
const REPORTING_MACRO =
  /assert|expect|check|require|verify|ensure|test|(?<![a-z])(?:log|debug|dbg|trace|warn|bug)/i;

export interface Proposal {
  root: string;
  oldName: string;
  newName: string;
  /** Where the symbol is declared. */
  homes: Location[];
  textOf: (path: string) => string | undefined;
}

/** Judges a rename by the traces of units without and with its edits. */
export class Judge {
  private readonly sourceOf = memoize((path: string) =>
    SourceText.fromText(this.proposal.textOf(path) ?? ""),
  );
  private readonly messages = new Set<string>();
  private readonly broken = new Set<string>();

  constructor(private readonly proposal: Proposal) {}

  /** Why the rename must be refused, if it must. */
  objection(before: Trace, after: Trace, edits: Map<string, ByteEdit[]>): string | undefined {
    const { oldName, newName } = this.proposal;
    const start = `With "${oldName}" renamed to "${newName}",`;
    const error = newError(before, after);
    if (error) {
      const [where, note] = [error.place, error.note].map((place) => place && this.place(place));
      const see = note && note !== where ? ` (see ${note})` : "";
      return `${start} ${where ?? "the code"} would not compile: ${error.message}${see}.`;
    }
    const changes = changesBetween(before, after);
    const harmful = changes.find((change) => !this.isWording(change, edits.get(change.path) ?? []));
    if (harmful) return `${start} ${this.describe(harmful)}.`;
    for (const change of changes) {
      const macro = this.wordAt(change);
      if (macro !== "assert" && !isSignatureMacro(macro)) this.messages.add(this.place(change));
    }
    const fatal = before.errors.find(({ isFatal }) => isFatal);
    if (fatal?.place) this.broken.add(this.place(fatal.place));
    return undefined;
  }

  /** What the user should know of the units that have passed. */
  get notes(): string[] {
    const { messages, broken, proposal } = this;
    return [
      messages.size > 0 &&
        `Text that quotes "${proposal.oldName}" changes with it at ${listOf([...messages])}.`,
      broken.size > 0 &&
        `The compiler's check may have missed something after the errors at ${listOf([...broken])}.`,
    ].filter((note) => note !== false);
  }

  /** Whether only a message changes. A name that a macro quotes on its own is likely to be a key or to be saved. */
  private isWording(change: Change, edits: ByteEdit[]): boolean {
    if (change.relation !== "quotes") return change.relation === "names-function";
    const macro = this.wordAt(change);
    if (isSignatureMacro(macro)) return true;
    const source = this.sourceOf(change.path);
    const { tokens, brackets } = source;
    const callee = tokens.indexFrom(change.offset);
    const end = tokens.end(source.callEnd(callee) ?? callee);
    const quoted = edits.flatMap(({ start }) =>
      start > change.offset && start < end ? tokens.indexFrom(start) : [],
    );
    if (REPORTING_MACRO.test(macro)) return !this.quotesListEntry(change, quoted);
    const isQuotedAlone = (token: number): boolean =>
      isWholeArgument(source, token) && brackets.enclosing(token) === tokens.next(callee);
    return quoted.length > 0 && !quoted.some(isQuotedAlone);
  }

  /** Whether the string is the name of an X-macro's entry, as in `LOG_LEVELS(QUOTE)`. `quoted` are the edited arguments. */
  private quotesListEntry({ path, after }: Change, quoted: number[]): boolean {
    const { homes, newName } = this.proposal;
    return (
      after?.title === `"${newName}"` &&
      homes.some((home) => {
        const source = this.sourceOf(home.path);
        const token = source.tokenAt(home.range.start);
        const isMeant = quoted.length === 0 || (home.path === path && quoted.includes(token));
        return isMeant && isWholeArgument(source, token);
      })
    );
  }

  private describe(change: Change): string {
    const where = this.place(change);
    const { relation } = change;
    const [before, after] = [change.before, change.after].map((one) => one && this.title(one));
    if (relation === "tests") return `the condition at ${where} would have another result`;
    if (relation === "quotes" && before && after)
      return `the macro at ${where} would make the string ${after} instead of ${before}`;
    if (relation === "overrides" && !(before && after))
      return `the method at ${where} would ${after ? "override" : "no longer override"} ${after ?? before}`;
    if (!before || !after) {
      if (relation === "declares") return `${before ?? after} would be instantiated differently`;
      return `${where} would ${after ? "also" : "no longer"} use ${after ?? before}`;
    }
    const [old, fresh] = [change.before!.place, change.after!.place];
    if (old?.path === fresh?.path && old?.offset === fresh?.offset)
      return `${before} would have another type or value at ${where}`;
    if (relation === "declares") return `${where} would declare ${after} a second time`;
    return `${where} would ${relation === "overrides" ? "override" : "use"} ${after} instead of ${before}`;
  }

  private title({ title, place }: Referent): string {
    return place ? `${title} (${this.place(place)})` : title;
  }

  private wordAt({ path, offset }: TracePlace): string {
    const source = this.sourceOf(path);
    return source.word(source.tokens.indexFrom(offset));
  }

  private place({ path, offset }: TracePlace): string {
    return placeIn(this.proposal.root, { path, range: this.sourceOf(path).lines.range(offset, offset) });
  }
}

function isWholeArgument(source: SourceText, token: number): boolean {
  const isInCall = source.word(source.brackets.enclosing(token) ?? token) === "(";
  return isInCall && /^[(,]$/.test(source.wordBefore(token)) && /^[),]$/.test(source.wordAfter(token));
}
