import { lowerBound } from "../base/collections.js";
import type { EntityId, EntityKind } from "../base/entity.js";
import type { Occurrence } from "../base/facts.js";
import { PairMap } from "../base/pair-map.js";
import { assertChecksum, withChecksum } from "./checksum.js";

/** Stored by position, so new kinds go at the end. */
export const KINDS: (EntityKind | undefined)[] = [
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
export const KIND_CODES = new Map(KINDS.map((kind, code) => [kind, code]));
const Has = { Container: 1, Receiver: 2, SeveralLines: 4 };
const HEADER_BYTES = 8;
const MIN_RECORD_BYTES = 5;

/** The entities that some occurrences name or lie in, in ascending order. */
export class EntityTable {
  readonly ids: Float64Array;
  /** For each occurrence, where its entity is in `ids`. */
  readonly entitySlots: Int32Array;
  /** How many occurrences each entity has. */
  readonly counts: Int32Array;
  private readonly slots = new PairMap<number>();

  constructor(occurrences: Occurrence[]) {
    const { slots } = this;
    for (const { entity, container } of occurrences) {
      slots.set(entity, entity / 2 ** 32, entity);
      if (container !== undefined) slots.set(container, container / 2 ** 32, container);
    }
    this.ids = new Float64Array(slots.values).sort();
    this.ids.forEach((id, slot) => slots.set(id, id / 2 ** 32, slot));
    this.counts = new Int32Array(this.ids.length);
    this.entitySlots = new Int32Array(occurrences.length);
    occurrences.forEach(({ entity }, at) => this.counts[(this.entitySlots[at] = this.slotOf(entity)!)]!++);
  }

  slotOf(id: EntityId): number | undefined {
    return this.slots.get(id, id / 2 ** 32);
  }
}

/**
 * Packs a file's occurrences so that those of one entity can be read alone. Little-endian: a checksum,
 * the number of entities, their sorted ids as doubles, where each one's group ends, then the groups
 * as variable-length numbers.
 */
export function packOccurrences(occurrences: Occurrence[], table = new EntityTable(occurrences)): Buffer {
  const { ids, counts, entitySlots } = table;
  const ends = new Int32Array(ids.length);
  for (let slot = 1; slot < ids.length; slot++) ends[slot] = ends[slot - 1]! + counts[slot - 1]!;
  const order = new Int32Array(occurrences.length);
  entitySlots.forEach((slot, at) => (order[ends[slot]!++] = at));

  const dataStart = HEADER_BYTES + 12 * ids.length;
  const bytes = Buffer.allocUnsafe(dataStart + 48 * occurrences.length);
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  let at = dataStart;
  const write = (value: number): void => {
    for (; value > 127; value >>>= 7) bytes[at++] = (value & 127) | 128;
    bytes[at++] = value;
  };
  view.setUint32(4, ids.length, true);
  for (let slot = 0, next = 0; slot < ids.length; slot++) {
    while (next < ends[slot]!) {
      const { kind, range, roles, container, receiver } = occurrences[order[next++]!]!;
      const { start, end } = range;
      const isLong = end.line !== start.line;
      write(
        (KIND_CODES.get(kind)! << 3) |
          (container === undefined ? 0 : Has.Container) |
          (receiver ? Has.Receiver : 0) |
          (isLong ? Has.SeveralLines : 0),
      );
      write(roles);
      write(start.line);
      write(start.character);
      write(end.character);
      if (isLong) write(end.line);
      if (container !== undefined) write(table.slotOf(container)!);
      if (receiver) [receiver.line, receiver.character].forEach(write);
    }
    view.setFloat64(HEADER_BYTES + 8 * slot, ids[slot]!, true);
    view.setUint32(HEADER_BYTES + 8 * ids.length + 4 * slot, at, true);
  }
  return withChecksum(Buffer.from(bytes.subarray(0, at)));
}

/**
 * For each remainder of a line's number a chain through `records`, where each has three numbers: its start, its slot
 * and the one before. A chain ends at 0.
 */
interface LineTable {
  lasts: Int32Array;
  records: Int32Array;
}

export class PackedOccurrences {
  private readonly count: number;
  private byLine: LineTable | undefined;
  /** Where reading goes on. */
  private at = 0;

  constructor(readonly bytes: Buffer) {
    assertChecksum(bytes);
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
    for (let record = lasts[line % lasts.length]!; record > 0; record = records[record + 2]!) {
      this.at = records[record]!;
      const occurrence = this.read(records[record + 1]!);
      if (occurrence.range.start.line === line) found.push(occurrence);
    }
    return found.reverse();
  }

  /** Runs over every record of a file for the sake of one line, mostly before V8 has optimised it. So it calls nothing. */
  private chainByLine(): LineTable {
    const { bytes } = this;
    let at = this.endOf(-1);
    const room = Math.ceil((bytes.length - at) / MIN_RECORD_BYTES) + 1;
    const lasts = new Int32Array(Math.ceil(room / 4));
    const records = new Int32Array(3 * room);
    for (let slot = 0, record = 3; slot < this.count; slot++) {
      for (const end = this.endOf(slot); at < end; record += 3) {
        records[record] = at;
        records[record + 1] = slot;
        const head = bytes[at]!;
        while (bytes[at++]! > 127);
        while (bytes[at++]! > 127);
        let line = 0;
        for (let shift = 0, byte = 128; byte > 127; shift += 7)
          line |= ((byte = bytes[at++]!) & 127) << shift;
        records[record + 2] = lasts[line % lasts.length]!;
        lasts[line % lasts.length] = record;
        let rest = 2 + (head & Has.Container) + (head & Has.Receiver) + (head & Has.SeveralLines ? 1 : 0);
        while (rest > 0) if (bytes[at++]! < 128) rest--;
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
