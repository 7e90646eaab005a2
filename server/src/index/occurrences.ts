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

export class PackedOccurrences {
  private readonly count: number;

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
    let [low, high] = [0, this.count];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.idAt(middle) < entity) low = middle + 1;
      else high = middle;
    }
    return low < this.count && this.idAt(low) === entity ? this.group(low) : [];
  }

  private idAt(slot: number): EntityId {
    return this.bytes.readDoubleLE(HEADER_BYTES + 8 * slot);
  }

  private endOf(slot: number): number {
    return slot < 0
      ? HEADER_BYTES + 12 * this.count
      : this.bytes.readUInt32LE(HEADER_BYTES + 8 * this.count + 4 * slot);
  }

  private group(slot: number): Occurrence[] {
    const { bytes } = this;
    const entity = this.idAt(slot);
    const occurrences: Occurrence[] = [];
    let at = this.endOf(slot - 1);
    const read = (): number => {
      let value = 0;
      for (let shift = 0, byte = 128; byte > 127; shift += 7) value |= ((byte = bytes[at++]!) & 127) << shift;
      return value;
    };
    for (const last = this.endOf(slot); at < last;) {
      const [head, roles, line, character, endCharacter] = [read(), read(), read(), read(), read()];
      const end = { line: head & Has.SeveralLines ? read() : line, character: endCharacter };
      const container = head & Has.Container ? this.idAt(read()) : undefined;
      const receiver = head & Has.Receiver ? { line: read(), character: read() } : undefined;
      occurrences.push({
        entity,
        kind: KINDS[head >> 3],
        range: { start: { line, character }, end },
        roles,
        container,
        receiver,
      });
    }
    return occurrences;
  }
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
