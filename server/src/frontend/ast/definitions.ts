import { lowerBound } from "../../base/collections.js";
import { isFunction } from "../../base/entity.js";
import type { Cursor } from "../clang/cursor.js";
import { SymbolRole } from "../clang/indexing.js";
import { isInMacro, type SourceLocation } from "../clang/parse.js";
import type { AstEntity } from "./entities.js";
import type { Place, Span, UnitFile } from "./unit-files.js";
import type { UnitScan } from "./unit-scan.js";

/** A function or an initialised value, outside any function. */
export interface Definition {
  entity: AstEntity;
  cursor: Cursor;
  span: Span;
}

/** A node with the way to it, since libclang gives no parents. */
export interface Step {
  node: Cursor;
  parent: Step | undefined;
  siblings: Cursor[];
  index: number;
}

/**
 * Leads to the nodes at chosen places in a file's code. Visiting all nodes would cost about as much as the parse, so
 * what libclang's indexer leaves out is looked for only where the text or the reported names suggest it.
 */
export class Definitions {
  private found: Definition[] | undefined;

  constructor(
    private readonly scan: UnitScan,
    readonly file: UnitFile,
  ) {}

  /** Those that hold one of the ascending `offsets`. */
  around(offsets: number[]): Definition[] {
    return offsets.length === 0 ? [] : (this.found ??= this.all()).filter(({ span }) => holds(span, offsets));
  }

  /** The nodes below `root` that hold one of the ascending `offsets`, or may: those of a macro or of another file. */
  *walk(root: Cursor, offsets: number[]): Generator<Step> {
    const due: [Step, Span | undefined][] = [
      [{ node: root, parent: undefined, siblings: [root], index: 0 }, [0, Infinity]],
    ];
    for (let next; (next = due.pop());) {
      const [parent, outer] = next;
      yield parent;
      const siblings = parent.node.children;
      for (let index = siblings.length - 1; index >= 0; index--) {
        const node = siblings[index]!;
        const span = outer && siblings.length > 1 ? this.spanOf(node) : outer;
        if (span && span !== outer && !holds(span, offsets)) continue;
        // All nodes of one expansion have its span, so they cannot be told apart.
        const isSame = span !== outer && span?.[0] === outer?.[0] && span?.[1] === outer?.[1];
        due.push([{ node, parent, siblings, index }, isSame && isInMacro(node.location) ? undefined : span]);
      }
    }
  }

  /** With the whole of a macro's call at either end. Undefined unless both ends are in the file. */
  spanOf(node: Cursor): Span | undefined {
    const [first, last] = node.extent;
    const [start, end] = [this.expansionOf(first), this.expansionOf(last)];
    if (start?.file !== this.file || end?.file !== this.file) return undefined;
    if (!isInMacro(last)) return [start.offset, end.offset];
    const { source } = this.file;
    const macro = source.tokens.indexFrom(end.offset);
    return [start.offset, source.tokens.end(source.callEnd(macro) ?? macro)];
  }

  private expansionOf(location: SourceLocation): Place | undefined {
    const { files, parse } = this.scan;
    if (!isInMacro(location)) return files.placeOf(location);
    const found = parse.expansionOffset(location);
    return found && { file: files.of(found.file), offset: found.offset };
  }

  private all(): Definition[] {
    const { isCpp } = this.scan.origin;
    return this.scan.of(this.file).uses.flatMap(({ entity, roles, holder, cursors }) => {
      if (!(roles & SymbolRole.Declaration) || holder.function || entity.local) return [];
      const { kind } = entity;
      // In C++, a prototype may have default arguments, and a field an initialiser.
      const hasCode = (isFunction(kind) || kind === "variable") && roles & SymbolRole.Definition;
      const mayHaveCode = isCpp && (isFunction(kind) || kind === "variable" || kind === "field");
      const cursor = hasCode || mayHaveCode ? cursors?.[0] : undefined;
      const span = cursor && this.spanOf(cursor);
      return span ? { entity, cursor, span } : [];
    });
  }
}

export function holds([start, end]: Span, offsets: number[]): boolean {
  return (offsets[lowerBound(offsets.length, (at) => offsets[at]! < start)] ?? Infinity) < end;
}

export function ascending(offsets: number[]): number[] {
  return offsets.sort((a, b) => a - b);
}
