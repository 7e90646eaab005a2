import { basename } from "node:path";
import type { FileEdit } from "../../base/action.js";
import type { Range } from "../../base/position.js";
import { isStandard } from "../../build/flags/language.js";
import { editIn, indentAt, styleOf, textBetween, type CodeStyle } from "../../syntax/code-style.js";
import { TokenKind } from "../../syntax/lexer.js";
import type { SourceText } from "../../syntax/source-text.js";
import { declarationsIn } from "../ast/inlay-hints.js";
import { blockAround } from "../ast/node-finder.js";
import { patternOf } from "../ast/templates.js";
import type { UnitFile, UnitFiles } from "../ast/unit-files.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import type { OpenParse } from "../preamble/preamble.js";
import { Node } from "./node.js";

export interface ActionQuestion {
  path: string;
  range: Range;
  /** The user has asked for actions, and has not just moved the cursor. */
  isExplicit: boolean;
  /** The AST has gaps around these. */
  errors: Range[];
}

/** A larger declaration is generated code, and walking it would hold up the next reparse. */
const MAX_TOKENS = 50_000;

/** The tokens that the user has selected, or the one at the cursor, and the nodes around them. */
export class Selection {
  readonly files: UnitFiles;
  readonly file: UnitFile;
  readonly source: SourceText;
  readonly isCpp: boolean;
  readonly isEmpty: boolean;
  /** The cursor is on an empty line, between `first` and `last`. */
  readonly isBetween: boolean = false;
  /** Without comments at either end. */
  readonly first: number;
  readonly last: number;
  /** The nodes that cover it, innermost first, up to a declaration in a namespace. */
  readonly nodes: Node[];
  private knownStyle: CodeStyle | undefined;

  constructor(
    readonly unit: OpenParse,
    readonly question: ActionQuestion,
  ) {
    this.files = unit.scan.files;
    this.file = this.files.find(question.path)!;
    this.source = this.file.source;
    this.isCpp = unit.scan.origin.isCpp;
    const { tokens, lines } = this.source;
    const [start, end] = [lines.offset(question.range.start), lines.offset(question.range.end)];
    this.isEmpty = start === end;
    const at = tokens.indexFrom(start);
    if (this.isEmpty) {
      const isBehindWord = tokens.end(at - 1) === start && this.source.isIdentifier(at - 1);
      const isBehindLine = at === tokens.count || this.source.firstLineOf(at) > question.range.start.line;
      this.first = isBehindWord || isBehindLine ? at - 1 : at;
      this.isBetween = isBehindLine && at > 0 && this.source.lastLineOf(at - 1) < question.range.start.line;
      this.last = this.isBetween ? at : this.first;
    } else {
      const last = tokens.indexFrom(end - 1);
      this.first = tokens.next(at - 1);
      this.last = tokens.previous(last < tokens.count && tokens.start(last) < end ? last + 1 : last);
    }
    this.nodes = this.isInCode ? this.findNodes() : [];
  }

  /** It starts and ends in active code, and not in a comment or a directive. */
  get isInCode(): boolean {
    const { source, first, last } = this;
    if (first < 0 || first > last || source.tokens.kind(first) === TokenKind.Comment) return false;
    const offset = source.tokens.start(first);
    return (
      !source.brackets.directiveAt(first) &&
      !source.brackets.directiveAt(last) &&
      !this.files.inactiveSpans(this.file).some(([start, end]) => start <= offset && offset < end)
    );
  }

  get style(): CodeStyle {
    return (this.knownStyle ??= styleOf(this.source));
  }

  /** The last `-std=` flag, or empty. */
  get standard(): string {
    return this.unit.command.arguments.findLast(isStandard) ?? "";
  }

  get isC89(): boolean {
    return !this.isCpp && /89|90|ansi/.test(this.standard);
  }

  /** Whether the unit has read a header with one of these base names. */
  hasHeader(...names: string[]): boolean {
    return [...(this.unit.preamble?.files ?? []), ...this.files.all].some(({ path }) =>
      names.includes(basename(path)),
    );
  }

  hasErrorsIn({ first, last }: Node): boolean {
    const [from, to] = [this.source.firstLineOf(first), this.source.lastLineOf(last)];
    return this.question.errors.some(({ start, end }) => start.line <= to && end.line >= from);
  }

  hasDirectiveIn(first: number, last: number): boolean {
    return this.source.brackets.directives.some((one) => one.first > first && one.first < last);
  }

  /** The expansion of the macro that is named at a token. */
  macroAt(token: number): Cursor | undefined {
    const node = this.source.isIdentifier(token) ? this.file.cursorAt(token) : undefined;
    return node?.kind === CursorKind.MacroExpansion && node.spelling === this.source.word(token)
      ? node
      : undefined;
  }

  isInMacroCall(token: number): boolean {
    const { brackets, tokens } = this.source;
    return brackets
      .ancestors(token)
      .some((open) => this.source.word(open) === "(" && this.macroAt(tokens.previous(open)));
  }

  wordsIn(first: number, last: number): string[] {
    const words: string[] = [];
    for (let token = first; token <= last; token = this.source.tokens.next(token))
      words.push(this.source.word(token));
    return words;
  }

  textOf(first: number, last: number): string {
    return textBetween(this.source, this.source.tokens.start(first), this.source.tokens.end(last));
  }

  indentOf(token: number): string {
    return indentAt(this.source, this.source.tokens.start(token));
  }

  startsLine(token: number): boolean {
    return token === 0 || this.source.lastLineOf(token - 1) < this.source.firstLineOf(token);
  }

  /** A name that neither this file nor `other` spells. */
  freshName(stem: string, other = this.source): string {
    const isTaken = (name: string): boolean =>
      [this.source, other].some((source) => source.tokensSpelling(name).length > 0);
    let name = stem;
    for (let count = 2; isTaken(name); count++) name = `${stem}${count}`;
    return name;
  }

  replace(first: number, last: number, text: string): FileEdit {
    return editIn(this.file, this.source.tokens.start(first), this.source.tokens.end(last), text);
  }

  insert(offset: number, text: string): FileEdit {
    return editIn(this.file, offset, offset, text);
  }

  private findNodes(): Node[] {
    const { source, first, last } = this;
    const { tokens } = source;
    // A body after a macro, as in `TEST(a, b) { … }`, can be found only from that macro on.
    const block = blockAround(this.file, first) ?? first;
    const head = source.brackets.opening(tokens.previous(block));
    const root = this.rootFrom(first) ?? this.rootFrom(head === undefined ? block : tokens.previous(head));
    const nodes: Node[] = [];
    if (root && root.last - root.first > MAX_TOKENS) return nodes;
    for (let node = root; node; node = node.children.find((child) => child.covers(first, last)))
      nodes.push(node);
    return nodes.reverse();
  }

  private rootFrom(token: number): Node | undefined {
    const { files, file } = this;
    const { tokens } = this.source;
    for (const found of declarationsIn(files, file, [tokens.start(token), tokens.start(this.first)])) {
      // In a template, libclang may answer with an instantiation.
      const pattern = patternOf(found);
      const root = [pattern, pattern.definition ?? pattern]
        .map((cursor) => new Node(files, file, cursor))
        .find((node) => node.covers(this.first, this.last));
      if (root) return root;
    }
    return undefined;
  }
}
