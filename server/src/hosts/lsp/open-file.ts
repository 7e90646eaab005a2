import type { TextDocument } from "vscode-languageserver-textdocument";
import type { Position, Range } from "../../base/position.js";
import type { Project } from "../../engine/project/project.js";
import type { WaitOptions } from "../../engine/query.js";
import type { HoverFormat } from "../../features/hover/render.js";
import * as lsp from "./protocol.js";
import { pathIn, respond } from "./requests.js";
import type { Session } from "./session.js";

/** A document that a request is about, with its text as it was when the request came. */
export class OpenFile {
  /** Without the byte-order mark that some editors pass on. */
  readonly text: string;
  readonly version: number;
  private readonly markLength: number;

  private constructor(
    private readonly session: Session,
    readonly path: string,
    private readonly document: TextDocument,
  ) {
    this.markLength = Number(document.getText().startsWith("\uFEFF"));
    this.text = document.getText().slice(this.markLength);
    this.version = document.version;
  }

  /** Undefined if it is not open. */
  static of(session: Session, params: Parameters<typeof pathIn>[1]): OpenFile | undefined {
    const path = pathIn(session, params);
    const open = session.documents.all.find(([file]) => file === path);
    return open && new OpenFile(session, ...open);
  }

  get uri(): string {
    return this.document.uri;
  }

  /** The editor has changed or closed it since. Offsets and positions then no longer agree. */
  get isOutdated(): boolean {
    return this.session.documents.versionOf(this.path) !== this.version;
  }

  offsetAt(position: Position): number {
    return Math.max(0, this.document.offsetAt(position) - this.markLength);
  }

  /** In the editor's columns. */
  rangeAt(start: number, end: number): lsp.Range {
    const [from, to] = [start, end].map((offset) => this.document.positionAt(offset + this.markLength));
    return this.session.documents.toEditor()({ path: this.path, range: { start: from!, end: to! } }).range;
  }

  /** A range of the editor's in our columns. */
  rangeIn(params: { range: lsp.Range }): Range {
    if (!lsp.Range.is(params.range))
      throw new lsp.ResponseError(
        lsp.ErrorCodes.InvalidParams,
        "The request needs a range with a start and an end.",
      );
    const convert = (position: Position): Position => this.session.documents.fromEditor(this.path, position);
    return { start: convert(params.range.start), end: convert(params.range.end) };
  }

  /** A range that the compiler has found, in the editor's columns. */
  toEditor({ start, end }: Range): lsp.Range {
    const shift = ({ line, character }: Position): Position => ({
      line,
      character: character + (line === 0 ? this.markLength : 0),
    });
    return this.session.documents.toEditor()({
      path: this.path,
      range: { start: shift(start), end: shift(end) },
    }).range;
  }

  /** Runs `work` in the file's project, once that is set up. Undefined if it cannot work. */
  ask<Value>(
    token: lsp.CancellationToken,
    work: (project: Project, wait: WaitOptions) => Promise<Value>,
  ): Promise<Value | undefined> {
    const { session, path } = this;
    return respond(session, { path, token }, async (wait) => {
      wait.signal?.throwIfAborted();
      const project = session.workspace.projectOf(path);
      return { value: project && (await work(project, wait)) };
    });
  }

  /** For an answer whose places would be wrong in another text. */
  assertCurrent(): void {
    if (this.isOutdated)
      throw new lsp.ResponseError(lsp.LSPErrorCodes.ContentModified, "The document has changed meanwhile.");
  }
}

/** The first of a client's formats that we write. */
export function formatAmong(formats: lsp.MarkupKind[] | undefined): HoverFormat {
  return formats?.find((format) => format === "markdown" || format === "plaintext") ?? "plaintext";
}

/** A client that names no formats takes only a string. */
export function toDocumentation(
  value: string | undefined,
  formats: lsp.MarkupKind[] | undefined,
): lsp.MarkupContent | string | undefined {
  if (!value) return undefined;
  return formats?.length ? { kind: formatAmong(formats), value } : value;
}
