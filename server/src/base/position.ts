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
