import { append, uniqueBy } from "../../base/collections.js";
import { AstEntities, type AstEntity } from "../ast/entities.js";
import { UnitFiles, type Place, type UnitFile, type UnitOrigin } from "../ast/unit-files.js";
import type { Cursor } from "../clang/cursor.js";
import { inLibclangEnvironment } from "../clang/environment.js";
import { indexParse } from "../clang/indexing.js";
import { isCppUnit, isDefaulted, isExtern } from "../clang/inspection.js";
import { CursorKind } from "../clang/kinds.js";
import type { Parse } from "../clang/parse.js";
import { declaresName, isConstruction, isName, NodeKind } from "./kinds.js";

/** A node and its innermost enclosing declaration. For a declaration, that is the node itself. */
export interface Node {
  cursor: Cursor;
  declaration: Cursor;
}

/** A declaration at file or namespace scope. The AST is walked one root at a time. */
export interface Root {
  cursor: Cursor;
  file: UnitFile;
  /** A namespace or `extern "C"` block, whose members are roots themselves. */
  isScope: boolean;
}

/** A byte range in a file. */
export interface Extent extends Place {
  end: number;
}

/** A root that contains no file. Paths then stay absolute, so that units of different projects can be compared. */
const NO_PROJECT = "\0";

/** The AST of one parse, walked lazily. */
export class Tree {
  readonly files: UnitFiles;
  readonly entities: AstEntities;
  readonly isCpp: boolean;
  private top: { roots: Root[]; directives: Cursor[] } | undefined;
  private instantiated: Map<string, AstEntity[]> | undefined;

  constructor(
    readonly parse: Parse,
    origin: Pick<UnitOrigin, "directory" | "diskHashes">,
  ) {
    this.isCpp = isCppUnit(parse);
    const { directory, diskHashes } = origin;
    this.files = new UnitFiles(parse, { root: NO_PROJECT, directory, diskHashes, isCpp: this.isCpp });
    this.entities = new AstEntities(this.files, this.isCpp);
  }

  /** In source order. */
  get roots(): Root[] {
    return (this.top ??= this.readTop()).roots;
  }

  /** The `#define`s and `#include`s. `clang -emit-ast` does not keep them. */
  get directives(): Cursor[] {
    return (this.top ??= this.readTop()).directives;
  }

  /** The roots that may have nodes in `file`: its own, and those whose extent contains an `#include` that leads to it. */
  rootsReaching(file: UnitFile): Root[] {
    return this.roots.filter(this.reachTest([file]));
  }

  /** The test of `rootsReaching`, for several files. */
  reachTest(files: UnitFile[]): (root: Root) => boolean {
    const wanted = new Set(files);
    const reached = new Set(files);
    const includes: Place[] = [];
    for (const included of reached) {
      for (const { file: entered, from } of this.files.inclusions) {
        const place = entered === included && from ? this.files.placeOf(from) : undefined;
        if (!place) continue;
        includes.push(place);
        reached.add(place.file);
      }
    }
    const includers = new Set(includes.map(({ file }) => file));
    return (root) => {
      if (wanted.has(root.file)) return true;
      const extent = includers.has(root.file) && !root.isScope ? this.extentOf(root.cursor) : undefined;
      return extent !== undefined && includes.some((place) => covers(extent, place));
    };
  }

  /** Pre-order. No native call is in progress at a `yield`. */
  *walk({ cursor, isScope }: Root): Generator<Node, undefined> {
    const pending: Node[] = [{ cursor, declaration: cursor }];
    for (let node; (node = pending.pop());) {
      yield node;
      if (isScope) return;
      for (const child of node.cursor.children.reverse())
        pending.push({ cursor: child, declaration: child.isDeclaration ? child : node.declaration });
    }
  }

  /** The place of the node's name, or else of its start. */
  placeOf(cursor: Cursor): Place | undefined {
    const place = this.files.placeOf(cursor.location || cursor.extent[0]);
    return (place && this.isDependentName(cursor) ? this.lastNameIn(cursor, place) : undefined) ?? place;
  }

  /**
   * Falls back to one token if a macro has reversed the node's ends, or an `#include` has put them in different
   * files.
   */
  extentOf(cursor: Cursor): Extent | undefined {
    const [start, end] = cursor.extent.map((location) => this.files.placeOf(location));
    if (start && start.file === end?.file && start.offset < end.offset) return { ...start, end: end.offset };
    const place = this.placeOf(cursor);
    if (!place) return undefined;
    const { tokens } = place.file.source;
    const token = tokens.indexFrom(place.offset);
    return { ...place, end: token < tokens.count ? tokens.end(token) : place.offset };
  }

  /** The entities that a node declares or names. A dependent name can resolve to several. */
  entitiesOf(cursor: Cursor): AstEntity[] {
    return uniqueBy([...this.inInstantiations(cursor), ...this.asWritten(cursor)], ({ id }) => id);
  }

  /** Like `entitiesOf`, but without looking at instantiations. */
  asWritten(cursor: Cursor): AstEntity[] {
    if (declaresName(cursor)) return this.entitiesDeclaredBy([cursor]);
    if (!isName(cursor) && !isConstruction(cursor)) return [];
    const target = cursor.kind === CursorKind.OverloadedDeclRef ? cursor : cursor.referenced;
    return this.entitiesDeclaredBy(target?.overloads ?? []);
  }

  /** The place of a dependent name. Undefined for other nodes, and in system headers. */
  dependentNameOf(cursor: Cursor): Place | undefined {
    const place = this.isDependentName(cursor) ? this.placeOf(cursor) : undefined;
    return place?.file.isSystem ? undefined : place;
  }

  /** `clang_isCursorDefinition` misses C's tentative definitions and C++'s `= default`. */
  isDefinition(cursor: Cursor): boolean {
    if (cursor.isDefinition) return true;
    if (!cursor.isDeclaration) return false;
    return this.isCpp ? isDefaulted(cursor) : cursor.kind === CursorKind.Variable && !isExtern(cursor);
  }

  private entitiesDeclaredBy(declarations: Cursor[]): AstEntity[] {
    return declarations.flatMap((declaration) => {
      // libclang does not link a variable template's instantiation to its template, but both have the same location.
      const mayBeInstance = declaration.kind === CursorKind.UnexposedDecl && declaration.usr.includes(">");
      const written = mayBeInstance ? this.parse.cursorAt(declaration.location) : undefined;
      return (
        this.entities.of(written && written.spelling === declaration.spelling ? written : declaration) ?? []
      );
    });
  }

  private isDependentName(cursor: Cursor): boolean {
    if (!this.isCpp || (cursor.kind !== CursorKind.DeclRefExpr && cursor.kind !== NodeKind.MemberRefExpr))
      return false;
    return (cursor.referenced?.kind ?? CursorKind.OverloadedDeclRef) === CursorKind.OverloadedDeclRef;
  }

  /** libclang locates a dependent `object.name<T>` or `scope::name` at its start, so find `name` by its tokens. */
  private lastNameIn(cursor: Cursor, start: Place): Place | undefined {
    const end = this.files.placeOf(cursor.extent[1]);
    if (end?.file !== start.file || start.file.isSystem) return undefined;
    const { source } = start.file;
    const last = source.tokens.indexFrom(end.offset - 1);
    const opening = source.brackets.matchingAngle(last);
    const name = opening === undefined ? last : opening - 1;
    const offset = source.tokens.start(name);
    return source.isIdentifier(name) && offset >= start.offset ? { ...start, offset } : undefined;
  }

  /** What a dependent name resolves to. `clang_visitChildren` skips instantiations, but the indexing API reports them. */
  private inInstantiations(name: Cursor): AstEntity[] {
    const place = this.dependentNameOf(name);
    if (!place) return [];
    return (this.instantiated ??= this.readInstantiations()).get(keyOf(place)) ?? [];
  }

  private readInstantiations(): Map<string, AstEntity[]> {
    const meanings = new Map<string, AstEntity[]>();
    inLibclangEnvironment(() =>
      indexParse(this.parse, (event) => {
        const place = event.isExpression ? this.files.placeOf(event.location) : undefined;
        const entity = place?.file.spells(place.offset, event.name) && this.entities.ofEvent(event);
        if (entity) append(meanings, keyOf(place!), entity);
      }),
    );
    return meanings;
  }

  private readTop(): { roots: Root[]; directives: Cursor[] } {
    const roots: Root[] = [];
    const directives: Cursor[] = [];
    const addMembers = (scope: Cursor): void => {
      for (const cursor of scope.children) {
        const { kind } = cursor;
        if (kind === CursorKind.MacroDefinition || kind === CursorKind.InclusionDirective)
          directives.push(cursor);
        const file = cursor.isDeclaration ? this.placeOf(cursor)?.file : undefined;
        if (!file) continue;
        // Before libclang 16, `extern "C"` has no kind of its own.
        const isScope =
          kind === CursorKind.Namespace ||
          kind === CursorKind.LinkageSpec ||
          (kind === CursorKind.UnexposedDecl && cursor.spelling === "");
        roots.push({ cursor, file, isScope });
        if (isScope) addMembers(cursor);
      }
    };
    addMembers(this.parse.root);
    return { roots, directives };
  }
}

export function covers({ file, offset, end }: Extent, place: Place): boolean {
  return file === place.file && offset <= place.offset && place.offset < end;
}

export function keyOf({ file, offset }: Place): string {
  return `${offset}:${file.path}`;
}
