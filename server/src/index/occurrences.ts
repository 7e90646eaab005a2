import { lowerBound } from "../base/collections.js";
import type { EntityId, EntityKind } from "../base/entity.js";
import type { Occurrence } from "../base/facts.js";
import { PairMap } from "../base/pair-map.js";
import type { Position } from "../base/position.js";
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
 * Two hash tables with chaining, one keyed by line and one by position. A record in `records` has four numbers: its
 * offset, its entity's slot, and the previous record of each chain. A chain ends at 0.
 */
interface PositionTables {
  byLine: Int32Array;
  byPosition: Int32Array;
  records: Int32Array;
}
const Chain = { byLine: 2, byPosition: 3 };
/** A prime, so that it shares no factor with most table sizes. */
const LINE_STRIDE = 8191;

export class PackedOccurrences {
  private readonly count: number;
  private tables: PositionTables | undefined;
  /** Where reading goes on. */
  private offset = 0;

  constructor(readonly bytes: Buffer) {
    assertChecksum(bytes);
    this.count = bytes.readUInt32LE(4);
  }

  get entities(): EntityId[] {
    return Array.from({ length: this.count }, (_, slot) => this.idAt(slot));
  }

  all(): Occurrence[] {
    const occurrences: Occurrence[] = [];
    for (let slot = 0; slot < this.count; slot++) this.group(slot, occurrences);
    return occurrences;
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
    return this.chain("byLine", line).filter(({ range }) => range.start.line === line);
  }

  startingAt({ line, character }: Position): Occurrence[] {
    return this.chain("byPosition", LINE_STRIDE * line + character).filter(
      ({ range: { start } }) => start.line === line && start.character === character,
    );
  }

  private chain(table: keyof typeof Chain, key: number): Occurrence[] {
    const { records, [table]: heads } = (this.tables ??= this.makeTables());
    const found: Occurrence[] = [];
    for (let record = heads[key % heads.length]!; record > 0; record = records[record + Chain[table]]!) {
      this.offset = records[record]!;
      found.push(this.read(records[record + 1]!));
    }
    return found.reverse();
  }

  /** This runs over every record of a file for one lookup, mostly before V8 has optimised it, so it makes no calls. */
  private makeTables(): PositionTables {
    const { bytes } = this;
    let at = this.endOf(-1);
    const room = Math.ceil((bytes.length - at) / MIN_RECORD_BYTES) + 1;
    const size = Math.ceil(room / 4) | 1;
    const [byLine, byPosition] = [new Int32Array(size), new Int32Array(size)];
    const records = new Int32Array(4 * room);
    for (let slot = 0, record = 4; slot < this.count; slot++) {
      for (const end = this.endOf(slot); at < end; record += 4) {
        records[record] = at;
        records[record + 1] = slot;
        const head = bytes[at]!;
        while (bytes[at++]! > 127);
        while (bytes[at++]! > 127);
        let line = 0;
        let character = 0;
        for (let shift = 0, byte = 128; byte > 127; shift += 7)
          line |= ((byte = bytes[at++]!) & 127) << shift;
        for (let shift = 0, byte = 128; byte > 127; shift += 7)
          character |= ((byte = bytes[at++]!) & 127) << shift;
        const key = (LINE_STRIDE * line + character) % size;
        records[record + Chain.byLine] = byLine[line % size]!;
        records[record + Chain.byPosition] = byPosition[key]!;
        byLine[line % size] = byPosition[key] = record;
        let rest = 1 + (head & Has.Container) + (head & Has.Receiver) + (head & Has.SeveralLines ? 1 : 0);
        while (rest > 0) if (bytes[at++]! < 128) rest--;
      }
    }
    return { byLine, byPosition, records };
  }

  private group(slot: number, occurrences: Occurrence[] = []): Occurrence[] {
    this.offset = this.endOf(slot - 1);
    for (const last = this.endOf(slot); this.offset < last;) occurrences.push(this.read(slot));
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
      value |= ((byte = this.bytes[this.offset++]!) & 127) << shift;
    return value;
  }
}
