import { parse, printParseErrorCode, type ParseError } from "jsonc-parser";
import { messageOf } from "./problem.js";
import { decodeBytes } from "./encoding.js";

export interface SyntaxFault {
  line: number;
  cause: string;
}

const MAX_ITEM_MB = 16;
const SPACE_AND_COMMENTS = /(?:[ \t\r\n]+|\/\/[^\r\n]*[\r\n]|\/\*[^]*?\*\/)*/y;
const STRUCTURE = /["{}[\]]|\/[/*]/g;
const END_OF_SCALAR = /[\s,\]]/g;

/**
 * Reads a JSON list an item at a time, since the whole may be longer than a string can be.
 * Comments and trailing commas are allowed. After a fault it goes on where it can.
 */
export class JsonListReader {
  /** The first syntax error. */
  fault: SyntaxFault | undefined;
  private state: "before list" | "before item" | "after item" | "after list" | "lost" = "before list";
  private text = "";
  private at = 0;
  private line = 1;
  private nextNewline = -1;

  constructor(private readonly onItem: (item: unknown, line: number) => void) {}

  get isLost(): boolean {
    return this.state === "lost";
  }

  /** `bytes` is the next piece of the file, read as Latin-1. */
  write(bytes: string): void {
    this.text = this.text.slice(this.at) + bytes;
    this.at = 0;
    this.nextNewline = this.text.indexOf("\n");
    while (!this.isLost && this.step());
    if (this.text.length - this.at > MAX_ITEM_MB * 2 ** 20) this.giveUp(`an entry is over ${MAX_ITEM_MB} MB`);
  }

  end(): void {
    const lastLine = this.line;
    // This ends a last comment or number.
    this.write("\n");
    if (this.isLost) return;
    if (this.at < this.text.length) {
      this.parseItem(this.text.slice(this.at));
      this.giveUp("the file ends in the middle of an entry");
    } else if (this.state !== "after list") {
      this.line = lastLine;
      this.giveUp(this.state === "before list" ? "the file is empty" : "the file ends before the closing ]");
    }
  }

  /** False if more text is needed. */
  private step(): boolean {
    SPACE_AND_COMMENTS.lastIndex = this.at;
    SPACE_AND_COMMENTS.test(this.text);
    this.moveTo(SPACE_AND_COMMENTS.lastIndex);
    const next = this.text[this.at];
    if (next === undefined || /^\/(?:[/*]|$)/.test(this.text.slice(this.at, this.at + 2))) return false;
    if (this.state === "before list" || this.state === "after list") {
      // A second list is what joining two databases with `cat` gives.
      if (next === "[") this.pass("before item");
      else
        this.giveUp(
          this.state === "before list"
            ? "it must be a list that starts with ["
            : "text follows the closing ]",
        );
    } else if (next === "]") {
      this.pass("after list");
    } else if (next === ",") {
      this.pass("before item");
    } else {
      return this.readItem();
    }
    return true;
  }

  private readItem(): boolean {
    const end = endOfValue(this.text, this.at);
    if (end < 0) return false;
    if (this.state === "after item") this.fault ??= { line: this.line, cause: "comma expected" };
    const item = this.parseItem(this.text.slice(this.at, end));
    if (item !== undefined) this.onItem(item, this.line);
    this.moveTo(end);
    this.state = "after item";
    return true;
  }

  private parseItem(bytes: string): unknown {
    const text = decodeBytes(bytes);
    try {
      return JSON.parse(text);
    } catch {
      const { value, fault } = parseLenientJson(text);
      if (!fault) return value;
      this.fault ??= { line: this.line + fault.line - 1, cause: fault.cause };
      return undefined;
    }
  }

  private pass(state: typeof this.state): void {
    this.at++;
    this.state = state;
  }

  private giveUp(cause: string): void {
    this.fault ??= { line: this.line, cause };
    this.state = "lost";
  }

  private moveTo(offset: number): void {
    while (this.nextNewline >= 0 && this.nextNewline < offset) {
      this.line++;
      this.nextNewline = this.text.indexOf("\n", this.nextNewline + 1);
    }
    this.at = offset;
  }
}

/** Allows comments and trailing commas. With a fault, the value is as much as could be read. */
export function parseLenientJson(text: string): { value: unknown; fault?: SyntaxFault } {
  const errors: ParseError[] = [];
  try {
    const value: unknown = parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
    if (!errors[0]) return { value };
    const line = text.slice(0, errors[0].offset).split(/\r\n?|\n/).length;
    const cause = printParseErrorCode(errors[0].error).replace(/(?<=.)[A-Z]/g, " $&");
    return { value, fault: { line, cause: cause.toLowerCase() } };
  } catch (error) {
    // The parser recurses, so deep enough nesting exhausts the stack.
    const cause = error instanceof RangeError ? "nested too deeply" : messageOf(error);
    return { value: undefined, fault: { line: 1, cause } };
  }
}

/** These return the offset behind what begins at `start`, or -1 if the text ends first. */
function endOfValue(text: string, start: number): number {
  if (text[start] === '"') return endOfString(text, start);
  if (text[start] !== "{" && text[start] !== "[") {
    END_OF_SCALAR.lastIndex = start + 1;
    return END_OF_SCALAR.exec(text)?.index ?? -1;
  }
  let depth = 0;
  for (let at = start; at >= 0;) {
    STRUCTURE.lastIndex = at;
    if (!STRUCTURE.test(text)) break;
    at = STRUCTURE.lastIndex;
    const found = text[at - 1];
    if (found === '"') at = endOfString(text, at - 1);
    else if (found === "/") at = behind(text, "\n", at);
    else if (found === "*") at = behind(text, "*/", at);
    else if (found === "{" || found === "[") depth++;
    else if (--depth === 0) return at;
  }
  return -1;
}

function endOfString(text: string, start: number): number {
  for (let quote = text.indexOf('"', start + 1); quote >= 0; quote = text.indexOf('"', quote + 1)) {
    let slashes = 0;
    while (text[quote - 1 - slashes] === "\\") slashes++;
    if (slashes % 2 === 0) return quote + 1;
  }
  return -1;
}

function behind(text: string, closer: string, start: number): number {
  const found = text.indexOf(closer, start);
  return found < 0 ? -1 : found + closer.length;
}
