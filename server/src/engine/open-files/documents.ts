import { diffArrays } from "diff";
import { readSource, type Disk } from "../../base/files/disk.js";
import { statOf } from "../../base/files/files.js";
import { digest } from "../../base/hash.js";
import { splitLines } from "../../base/position.js";
import { includeContext } from "../../syntax/preamble.js";
import { SourceText } from "../../syntax/source-text.js";

const MAX_DIFF_MS = 200;

export interface DocumentTraits {
  /** The editor's name for its language. */
  languageId?: string;
  /** For another version of a file, such as an old revision: that file. A copy changes no answer about other files. */
  copyOf?: string;
}

interface Document extends DocumentTraits {
  text: string;
  wasChanged: boolean;
  saved?: { hash: string; text: string | undefined; context?: string };
  state?: { diskHash: string; hash: string; movedLines?: Map<number, number> };
}

/** The texts in the editor, and how they differ from the disk. */
export class Documents {
  private readonly open = new Map<string, Document>();

  /** File times have fractions that the clock rounds off. */
  private readonly start = Date.now() + 1;

  constructor(private readonly disk: Disk) {}

  /** What a snapshot needs to know of the files' texts. */
  readonly texts = {
    diskHashOf: (path: string) => this.disk.hashOf(path),
    hashOf: (path: string) => this.hashOf(path),
    textOf: (path: string) => this.textOf(path),
    movedLines: (path: string) => this.movedLines(path),
  };

  get paths(): string[] {
    return [...this.open.keys()];
  }

  has(path: string): boolean {
    return this.open.has(path);
  }

  set(path: string, text: string, traits?: DocumentTraits): void {
    const earlier = this.open.get(path);
    const { languageId, copyOf } = traits ?? earlier ?? {};
    this.open.set(path, {
      text,
      languageId,
      copyOf,
      saved: earlier?.saved,
      wasChanged: earlier !== undefined,
    });
  }

  delete(path: string): void {
    this.open.delete(path);
  }

  traitsOf(path: string): DocumentTraits {
    return this.open.get(path) ?? {};
  }

  textOf(path: string): string | undefined {
    return this.open.get(path)?.text ?? readSource(path);
  }

  /** The disk's hash while the editor shows what is saved, whatever the encoding and line ends. */
  hashOf(path: string): string {
    const diskHash = this.disk.hashOf(path);
    const document = this.open.get(path);
    if (!document) return diskHash;
    if (document.state?.diskHash !== diskHash) {
      if (document.saved?.hash !== diskHash) document.saved = { hash: diskHash, text: readSource(path) };
      const { text, saved } = document;
      const isSaved =
        saved.text !== undefined &&
        (saved.text === text || withPlainLineEnds(saved.text) === withPlainLineEnds(text));
      document.state = { diskHash, hash: isSaved ? diskHash : digest(text) };
    }
    return document.state.hash;
  }

  isEdited(path: string): boolean {
    return this.open.has(path) && this.hashOf(path) !== this.disk.hashOf(path);
  }

  /** Whether the user has typed in it since opening it, or made it since we started. */
  wasWrittenHere(path: string): boolean {
    return (
      this.open.get(path)?.wasChanged === true ||
      this.isEdited(path) ||
      (statOf(path)?.birthtimeMs ?? 0) > this.start
    );
  }

  get unsaved(): Map<string, string> {
    return new Map([...this.open].flatMap(([path, { text }]) => (this.isEdited(path) ? [[path, text]] : [])));
  }

  /** Whether an edit has left alone the directives that decide what the file includes. */
  includesAsSaved(path: string): boolean {
    if (!this.isEdited(path)) return true;
    const { text, saved } = this.open.get(path)!;
    return (
      saved?.text !== undefined &&
      includeContext(SourceText.fromText(text)) ===
        (saved.context ??= includeContext(SourceText.fromText(saved.text)))
    );
  }

  /** For an edited file, where each unchanged line of the saved text now stands. */
  movedLines(path: string): Map<number, number> | undefined {
    if (!this.isEdited(path)) return undefined;
    const { text, saved, state } = this.open.get(path)!;
    return (state!.movedLines ??= matchLines(saved?.text ?? "", text));
  }
}

function withPlainLineEnds(text: string): string {
  return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
}

/** Where each unchanged line of `before` stands in `after`. */
export function matchLines(before: string, after: string): Map<number, number> {
  const moved = new Map<number, number>();
  let [from, to] = [0, 0];
  for (const { added, removed, count } of diffArrays(splitLines(before), splitLines(after), {
    timeout: MAX_DIFF_MS,
  }) ?? []) {
    if (!added && !removed) for (let line = 0; line < count; line++) moved.set(from + line, to + line);
    if (!added) from += count;
    if (!removed) to += count;
  }
  return moved;
}
