import { readFileSync } from "node:fs";
import type { Position, Range } from "vscode-languageserver-protocol";
import { TextDocument } from "vscode-languageserver-textdocument";
import { decodeText } from "../../server/src/base/encoding.js";
import type { LspClient } from "../../test/support/lsp-client.js";

/** One file in an editor, which sends each change as a range. */
export class Editor {
  cursor: Position = { line: 0, character: 0 };
  onChange?: () => void;
  readonly original: string;
  readonly lineEnd: string;
  private readonly document: TextDocument;

  constructor(
    readonly client: LspClient,
    readonly file: string,
  ) {
    this.original = decodeText(readFileSync(new URL(client.uri(file))));
    this.lineEnd = /\r\n?|\n/.exec(this.original)?.[0] ?? "\n";
    this.document = TextDocument.create(file, "", 0, this.original);
  }

  get text(): string {
    return this.document.getText();
  }

  get lineCount(): number {
    return this.document.lineCount;
  }

  endOf(line: number): Position {
    return this.document.positionAt(this.document.offsetAt({ line, character: Infinity }));
  }

  /** Leaves the cursor `advance` characters into the new text. */
  async replace(range: Range, text: string, advance = text.length): Promise<void> {
    const start = this.document.offsetAt(range.start);
    TextDocument.update(this.document, [{ range, text }], 0);
    this.cursor = this.document.positionAt(start + advance);
    await this.client.change(this.file, [{ range, text }]);
    this.onChange?.();
  }

  addLineBelow(line: number, text: string): Promise<void> {
    const end = this.endOf(line);
    return this.replace({ start: end, end }, this.lineEnd + text);
  }

  replaceLine(line: number, text: string): Promise<void> {
    return this.replace({ start: { line, character: 0 }, end: this.endOf(line) }, text);
  }

  revert(): Promise<void> {
    return this.replace(
      { start: { line: 0, character: 0 }, end: this.endOf(this.lineCount - 1) },
      this.original,
      0,
    );
  }
}
