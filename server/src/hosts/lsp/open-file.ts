import type { TextDocument } from "vscode-languageserver-textdocument";
import type { Position, Range } from "../../base/position.js";
import type { WaitOptions, Workspace } from "../../engine/api.js";
import type { HoverFormat } from "../../features/hover/render.js";
import * as lsp from "./protocol.js";
import { pathIn, respond } from "./requests.js";
import type { Session } from "./session.js";

/** A document that a request is about, with its text as it was when the request came. */
export class OpenFile {
  /** Without a byte-order mark. */
  readonly text: string;
  readonly version: number;
  /** Converts a range to the client's position encoding. */
  readonly toEditor: (range: Range) => lsp.Range;
  private readonly bomLength: number;

  private constructor(
    private readonly session: Session,
    readonly path: string,
    private readonly content: TextDocument,
  ) {
    const { documents } = session;
    this.bomLength = documents.bomLengthOf(path);
    this.text = documents.textOf(path)!;
    this.version = content.version;
    this.toEditor = documents.rangesToEditor(path);
  }

  /** Undefined if it is not open. */
  static of(session: Session, params: Parameters<typeof pathIn>[1]): OpenFile | undefined {
    const open = session.documents.at(pathIn(session, params) ?? "");
    return open && new OpenFile(session, open.path, open.content);
  }

  get uri(): string {
    return this.content.uri;
  }

  offsetAt({ line, character }: Position): number {
    return (
      this.content.offsetAt({ line, character: character + (line === 0 ? this.bomLength : 0) }) -
      this.bomLength
    );
  }

  /** In the editor's columns. */
  rangeAt(start: number, end: number): lsp.Range {
    const positionAt = (offset: number): Position => {
      const { line, character } = this.content.positionAt(offset + this.bomLength);
      return { line, character: character - (line === 0 ? this.bomLength : 0) };
    };
    return this.toEditor({ start: positionAt(start), end: positionAt(end) });
  }

  /** Converts a range from the client's position encoding. */
  rangeIn(params: { range: lsp.Range }): Range {
    if (!lsp.Range.is(params.range))
      throw new lsp.ResponseError(
        lsp.ErrorCodes.InvalidParams,
        "The request needs a range with a start and an end.",
      );
    const convert = this.session.documents.fromEditor(this.path);
    return { start: convert(params.range.start), end: convert(params.range.end) };
  }

  /** Runs `work` once the file's project is loaded. Undefined if the project failed to load. */
  ask<Value>(
    token: lsp.CancellationToken,
    work: (workspace: Workspace, wait: WaitOptions) => Promise<Value>,
  ): Promise<Value | undefined> {
    const { session, path } = this;
    return respond(session, { path, token }, async (wait) => {
      wait.signal?.throwIfAborted();
      return { value: await work(session.workspace, wait) };
    });
  }

  /** Throws `ContentModified` if the document has changed since the request. */
  assertCurrent(): void {
    if (this.content.version !== this.version || !this.session.documents.at(this.path))
      throw new lsp.ResponseError(lsp.LSPErrorCodes.ContentModified, "The document has changed meanwhile.");
  }
}

/** The first of the client's markup kinds that we support. */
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
