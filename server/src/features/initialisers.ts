import { memoize, sortedBy, uniqueBy } from "../base/collections.js";
import { isFunction, isRecord, type Declaration, type EntityId } from "../base/entity.js";
import { Role, type Occurrence } from "../base/facts.js";
import { encloses, enclosingAmong, locationKey, type Location } from "../base/position.js";
import type { Found, Snapshot } from "../index/snapshot.js";
import { TokenKind } from "../syntax/lexer.js";
import { withoutParentheses } from "../syntax/signature.js";
import type { SourceText } from "../syntax/source-text.js";
import { inactiveRegions } from "./inactive.js";
import { meansSameType } from "./namesakes.js";

/** The first and last token of one value in braces. */
type Element = [first: number, last: number];

/** The functions that lists in braces put into a field or an array of pointers, by their position. */
export function functionsListedFor(snapshot: Snapshot, id: EntityId): EntityId[] {
  const pointer = [...snapshot.declarationsOf(id, Role.Definition)][0] ?? snapshot.describe(id);
  if (!pointer || holdsRecord(snapshot, pointer)) return [];
  if (pointer.kind === "variable") {
    const lists = new Lists(snapshot, pointer.path);
    return lists.behind(pointer, 0).flatMap((list) => lists.functionsIn(list));
  }
  const record = snapshot
    .declarationsIn(pointer.path)
    .find(({ id, extent }) => id === pointer.parent && encloses(extent, pointer.range));
  const fields = record ? fieldsOf(snapshot, record) : [];
  if (!record || !fields.some((field) => field.id === id)) return [];
  const listsIn = memoize((path: string) => new Lists(snapshot, path));
  const positions = new Map(fields.map(({ name }, at) => [name, at]));
  return usesOfType(snapshot, record).flatMap((use) => {
    const lists = listsIn(use.path);
    return lists
      .ofType(use, record)
      .flatMap((list) => lists.valueOf(list, fields, positions, id))
      .flatMap((value) => lists.functionsIn(value));
  });
}

/** In order, as far as each takes one place in a list: a base class or an anonymous member does not. */
function fieldsOf(snapshot: Snapshot, record: Found<Declaration>): Declaration[] {
  const inside = snapshot
    .declarationsIn(record.path, (row) => row.id === record.row.id && row.store === record.row.store)
    .filter(({ id, range }) => id !== record.id && encloses(record.extent, range));
  const fields = sortedBy(
    inside.filter(({ kind, parent }) => kind === "field" && parent === record.id),
    ({ offset = 0, range: { start } }) => [offset, start.line, start.character],
  );
  const isPlain = !record.bases && !inside.some(({ kind }) => kind === "constructor");
  const nestedAround = enclosingAmong(
    inside.filter(({ kind }) => isRecord(kind)),
    ({ extent }) => extent,
  );
  const end = fields.findIndex(({ range }) => nestedAround(range).next().value);
  return isPlain ? fields.slice(0, end < 0 ? undefined : end) : [];
}

/** Where the record, or an alias of it, is named. */
function usesOfType(snapshot: Snapshot, record: Found<Declaration>): Location[] {
  const isOurs = meansSameType(snapshot, record);
  const types = new Set([record.id]);
  const uses: Location[] = [];
  for (const type of types) {
    const found = snapshot
      .occurrencesOf(type)
      .filter(({ path, roles }) => !(roles & (Role.MacroBody | Role.Implicit | Role.Link)) && isOurs(path));
    for (const path of new Set([record.path, ...found.map((use) => use.path)]))
      for (const { id, kind, typeEntity } of snapshot.declarationsIn(path))
        if (kind === "typedef" && typeEntity === type) types.add(id);
    for (const use of found) uses.push(use);
  }
  return uniqueBy([record, ...uses], locationKey);
}

function holdsRecord(
  snapshot: Snapshot,
  { typeEntity, signature, underlyingType = "" }: Declaration,
): boolean {
  let type = snapshot.describe(typeEntity ?? 0);
  if (type?.kind === "typedef") type = snapshot.describe(type.typeEntity ?? 0) ?? type;
  return isRecord(type?.kind) && !/^[^=]*\*/.test(underlyingType || signature);
}

/** Reads the lists in braces of one file. */
class Lists {
  private readonly source: SourceText;
  private readonly isInactive: (token: number) => boolean;

  constructor(
    private readonly snapshot: Snapshot,
    private readonly path: string,
  ) {
    const source = (this.source = snapshot.sourceOf(path));
    const skippedAround = enclosingAmong(inactiveRegions(snapshot, path), (range) => range);
    this.isInactive = (token) => !skippedAround(source.rangeOf(token)).next().done;
  }

  /** The lists in `T a = {…}`, `T b[] = {{…}, {…}}`, `(T){…}` and `struct T {…} c = {…}`. */
  ofType(use: Location, record: Found<Declaration>): Element[] {
    const { source } = this;
    let token = source.tokens.next(source.tokenAt(use.range.start));
    if (locationKey(use) === locationKey(record)) {
      const body = source.word(token) === "{" ? token : source.tokens.next(token);
      token = source.tokens.next(source.closing(body) ?? token);
    } else if (source.word(token) === ")") token = source.tokens.next(token);
    while (source.word(token) === "const") token = source.tokens.next(token);
    if (source.word(token) === "{") return [[token, source.closing(token) ?? token]];
    return source.isIdentifier(token) ? this.behind({ path: this.path, range: source.rangeOf(token) }) : [];
  }

  /** The lists that initialise the variable named at `name`, `depth` levels down; by default, an array's items. */
  behind(name: Location, depth?: number): Element[] {
    const { source } = this;
    let [token, dimensions] = [source.tokenAt(name.range.start), 0];
    for (; token < source.tokens.count && !/^[{;,]$/.test(source.word(token)); token++) {
      if (source.word(token) === "[") dimensions++;
      // The body of a function that returns the type.
      if (source.word(token) === "(" && depth === undefined && !source.wordBefore(token).startsWith("__"))
        return [];
      token = source.closing(token) ?? token;
    }
    let lists: Element[] = source.word(token) === "{" ? [[token, source.closing(token) ?? token]] : [];
    for (let level = depth ?? dimensions; level > 0; level--)
      lists = lists
        .flatMap((list) => this.elementsOf(list))
        .flatMap(([first, last]) => {
          while (first < last && source.word(first) !== "{") first++;
          return source.closing(first) === last ? [[first, last] as Element] : [];
        });
    return lists;
  }

  /** Nothing where a macro or omitted braces make the count uncertain. */
  valueOf(list: Element, fields: Declaration[], positions: Map<string, number>, id: EntityId): Element[] {
    const { source } = this;
    let position = 0;
    for (const [first, last] of this.elementsOf(list)) {
      const isDesignated = source.word(first) === ".";
      if (isDesignated) position = positions.get(source.wordAfter(first)) ?? -1;
      const field = fields[position++];
      if (!field || this.mayBeSeveral([first, last])) return [];
      if (field.id === id) return [[first, last]];
      const isAggregate = /^[^=(]*\[/.test(field.signature) || holdsRecord(this.snapshot, field);
      if (isAggregate && !/[}"]$/.test(source.word(last))) return [];
    }
    return [];
  }

  functionsIn(element: Element): EntityId[] {
    return this.usesIn(element).flatMap(({ entity, kind, roles }) =>
      isFunction(kind) && roles & Role.Address ? entity : [],
    );
  }

  private elementsOf([opening, closing]: Element): Element[] {
    const { source } = this;
    const elements: Element[] = [];
    let open: Element | undefined;
    for (let token = opening + 1; token < closing; token++) {
      const kind = source.tokens.kind(token);
      if (kind === TokenKind.DirectiveStart) token = source.directiveEnd(token);
      else if (kind === TokenKind.Comment || this.isInactive(token)) continue;
      else if (source.word(token) === ",") open = undefined;
      else {
        if (!open) elements.push((open = [token, token]));
        open[1] = token = source.closing(token) ?? token;
      }
    }
    return elements;
  }

  private mayBeSeveral([first, last]: Element): boolean {
    const { source } = this;
    if (source.word(first) === "{") return false;
    return this.usesIn([first, last]).some(({ entity, kind }) => {
      const body =
        kind === "macro" ? withoutParentheses(this.snapshot.describe(entity)?.macro?.body ?? "", " ") : "0";
      return body === "" || /,|__VA_ARGS__/.test(body);
    });
  }

  private usesIn([first, last]: Element): Occurrence[] {
    const { snapshot, source, path } = this;
    return Array.from({ length: last - first + 1 }, (_, at) => first + at)
      .filter((token) => source.isIdentifier(token))
      .flatMap((token) => snapshot.occurrencesAt(path, source.rangeOf(token).start));
  }
}
