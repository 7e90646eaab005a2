import { EventEmitter } from "node:events";
import { join } from "node:path";
import type * as lsp from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { URI } from "vscode-uri";
import { memoize } from "../../base/collections.js";
import { readSource } from "../../base/files/disk.js";
import { realPath } from "../../base/files/paths.js";
import { digest } from "../../base/hash.js";
import {
  convertColumn,
  splitLines,
  type ColumnUnit,
  type Location,
  type Position,
  type Range,
} from "../../base/position.js";
import type { Spellings } from "../shared/spellings.js";

const EXTENSIONS: Record<string, string | undefined> = {
  c: ".c",
  "objective-c": ".m",
  "objective-cpp": ".mm",
};

/** Converts the editor's URIs and columns to ours and back, for which it keeps the open texts. */
export class EditorDocuments extends EventEmitter<{ open: [path: string]; close: [path: string] }> {
  unit: ColumnUnit = "utf-16";
  private readonly byPath = new Map<string, TextDocument>();
  private readonly paths = new Map<string, string>();

  constructor(private readonly spellings: Spellings) {
    super();
  }

  /** Undefined for a URI that is no file and is not open. */
  pathOf(uri: string): string | undefined {
    const parsed = URI.parse(uri);
    return this.paths.get(uri) ?? (parsed.scheme === "file" ? realPath(parsed.fsPath) : undefined);
  }

  uriOf(path: string): string {
    return this.byPath.get(path)?.uri ?? URI.file(this.spellings.of(path)).toString();
  }

  versionOf(path: string): number | undefined {
    return this.byPath.get(path)?.version;
  }

  /** The editor's text, or else the disk's. */
  textOf(path: string): string | undefined {
    return (
      this.byPath
        .get(path)
        ?.getText()
        .replace(/^\uFEFF/, "") ?? readSource(path)
    );
  }

  get all(): [path: string, document: TextDocument][] {
    return [...this.byPath];
  }

  /** A text that is no file is parsed as if it lay in `home`. Returns the path. */
  open({ uri, languageId, version, text }: lsp.TextDocumentItem, home: string): string {
    const path =
      this.pathOf(uri) ??
      join(home, `untitled-${digest(uri).slice(0, 8)}${EXTENSIONS[languageId] ?? ".cpp"}`);
    this.paths.set(uri, path);
    this.byPath.set(path, TextDocument.create(uri, languageId, version, text));
    this.emit("open", path);
    return path;
  }

  /** Returns the path and the new text, if the document is open. */
  change({
    textDocument: { uri, version },
    contentChanges,
  }: lsp.DidChangeTextDocumentParams): [string, string] | undefined {
    const path = this.paths.get(uri);
    const document = path === undefined ? undefined : this.byPath.get(path);
    if (!document) return undefined;
    for (const change of contentChanges) {
      const range = "range" in change &&
        change.range && {
          start: this.fromEditor(path!, change.range.start),
          end: this.fromEditor(path!, change.range.end),
        };
      TextDocument.update(document, [range ? { range, text: change.text } : { text: change.text }], version);
    }
    return [path!, document.getText()];
  }

  /** Whether the file is open under this URI and no other. */
  isOnlyName(uri: string): boolean {
    const path = this.paths.get(uri);
    return [...this.paths.values()].filter((other) => other === path).length === 1;
  }

  close(uri: string): void {
    const path = this.paths.get(uri);
    if (path !== undefined && this.isOnlyName(uri)) {
      this.byPath.delete(path);
      this.emit("close", path);
    }
    this.paths.delete(uri);
  }

  fromEditor(path: string, { line, character }: lsp.Position): Position {
    if (this.unit === "utf-16") return { line, character };
    return { line, character: convertColumn(this.lineReader(path)(line), character, this.unit, "utf-16") };
  }

  /** For one answer: it reads each file at most once. */
  toEditor(): (location: Location) => lsp.Location {
    const uriOf = memoize((path: string) => this.uriOf(path));
    if (this.unit === "utf-16") return ({ path, range }) => ({ uri: uriOf(path), range });
    const readerOf = memoize((path: string) => memoize(this.lineReader(path)));
    return ({ path, range }) => {
      const convert = ({ line, character }: Position): Position => ({
        line,
        character: convertColumn(readerOf(path)(line), character, "utf-16", this.unit),
      });
      return {
        uri: uriOf(path),
        range: { start: convert(range.start), end: convert(range.end) } satisfies Range,
      };
    };
  }

  /** The same for an answer about one file. */
  rangesToEditor(path: string): (range: Range) => lsp.Range {
    const convert = this.toEditor();
    return (range) => convert({ path, range }).range;
  }

  private lineReader(path: string): (line: number) => string {
    const document = this.byPath.get(path);
    if (document)
      return (line) =>
        document.getText({ start: { line, character: 0 }, end: { line: line + 1, character: 0 } });
    const lines = splitLines(readSource(path) ?? "");
    return (line) => lines[line] ?? "";
  }
}
