import type { SourceText } from "../../syntax/source-text.js";
import type { UnitFile, UnitFiles } from "../ast/unit-files.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind, TypeKind } from "../clang/kinds.js";

const K = CursorKind;
const FUNCTIONS: number[] = [
  K.Function,
  K.Method,
  K.Constructor,
  K.Destructor,
  K.Conversion,
  K.FunctionTemplate,
];
const CLASSES: number[] = [K.Struct, K.Union, K.Class, K.ClassTemplate, K.PartialSpecialization];

export function isFunction(declaration: { kind: number } | undefined): boolean {
  return FUNCTIONS.includes(declaration?.kind ?? 0);
}

export function isClass(declaration: { kind: number } | undefined): boolean {
  return CLASSES.includes(declaration?.kind ?? 0);
}

/** The semantic parents of a declaration, innermost first. */
export function parentsOf(declaration: Cursor): Cursor[] {
  const { parent } = declaration;
  return parent ? [parent, ...parentsOf(parent)] : [];
}

/** A cursor that knows its parent and its tokens. */
export class Node {
  readonly kind: number;
  /** Its first and last token, widened to whole macro calls where it ends inside one. -1 if it is not in the file. */
  readonly first: number = -1;
  readonly last: number = -1;
  private known: Node[] | undefined;

  constructor(
    private readonly files: UnitFiles,
    private readonly file: UnitFile,
    readonly cursor: Cursor,
    readonly parent?: Node,
  ) {
    this.kind = cursor.kind;
    const [start, end] = cursor.extent.map((location) => files.placeOf(location));
    if (start?.file !== file || end?.file !== file) return;
    const { source } = file;
    const [one, other] = [source.tokens.indexFrom(start.offset), source.tokens.indexFrom(end.offset - 1)];
    [this.first, this.last] = balanced(source, one, Math.max(one, other));
  }

  get children(): Node[] {
    return (this.known ??= this.cursor.children.flatMap((child) =>
      child.isAttribute ? [] : new Node(this.files, this.file, child, this),
    ));
  }

  /** Innermost first. */
  get ancestors(): Node[] {
    const found: Node[] = [];
    for (let node = this.parent; node; node = node.parent) found.push(node);
    return found;
  }

  /** Itself and all below it. */
  get subtree(): Node[] {
    const found: Node[] = [];
    for (const pending: Node[] = [this]; pending.length > 0;) {
      const node = pending.pop()!;
      found.push(node);
      for (const child of node.children.toReversed()) pending.push(child);
    }
    return found;
  }

  /** The token of its name, or of the macro that writes that. */
  get nameToken(): number {
    const place = this.files.placeOf(this.cursor.location);
    return place?.file === this.file ? this.file.source.tokens.indexFrom(place.offset) : -1;
  }

  /** A conversion or a temporary that the compiler has put around its only child. */
  get isImplicit(): boolean {
    const [child, other] = this.children;
    if (!child?.cursor.isExpression || child.first !== this.first || child.last !== this.last) return false;
    // Default arguments have no place.
    if (other && other.first >= 0) return false;
    if (this.kind === K.UnexposedExpr) return true;
    const callee =
      this.kind === K.CallExpr || this.kind === K.MemberRefExpr ? this.cursor.referenced : undefined;
    // Before C++17, a copy that is elided is a call of nothing.
    if (this.kind === K.CallExpr && !callee) return this.cursor.type?.canonical.kind === TypeKind.Record;
    return callee?.kind === K.Constructor || callee?.kind === K.Conversion;
  }

  /** Without what the compiler has put around it. */
  get written(): Node {
    return this.isImplicit ? this.children[0]!.written : this;
  }

  /** With what the compiler has put around it. */
  get wrapped(): Node {
    return this.parent?.isImplicit ? this.parent.wrapped : this;
  }

  /** The spelling of a built-in operator. Empty if a macro writes it. */
  get operator(): string {
    const { source } = this.file;
    const [left, right] = this.children;
    if (!left) return "";
    if (right) return left.last < right.first ? source.wordAfter(left.last) : "";
    return left.first > this.first
      ? source.word(this.first)
      : left.last < this.last
        ? source.word(this.last)
        : "";
  }

  /** The tokens of a statement, with its semicolon and with the whole of a macro call that it is an argument of. */
  get statementSpan(): [first: number, last: number] {
    const { source } = this.file;
    const { tokens, brackets } = source;
    let { first, last } = this;
    for (let open; source.word((open = brackets.enclosing(first) ?? -1)) === "(";)
      [first, last] = [tokens.previous(open), Math.max(last, source.closing(open) ?? last)];
    const isClosed = source.word(last) === ";" || (source.word(last) === "}" && this.endsInBlock);
    return [first, !isClosed && source.wordAfter(last) === ";" ? tokens.next(last) : last];
  }

  covers(first: number, last = first): boolean {
    return this.first >= 0 && this.first <= first && last <= this.last;
  }

  private get endsInBlock(): boolean {
    return this.kind === K.CompoundStmt || (!this.cursor.isExpression && !!this.children.at(-1)?.endsInBlock);
  }
}

function balanced({ brackets, tokens }: SourceText, first: number, last: number): [number, number] {
  for (;;) {
    const [before = -1, after = -1] = [brackets.enclosing(first), brackets.enclosing(last + 1)];
    const closing = after > before ? brackets.closing(after) : undefined;
    if (closing !== undefined && closing > last) last = closing;
    else if (before > after && tokens.spelling(before) === "(") first = tokens.previous(before);
    else return [first, last];
    if (first < 0) return [0, last];
  }
}
