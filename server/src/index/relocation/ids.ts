// Two kinds of id hash a byte offset: those of locals, and those whose USR holds the place of an unnamed type, as in
// `union { int a; } u`. `frontend/ast/entities.ts` makes both. Here each key is rebuilt, and counts if it gives the id.
import { basename } from "node:path";
import { sortedBy, uniqueBy } from "../../base/collections.js";
import { isRecord, type Declaration, type EntityId } from "../../base/entity.js";
import { Role, type FileFacts } from "../../base/facts.js";
import { hash53 } from "../../base/hash.js";
import { encloses, type Position } from "../../base/position.js";
import { UnmappedError, type TokenMap } from "../../syntax/token-map.js";

/** Locals without a name, and the function of a lambda. */
const UNWRITTEN_NAMES = ["", "operator()"];

/** The ids that change when the tokens of a file move. */
export class MovedIds {
  readonly changed = new Map<EntityId, EntityId>();
  private readonly home: number;
  private readonly place: RegExp;

  /** `own` are the facts in the file, and `added` those that its variants add to other files. */
  constructor(
    private readonly key: string,
    private readonly map: TokenMap,
    own: FileFacts[],
    added: FileFacts[],
  ) {
    this.home = hash53(key);
    this.place = new RegExp(`(?<=@[SUE]@${escaped(basename(key))}@)\\d+`, "g");
    const declarations = [...own, ...added].flatMap((facts) => facts.declarations);
    this.addLocals(own, declarations);
    this.addUnnamedTypes(new Set(own.flatMap((facts) => facts.declarations)), declarations);
  }

  /** A USR, or the key of an id, with its places moved. */
  usr(usr: string): string {
    return usr.replace(this.place, (offset) => String(this.map.offset(Number(offset))));
  }

  private addLocals(own: FileFacts[], declarations: Declaration[]): void {
    const { map, home } = this;
    const { before } = map;
    const occurrences = own.flatMap((facts) => facts.occurrences);
    const ids = new Set([
      ...occurrences.map(({ entity }) => entity),
      ...declarations.flatMap(({ id, parent = id, typeEntity = id }) => [id, parent, typeEntity]),
    ]);
    const check = (name: string, offset: number): void => {
      const id = hash53(name, home, offset);
      if (ids.has(id) && map.offset(offset) !== offset)
        this.changed.set(id, hash53(name, home, map.offset(offset)));
    };
    for (let token = before.tokens.next(-1); token < before.tokens.count; token = before.tokens.next(token)) {
      if (before.isIdentifier(token)) check(before.word(token), before.tokens.start(token));
      for (const name of UNWRITTEN_NAMES) check(name, before.tokens.start(token));
    }
    // An operator, or what a macro declares, has a name that is not the word at its place.
    const internal = new Map(
      declarations.flatMap((one) => (one.internal || one.local ? [[one.id, one]] : [])),
    );
    for (const { entity, roles, range } of occurrences) {
      const declaration = roles & Role.Declaration ? internal.get(entity) : undefined;
      if (!declaration) continue;
      const { name, kind } = declaration;
      for (const word of [name, `${kind} ${name}`]) check(word, before.lines.offset(range.start));
    }
  }

  /** Throws an `UnmappedError` if an id may hold a place, and its key cannot be rebuilt. */
  private addUnnamedTypes(own: Set<Declaration>, all: Declaration[]): void {
    const { map, home } = this;
    const { before } = map;
    const hasMoved = (position: Position): boolean => {
      const offset = before.lines.offset(position);
      return map.offset(offset) !== offset;
    };
    const keys = new Map<EntityId, string>();
    const unnamed = new Set<string>();
    const moved: Declaration[] = [];
    const due = uniqueBy(all, ({ id, usr }) => `${id} ${usr}`).filter(
      ({ local, kind }) => !local && kind !== "macro",
    );
    const settle = (declaration: Declaration, key: string): boolean => {
      const { id, name } = declaration;
      const seed = [0, home].find((one) => hash53(key, one) === id);
      if (seed === undefined) return false;
      keys.set(id, key);
      if (!name) unnamed.add(key);
      if (this.usr(key) === key) return true;
      this.changed.set(id, hash53(this.usr(key), seed));
      if (!name && own.has(declaration)) moved.push(declaration);
      return true;
    };
    let open = due.filter(
      (one) => !(one.usr && settle(one, one.usr)) && this.segmentsOf(one, own).length > 0,
    );
    open = sortedBy(open, ({ name }) => [name !== ""]);
    // A key extends that of a scope, which may come later.
    for (let count = Infinity; open.length < count;) {
      count = open.length;
      open = open.filter((one) => {
        const parent = one.parent === undefined ? "c:" : keys.get(one.parent);
        const isMember = one.kind === "field" || one.kind === "enumerator" || !one.name;
        const scopes = [parent ?? [], isMember ? [...unnamed] : []].flat();
        const segments = this.segmentsOf(one, own);
        return !scopes.some((scope) => segments.some((segment) => settle(one, scope + segment)));
      });
    }
    for (const one of due) {
      const { id, name, kind, parent = 0, typeEntity = 0, range, extent } = one;
      // The USR of a function that takes such an alias holds the place too.
      if (kind === "typedef" && this.changed.has(typeEntity)) throw new UnmappedError();
      if (keys.has(id) || this.changed.has(id)) continue;
      const isInside = own.has(one) && moved.some((type) => encloses(type.extent, range));
      const isType = !name && own.has(one) && (isRecord(kind) || kind === "enum");
      // In C, a struct with a name is at file scope wherever it is written.
      const isNested = name !== "" && isRecord(kind);
      // Only a type in a declarator is known by its place.
      const standsAlone = (): boolean => {
        const last = before.tokens.indexFrom(before.lines.offset(extent.end) - 1);
        return before.word(last) === "}" && before.wordAfter(last) === ";";
      };
      if (this.changed.has(parent) || (isInside && !one.predefined && !isNested)) throw new UnmappedError();
      if (isType && hasMoved(range.start) && !standsAlone()) throw new UnmappedError();
    }
  }

  /** How its key may go on from that of its scope. */
  private segmentsOf(declaration: Declaration, own: Set<Declaration>): string[] {
    const { kind, name, usr, range } = declaration;
    // In C, the members of a nested struct get the key that they have in C++.
    const nested = usr ? [usr.slice("c:".length)] : [];
    if (kind === "field") return [`@FI@${name}`, ...nested];
    if (kind === "enumerator") return [`@${name}`, ...nested];
    if (kind === "namespace") return [name ? `@N@${name}` : "@aN"];
    if (!isRecord(kind) && kind !== "enum") return [];
    const tag = kind === "union" ? "@U" : kind === "enum" ? "@E" : "@S";
    if (name) return [`${tag}@${name}`];
    const offset = own.has(declaration) ? this.map.before.lines.offset(range.start) : 0;
    return [`${tag}@${basename(this.key)}@${offset}`, `${tag}a`];
  }
}

export function escaped(text: string): string {
  return text.replace(/[^\w/]/g, "\\$&");
}
