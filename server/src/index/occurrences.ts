import { groupBy } from "../model/collections.js";
import type { EntityId, EntityKind } from "../model/entity.js";
import type { Occurrence } from "../model/facts.js";
import { DamagedIndexError } from "./database.js";

/** Stored by position, so new kinds go at the end. */
const KINDS: (EntityKind | undefined)[] = [
  undefined,
  "namespace",
  "namespace-alias",
  "class",
  "struct",
  "union",
  "enum",
  "enumerator",
  "typedef",
  "function",
  "method",
  "constructor",
  "destructor",
  "field",
  "variable",
  "parameter",
  "template-parameter",
  "concept",
  "label",
  "macro",
  "interface",
  "property",
];
const Has = { Container: 1, Receiver: 2, SeveralLines: 4 };
const HEADER_BYTES = 8;
const MIN_RECORD_BYTES = 5;

/**
 * Packs a file's occurrences so that those of one entity can be read alone. Little-endian: a checksum,
 * the number of entities, their sorted ids as doubles, where each one's group ends, then the groups
 * as variable-length numbers.
 */
export function packOccurrences(occurrences: Occurrence[]): Buffer {
  const groups = groupBy(occurrences, ({ entity }) => entity);
  for (const { container } of occurrences)
    if (container !== undefined && !groups.has(container)) groups.set(container, []);
  const ids = Float64Array.from(groups.keys()).sort();
  const slots = new Map(Array.from(ids, (id, slot) => [id, slot]));
  const dataStart = HEADER_BYTES + 12 * ids.length;
  const bytes = Buffer.allocUnsafe(dataStart + 48 * occurrences.length);
  let at = dataStart;
  const write = (value: number): void => {
    for (; value > 127; value >>>= 7) bytes[at++] = (value & 127) | 128;
    bytes[at++] = value;
  };
  bytes.writeUInt32LE(ids.length, 4);
  ids.forEach((id, slot) => {
    for (const { kind, range, roles, container, receiver } of groups.get(id)!) {
      const { start, end } = range;
      const isLong = end.line !== start.line;
      write(
        (KINDS.indexOf(kind) << 3) |
          (container === undefined ? 0 : Has.Container) |
          (receiver ? Has.Receiver : 0) |
          (isLong ? Has.SeveralLines : 0),
      );
      write(roles);
      write(start.line);
      write(start.character);
      write(end.character);
      if (isLong) write(end.line);
      if (container !== undefined) write(slots.get(container)!);
      if (receiver) [receiver.line, receiver.character].forEach(write);
    }
    bytes.writeDoubleLE(id, HEADER_BYTES + 8 * slot);
    bytes.writeUInt32LE(at, HEADER_BYTES + 8 * ids.length + 4 * slot);
  });
  const packed = Buffer.from(bytes.subarray(0, at));
  packed.writeInt32LE(checksum(packed), 0);
  return packed;
}

/** For each line a chain through `records`, where each has three numbers: its start, its slot and the one before. */
interface LineTable {
  lasts: Map<number, number>;
  records: Int32Array;
}

export class PackedOccurrences {
  private readonly count: number;
  private byLine: LineTable | undefined;
  /** Where reading goes on. */
  private at = 0;

  constructor(readonly bytes: Buffer) {
    if (bytes.length < HEADER_BYTES || bytes.readInt32LE(0) !== checksum(bytes))
      throw new DamagedIndexError("a checksum is wrong");
    this.count = bytes.readUInt32LE(4);
  }

  get entities(): EntityId[] {
    return Array.from({ length: this.count }, (_, slot) => this.idAt(slot));
  }

  all(): Occurrence[] {
    return this.entities.flatMap((_, slot) => this.group(slot));
  }

  of(entity: EntityId): Occurrence[] {
    const slot = lowerBound(this.count, (at) => this.idAt(at) < entity);
    return slot < this.count && this.idAt(slot) === entity ? this.group(slot) : [];
  }

  private idAt(slot: number): EntityId {
    return this.bytes.readDoubleLE(HEADER_BYTES + 8 * slot);
  }

  private endOf(slot: number): number {
    return slot < 0
      ? HEADER_BYTES + 12 * this.count
      : this.bytes.readUInt32LE(HEADER_BYTES + 8 * this.count + 4 * slot);
  }

  onLine(line: number): Occurrence[] {
    const { lasts, records } = (this.byLine ??= this.chainByLine());
    const found: Occurrence[] = [];
    for (let record = lasts.get(line) ?? -1; record >= 0; record = records[record + 2]!) {
      this.at = records[record]!;
      found.push(this.read(records[record + 1]!));
    }
    return found.reverse();
  }

  /** Runs over every record of a file for the sake of one line, so it allocates nothing on the way. */
  private chainByLine(): LineTable {
    const { bytes } = this;
    const lasts = new Map<number, number>();
    let at = this.endOf(-1);
    const records = new Int32Array(3 * Math.ceil((bytes.length - at) / MIN_RECORD_BYTES));
    for (let slot = 0, record = 0; slot < this.count; slot++) {
      for (const end = this.endOf(slot); at < end; record += 3) {
        records[record] = this.at = at;
        records[record + 1] = slot;
        const head = this.number();
        this.number();
        const line = this.number();
        records[record + 2] = lasts.get(line) ?? -1;
        lasts.set(line, record);
        let rest = 2 + (head & Has.Container) + (head & Has.Receiver) + (head & Has.SeveralLines ? 1 : 0);
        for (at = this.at; rest > 0;) if (bytes[at++]! < 128) rest--;
      }
    }
    return { lasts, records };
  }

  private group(slot: number): Occurrence[] {
    const occurrences: Occurrence[] = [];
    this.at = this.endOf(slot - 1);
    for (const last = this.endOf(slot); this.at < last;) occurrences.push(this.read(slot));
    return occurrences;
  }

  private read(slot: number): Occurrence {
    const head = this.number();
    const roles = this.number();
    const start = { line: this.number(), character: this.number() };
    const character = this.number();
    const end = { line: head & Has.SeveralLines ? this.number() : start.line, character };
    const container = head & Has.Container ? this.idAt(this.number()) : undefined;
    const receiver = head & Has.Receiver ? { line: this.number(), character: this.number() } : undefined;
    return {
      entity: this.idAt(slot),
      kind: KINDS[head >> 3],
      range: { start, end },
      roles,
      container,
      receiver,
    };
  }

  private number(): number {
    let value = 0;
    for (let shift = 0, byte = 128; byte > 127; shift += 7)
      value |= ((byte = this.bytes[this.at++]!) & 127) << shift;
    return value;
  }
}

/** The first index below `length` that is not `isBefore`, or `length`. */
function lowerBound(length: number, isBefore: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isBefore(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** SQLite notices damage to its own structures, but not to the pages of a blob. */
function checksum(bytes: Buffer): number {
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let sum = bytes.length;
  let at = 4;
  for (; at + 4 <= bytes.length; at += 4) sum = (Math.imul(sum, 0x01000193) + words.getInt32(at, true)) | 0;
  for (; at < bytes.length; at++) sum = (Math.imul(sum, 0x01000193) + bytes[at]!) | 0;
  return sum;
}
