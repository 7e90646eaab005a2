import { append } from "../../base/collections.js";
import { qualifierStart } from "../../syntax/completion-site.js";
import { Visit, type Cursor } from "../clang/cursor.js";
import type { UnitFile, UnitFiles } from "./unit-files.js";

/** In tokens and bytes that libclang passes over: about 0.1 s, which a visit of the whole unit takes too. */
const MAX_WORK = 10_000_000;

/**
 * Finds the AST nodes at many tokens of one file. For each call, `clang_getCursor` lexes the line up to the token
 * and walks all children of the body, class or initialiser around it. That is quadratic in generated code, so
 * past a budget the file is visited once instead.
 */
export class NodeFinder {
  private work = 0;
  private byOffset: Map<number, Cursor[]> | undefined;
  private fragment: boolean | undefined;

  constructor(
    private readonly files: UnitFiles,
    private readonly file: UnitFile,
  ) {}

  /** The innermost node at a token. Past the budget it is found only if it is located there, as a name is. */
  at(token: number): Cursor | undefined {
    return this.affords(token) ? this.file.cursorAt(token) : this.locatedAt(token).at(-1);
  }

  /** Charges one `cursorAt` to the budget. */
  affords(token: number): boolean {
    if (this.work > MAX_WORK) return false;
    const { source } = this.file;
    const block = blockAround(this.file, token);
    if ((this.fragment ??= this.isFragment())) this.work += source.tokens.count;
    else if (block !== undefined) this.work += (source.closing(block) ?? source.tokens.count) - block;
    this.work += source.rangeOf(token).start.character;
    return this.work <= MAX_WORK;
  }

  /** Outermost first. */
  locatedAt(token: number): Cursor[] {
    return (this.byOffset ??= this.visitFile()).get(this.file.source.tokens.start(token)) ?? [];
  }

  /** The top-level declarations that may have nodes in the file. This loads those of a preamble. */
  get roots(): Cursor[] {
    const hosts = new Set([this.file]);
    for (const file of hosts) hosts.add(this.files.includeOf(file)?.file ?? file);
    return this.files.parse.root.children.filter((node) => {
      const ends = node.isDeclaration ? node.extent.flatMap((end) => this.files.placeOf(end) ?? []) : [];
      return ends.some(({ file }) => hosts.has(file));
    });
  }

  /** Whether the file is included in the middle of a declaration, as a list of enumerators is. */
  private isFragment(): boolean {
    const include = this.files.includeOf(this.file);
    if (!include) return false;
    return blockAround(include.file, include.file.source.tokens.indexFrom(include.offset)) !== undefined;
  }

  private visitFile(): Map<number, Cursor[]> {
    const byOffset = new Map<number, Cursor[]>();
    const add = (node: Cursor): Visit => {
      const place = this.files.placeOf(node.location);
      if (place?.file === this.file) append(byOffset, place.offset, node);
      return Visit.Descend;
    };
    for (const root of this.roots) {
      add(root);
      root.visit(add);
    }
    return byOffset;
  }
}

/** The outermost bracket but that of a namespace, whose members libclang finds by binary search. */
export function blockAround({ source }: UnitFile, token: number): number | undefined {
  return source.brackets.ancestors(token).findLast((opening) => {
    const last = source.tokens.previous(opening);
    const first = qualifierStart(source.tokens, source.tokens.previous(last));
    return source.word(last) !== "namespace" && source.wordBefore(first) !== "namespace";
  });
}
