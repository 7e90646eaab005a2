import { resolve } from "node:path";
import { parse } from "yaml";
import { forEachInTurns } from "../../base/bulk.js";
import { memoize, sortedBy } from "../../base/collections.js";
import { fixTitle, type Diagnostic, type Fix } from "../../base/diagnostic.js";
import { decodeBytes } from "../../base/encoding.js";
import { readSource } from "../../base/files/disk.js";
import { realPath } from "../../base/files/paths.js";
import type { Location } from "../../base/position.js";
import { isSource } from "../../build/flags/language.js";
import { SourceText } from "../../syntax/source-text.js";

/** As `--export-fixes` writes them. Numbers are read as text, since a replacement may look like one. */
interface Message {
  Message: string;
  FilePath: string;
  FileOffset: string;
  Replacements?: { FilePath: string; Offset: string; Length: string; ReplacementText: string }[];
  Ranges?: { FilePath: string; FileOffset: string; Length: string }[];
}

interface Finding {
  DiagnosticName: string;
  DiagnosticMessage: Message;
  Notes?: Message[];
  Level: string;
}

export interface Checked {
  path: string;
  text: string;
  /** Where relative paths start. */
  directory: string;
}

const MAX_FINDINGS = 1000;
/** The editor has the compiler's own diagnostics already. */
const OF_COMPILER = /^\W*DiagnosticName: +'?clang-diagnostic-/;

/** The findings of a report that are in the checked file. */
export async function findingsIn(report: string, checked: Checked): Promise<Diagnostic[]> {
  const reader = new Reader(checked);
  const diagnostics: Diagnostic[] = [];
  // One at a time, since parsing a long report whole would keep requests waiting.
  const [, ...entries] = report.replace(/^\.\.\.\s*$(?![^])/m, "").split(/^(?= {2}- DiagnosticName:)/m);
  await forEachInTurns(
    entries.filter((entry) => !OF_COMPILER.test(entry)).slice(0, MAX_FINDINGS),
    (entry) => {
      const [finding] = parse(entry, { schema: "failsafe", logLevel: "silent" }) as [Finding];
      if (reader.isOwn(finding.DiagnosticMessage)) diagnostics.push(reader.diagnosticOf(finding));
    },
  );
  return diagnostics;
}

class Reader {
  private readonly pathOf = memoize((written: string) => realPath(resolve(this.checked.directory, written)));
  private readonly sourceOf = memoize((path: string) =>
    SourceText.fromText(path === this.checked.path ? this.checked.text : (readSource(path) ?? "")),
  );

  constructor(private readonly checked: Checked) {}

  isOwn({ FilePath }: { FilePath: string }): boolean {
    return this.pathOf(FilePath) === this.checked.path;
  }

  diagnosticOf({ DiagnosticName: check, DiagnosticMessage: main, Notes = [], Level }: Finding): Diagnostic {
    // Its fix would rename the symbol in the header and in none of the includers.
    const isPartial =
      check.endsWith("identifier-naming") &&
      !isSource(this.checked.path) &&
      !/\b(?:local|parameter|private)\b[^']*'/.test(main.Message);
    return {
      range: this.locationOf(main).range,
      severity: Level === "Error" ? "error" : "warning",
      message: main.Message,
      source: "clang-tidy",
      option: check,
      notes: Notes.flatMap((note) =>
        note.FilePath ? { location: this.locationOf(note), message: note.Message } : [],
      ),
      fixes: isPartial ? [] : [main, ...Notes].flatMap((one) => this.fixOf(one, one === main) ?? []),
    };
  }

  /** The underlined range that holds the place, or else the token there. */
  private locationOf({ FilePath, FileOffset, Ranges = [] }: Message): Location {
    const [path, offset] = [this.pathOf(FilePath), Number(FileOffset)];
    const { tokens, lines } = this.sourceOf(path);
    const token = tokens.indexFrom(offset);
    const isOnToken = token < tokens.count && tokens.start(token) <= offset;
    let [start, end] = [offset, isOnToken ? tokens.end(token) : offset];
    for (const range of Ranges.filter((one) => one.FilePath === FilePath)) {
      const [from, to] = [Number(range.FileOffset), Number(range.FileOffset) + Number(range.Length)];
      if (from <= offset && offset < to && lines.lineOf(from) === lines.lineOf(to))
        [start, end] = [Math.min(start, from), Math.max(end, to)];
    }
    return { path, range: lines.range(start, end) };
  }

  /** Undefined if it reaches into another file. */
  private fixOf({ Message, Replacements = [] }: Message, isCertain: boolean): Fix | undefined {
    if (Replacements.length === 0 || !Replacements.every((one) => this.isOwn(one))) return undefined;
    const { lines, bytes } = this.sourceOf(this.checked.path);
    const lineEnd = /\r\n/.exec(bytes)?.[0] ?? "\n";
    const edits = sortedBy(Replacements, ({ Offset }) => [Number(Offset)]).map((one) => {
      const [start, end] = [Number(one.Offset), Number(one.Offset) + Number(one.Length)];
      const text = one.ReplacementText.replace(/\r?\n/g, lineEnd);
      return { range: lines.range(start, end), old: decodeBytes(bytes.slice(start, end)), text };
    });
    return {
      title: fixTitle(Message, edits, isCertain),
      edits: edits.map(({ range, text }) => ({ range, text })),
      isCertain,
    };
  }
}
