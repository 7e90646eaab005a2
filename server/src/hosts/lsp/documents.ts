import { EventEmitter } from "node:events";
import { dirname, join, parse, resolve } from "node:path";
import type * as lsp from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { URI } from "vscode-uri";
import { memoize } from "../../base/collections.js";
import { readSource } from "../../base/files/disk.js";
import { isFile, isFolder } from "../../base/files/files.js";
import { realPath } from "../../base/files/paths.js";
import { digest } from "../../base/hash.js";
import {
  columnConverter,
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
const BOM = "\uFEFF";

/** A document of the editor's, and the path by which the workspace knows it. */
export interface OpenDocument {
  /** As the editor has it, so perhaps with a byte-order mark. */
  content: TextDocument;
  path: string;
  /** Set if `path` is made up, for another version of this file: an old revision, or a second URI of an open file. */
  copyOf?: string;
}

interface Events {
  open: [document: OpenDocument];
  change: [document: OpenDocument];
  /** The document still has its URI during this event. */
  close: [path: string];
}

/** The editor's documents. Each URI is one, with a path of its own. It converts URIs and columns both ways. */
export class EditorDocuments extends EventEmitter<Events> {
  unit: ColumnUnit = "utf-16";
  private readonly byUri = new Map<string, OpenDocument>();
  private readonly byPath = new Map<string, OpenDocument>();

  constructor(private readonly spellings: Spellings) {
    super();
  }

  get all(): OpenDocument[] {
    return [...this.byUri.values()];
  }

  at(path: string): OpenDocument | undefined {
    return this.byPath.get(path);
  }

  /** Undefined for a URI that is no file and is not open. */
  pathOf(uri: string): string | undefined {
    return this.byUri.get(uri)?.path ?? fileOf(uri);
  }

  uriOf(path: string): string {
    return this.at(path)?.content.uri ?? URI.file(this.spellings.of(path)).toString();
  }

  versionOf(path: string): number | undefined {
    return this.at(path)?.content.version;
  }

  /** The editor's text, or else the disk's, without a byte-order mark. */
  textOf(path: string): string | undefined {
    return this.at(path)?.content.getText().slice(this.bomLengthOf(path)) ?? readSource(path);
  }

  /** A text that is no version of a file is parsed as if it lay in the first of `roots`. */
  open({ uri, languageId, version, text }: lsp.TextDocumentItem, roots: string[]): void {
    const content = TextDocument.create(uri, languageId, version, text);
    const earlier = this.byUri.get(uri);
    if (earlier) return void this.emit("change", Object.assign(earlier, { content }));
    const file = fileOf(uri);
    const untitled = join(roots[0] ?? process.cwd(), `untitled${EXTENSIONS[languageId] ?? ".cpp"}`);
    const isOwner = file !== undefined && !this.at(file);
    const original =
      file ?? (uri.startsWith("untitled:") ? undefined : (revisedFile(uri, roots) ?? untitled));
    const { dir, name, ext } = parse(original ?? untitled);
    const document = isOwner
      ? { content, path: file }
      : { content, path: join(dir, `${name}-${digest(uri).slice(0, 8)}${ext}`), copyOf: original };
    this.byUri.set(uri, document);
    this.byPath.set(document.path, document);
    this.emit("open", document);
  }

  change({ textDocument: { uri, version }, contentChanges }: lsp.DidChangeTextDocumentParams): void {
    const document = this.byUri.get(uri);
    if (!document) return;
    const { content } = document;
    const convert = ({ line, character }: lsp.Position): Position => ({
      line,
      character:
        this.unit === "utf-16"
          ? character
          : convertColumn(lineOf(content, line), character, this.unit, "utf-16"),
    });
    for (const change of contentChanges) {
      const range = "range" in change &&
        change.range && { start: convert(change.range.start), end: convert(change.range.end) };
      TextDocument.update(content, [range ? { range, text: change.text } : { text: change.text }], version);
    }
    // Of several URIs of one file, the one that was last edited stands for it.
    const former = this.promote(document);
    if (former) this.emit("change", former);
    this.emit("change", document);
  }

  /** Makes the URI that the user works in stand for its file, where that changes no text. */
  focus(uri: string): void {
    const document = this.byUri.get(uri);
    if (document?.copyOf !== undefined && this.textOf(document.copyOf) === this.textOf(document.path))
      this.promote(document);
  }

  close(uri: string): void {
    const document = this.byUri.get(uri);
    if (!document) return;
    const heir = this.all.find(({ content, copyOf }) => copyOf === document.path && fileOf(content.uri));
    if (heir && this.promote(heir)) this.emit("change", heir);
    this.emit("close", document.path);
    this.byUri.delete(uri);
    this.byPath.delete(document.path);
  }

  /** For one request: it reads each line at most once. */
  fromEditor(path: string): (position: lsp.Position) => Position {
    const bom = this.bomLengthOf(path);
    const convert = this.columnConverter(path, this.unit, "utf-16");
    return ({ line, character }) => ({
      line,
      character: Math.max(0, convert(line, character) - (line === 0 ? bom : 0)),
    });
  }

  /** For one answer about one file. */
  rangesToEditor(path: string): (range: Range) => lsp.Range {
    const bom = this.bomLengthOf(path);
    if (this.unit === "utf-16" && bom === 0) return (range) => range;
    const convert = this.columnConverter(path, "utf-16", this.unit);
    const toEditor = ({ line, character }: Position): Position => ({
      line,
      character: convert(line, character + (line === 0 ? bom : 0)),
    });
    return ({ start, end }) => ({ start: toEditor(start), end: toEditor(end) });
  }

  /** For one answer: it reads each file at most once. */
  toEditor(): (location: Location) => lsp.Location {
    const fileAt = memoize((path: string) => ({ uri: this.uriOf(path), convert: this.rangesToEditor(path) }));
    return ({ path, range }) => ({ uri: fileAt(path).uri, range: fileAt(path).convert(range) });
  }

  /** Some editors send the byte-order mark as text, and then count it as a column. */
  bomLengthOf(path: string): number {
    return this.at(path)?.content.getText().startsWith(BOM) ? BOM.length : 0;
  }

  /** Gives a second URI of a file the file's path, and returns the document that had it. */
  private promote(document: OpenDocument): OpenDocument | undefined {
    const { path, copyOf, content } = document;
    const owner = copyOf !== undefined && fileOf(content.uri) ? this.at(copyOf) : undefined;
    if (!owner) return undefined;
    this.byPath.set(owner.path, Object.assign(document, { path: owner.path, copyOf: undefined }));
    this.byPath.set(path, Object.assign(owner, { path, copyOf }));
    return owner;
  }

  private columnConverter(
    path: string,
    from: ColumnUnit,
    to: ColumnUnit,
  ): (line: number, column: number) => number {
    if (from === to) return (_, column) => column;
    const content = this.at(path)?.content;
    const lines = content ? [] : splitLines(readSource(path) ?? "");
    const converterOf = memoize((line: number) =>
      columnConverter(content ? lineOf(content, line) : (lines[line] ?? ""), from, to),
    );
    return (line, column) => converterOf(line)(column);
  }
}

function lineOf(content: TextDocument, line: number): string {
  return content.getText({ start: { line, character: 0 }, end: { line: line + 1, character: 0 } });
}

function fileOf(uri: string): string | undefined {
  const { scheme, fsPath } = URI.parse(uri);
  return scheme === "file" ? realPath(fsPath) : undefined;
}

/** The file that a URI such as `git:/repo/a.c?ref` or `fugitive:///repo/.git//sha/a.c` shows a revision of. */
function revisedFile(uri: string, roots: string[]): string | undefined {
  const parts = URI.parse(uri)
    .path.replace(/\/\.git\/(?:.*?\/)?\/[^/]+/, "")
    .split("/");
  const whole = resolve(URI.file(parts.join("/")).fsPath);
  const tails = parts.flatMap((_, at) => roots.map((root) => join(root, ...parts.slice(at))));
  const found =
    [whole, ...tails].find(isFile) ??
    (isFolder(dirname(whole)) && dirname(dirname(whole)) !== dirname(whole) ? whole : undefined);
  return found && realPath(found);
}
