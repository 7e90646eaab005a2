/** Lines and characters count from 0, characters in UTF-16 units. Other units exist only at the edges. */
export interface Position {
  line: number;
  character: number;
}

export interface Range {
  start: Position;
  end: Position;
}

/** `path` is absolute and real: symbolic links are resolved. */
export interface Location {
  path: string;
  range: Range;
}

export interface FilePosition {
  path: string;
  position: Position;
}

export function comparePositions(a: Position, b: Position): number {
  return a.line - b.line || a.character - b.character;
}

/** The end counts as inside, since a cursor just behind a name is on that name. */
export function touches(range: Range, position: Position): boolean {
  return comparePositions(range.start, position) <= 0 && comparePositions(position, range.end) <= 0;
}

export function encloses(outer: Range, inner: Range): boolean {
  return touches(outer, inner.start) && touches(outer, inner.end);
}

export function spanning(a: Range, b: Range): Range {
  return {
    start: comparePositions(a.start, b.start) <= 0 ? a.start : b.start,
    end: comparePositions(a.end, b.end) >= 0 ? a.end : b.end,
  };
}

/** Finds the items whose extent encloses a range, in their order. It is fast if that is roughly the file's order. */
export function enclosingAmong<Item>(
  items: Item[],
  extentOf: (item: Item) => Range,
): (range: Range) => Generator<Item, undefined> {
  // A binary tree in an array, in which each node spans its two children.
  const leaves = 2 ** Math.ceil(Math.log2(items.length || 1));
  const spans = [...Array.from<Range | undefined>({ length: leaves }), ...items.map(extentOf)];
  for (let node = leaves - 1; node > 0; node--) {
    const [left, right] = [spans[2 * node], spans[2 * node + 1]];
    spans[node] = left && right ? spanning(left, right) : left;
  }
  return function* (range): Generator<Item, undefined> {
    for (const pending = [1]; pending.length > 0;) {
      const node = pending.pop()!;
      if (!spans[node] || !encloses(spans[node], range)) continue;
      if (node >= leaves) yield items[node - leaves]!;
      else pending.push(2 * node + 1, 2 * node);
    }
  };
}

export function positionKey({ line, character }: Position): string {
  return `${line}:${character}`;
}

export function locationKey({ path, range }: Location): string {
  return `${positionKey(range.start)}:${path}`;
}

/** What a column counts: UTF-8 bytes, UTF-16 units or code points. */
export type ColumnUnit = "utf-8" | "utf-16" | "utf-32";

function width(character: string, unit: ColumnUnit): number {
  if (unit === "utf-8") return Buffer.byteLength(character);
  return unit === "utf-16" ? character.length : 1;
}

/** A column inside a character moves to that character's start; one past the line's end stays past it. */
export function columnConverter(line: string, from: ColumnUnit, to: ColumnUnit): (column: number) => number {
  if (from === to || Buffer.byteLength(line) === line.length) return (column) => column;
  const table: number[] = [];
  let converted = 0;
  for (const character of line) {
    for (let part = width(character, from); part > 0; part--) table.push(converted);
    converted += width(character, to);
  }
  return (column) => table[column] ?? converted + column - table.length;
}

export function convertColumn(line: string, column: number, from: ColumnUnit, to: ColumnUnit): number {
  return columnConverter(line, from, to)(column);
}

export function splitLines(text: string): string[] {
  return text.split(/\r\n|\r|\n/);
}
