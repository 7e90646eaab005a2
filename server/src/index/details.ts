import { resolve } from "node:path";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import { append } from "../base/collections.js";
import type { Declaration, EntityId } from "../base/entity.js";
import type { FileFacts } from "../base/facts.js";
import { portablePath } from "../base/files/paths.js";
import { PairMap } from "../base/pair-map.js";
import type { Range } from "../base/position.js";
import { assertChecksum, withChecksum } from "./checksum.js";
import { KIND_CODES, KINDS } from "./occurrences.js";

type Outline = Pick<FileFacts, "includes" | "inactive" | "flows">;
type Rare = Pick<
  Declaration,
  "bases" | "deducedType" | "underlyingType" | "value" | "size" | "offset" | "bitWidth" | "macro"
>;
type Corners = [number, number, number, number];

/** Entities are given by their place in the table of ids, and what is absent is null. */
type Row = [
  id: number,
  flags: number,
  name: string,
  scope: string,
  signature: string,
  ...Corners,
  ...Corners,
  parent: number | null,
  typeEntity: number | null,
  usr: string | null,
  comment: string | null,
  rare?: Rare,
];

const Flag = { Definition: 1, Local: 2, Internal: 4, Predefined: 8, Deprecated: 16 };
const KIND_SHIFT = 8;
const [NEWLINE, COMMA, ZERO, BRACKET] = [10, 44, 48, 91];
const HEADER_BYTES = 8;
/** Most requests look up a few entities in each of many files, for which a search is cheaper than a table. */
const MAX_SEARCHES = 8;

/**
 * Packs what is needed less often than occurrences. Little-endian: a checksum, the number of ids, the ids
 * as doubles, then deflated lines of JSON: the includes, inactive ranges and flows, and a `Row` for each declaration.
 */
export function packDetails(root: string, { declarations, includes, inactive, flows }: FileFacts): Buffer {
  const outline: Outline = {
    includes: includes.map((include) => ({ ...include, path: portablePath(root, include.path) })),
    inactive,
    flows,
  };
  const ids: EntityId[] = [];
  const slots = new PairMap<number>();
  const slotOf = (id: EntityId): number => {
    let slot = slots.get(id, id / 2 ** 32);
    if (slot === undefined) slots.set(id, id / 2 ** 32, (slot = ids.push(id) - 1));
    return slot;
  };
  const lines = declarations.map((declaration) => JSON.stringify(toRow(declaration, slotOf)));
  const text = `${JSON.stringify(outline)}\n${lines.join("\n")}\n`;
  const deflated = deflateRawSync(text, {
    level: 1,
    chunkSize: 256 + (text.length >> 1),
    memLevel: text.length < 4096 ? 3 : 8,
  });
  const head = Buffer.allocUnsafe(HEADER_BYTES + 8 * ids.length);
  head.writeUInt32LE(ids.length, 4);
  ids.forEach((id, slot) => head.writeDoubleLE(id, HEADER_BYTES + 8 * slot));
  return withChecksum(Buffer.concat([head, deflated]));
}

function toRow(declaration: Declaration, slotOf: (id: EntityId) => number): Row {
  const { range, extent, parent, typeEntity } = declaration;
  const { bases, deducedType, underlyingType, value, size, offset, bitWidth, macro } = declaration;
  const row: Row = [
    slotOf(declaration.id),
    (KIND_CODES.get(declaration.kind)! << KIND_SHIFT) |
      (declaration.isDefinition ? Flag.Definition : 0) |
      (declaration.local ? Flag.Local : 0) |
      (declaration.internal ? Flag.Internal : 0) |
      (declaration.predefined ? Flag.Predefined : 0) |
      (declaration.deprecated ? Flag.Deprecated : 0),
    declaration.name,
    declaration.scope,
    declaration.signature,
    range.start.line,
    range.start.character,
    range.end.line,
    range.end.character,
    extent.start.line,
    extent.start.character,
    extent.end.line,
    extent.end.character,
    parent === undefined ? null : slotOf(parent),
    typeEntity === undefined ? null : slotOf(typeEntity),
    declaration.usr ?? null,
    declaration.comment ?? null,
  ];
  if ((macro ?? bases ?? deducedType ?? underlyingType ?? value ?? size ?? offset ?? bitWidth) !== undefined)
    row.push({ bases, deducedType, underlyingType, value, size, offset, bitWidth, macro });
  return row;
}

export class PackedDetails {
  readonly bytes: Buffer;
  private readonly ids: Float64Array;
  private searches = 0;
  private rowOffsets: Map<EntityId, number[]> | undefined;

  constructor(
    private readonly root: string,
    packed: Buffer,
  ) {
    assertChecksum(packed);
    this.ids = new Float64Array(packed.readUInt32LE(4));
    const textStart = HEADER_BYTES + packed.copy(Buffer.from(this.ids.buffer), 0, HEADER_BYTES);
    this.bytes = inflateRawSync(packed.subarray(textStart), { chunkSize: Math.max(1024, 5 * packed.length) });
  }

  get outline(): Outline {
    const { includes, ...rest } = this.jsonAt(0) as Outline;
    return {
      includes: includes.map((include) => ({ ...include, path: resolve(this.root, include.path) })),
      ...rest,
    };
  }

  get declarations(): Declaration[] {
    const rows = this.bytes.toString("utf8", this.bytes.indexOf(NEWLINE)).trim().replaceAll("\n", ",");
    return (JSON.parse(`[${rows}]`) as Row[]).map((row) => this.fromRow(row));
  }

  of(entity: EntityId): Declaration[] {
    if (++this.searches > MAX_SEARCHES) this.rowOffsets ??= this.offsetsByEntity();
    const slot = this.rowOffsets ? -1 : this.ids.indexOf(entity);
    const offsets = slot < 0 ? this.rowOffsets?.get(entity) : this.search(slot);
    return (offsets ?? []).map((at) => this.fromRow(this.jsonAt(at) as Row));
  }

  private offsetsByEntity(): Map<EntityId, number[]> {
    const { bytes } = this;
    const offsets = new Map<EntityId, number[]>();
    for (let start = 0; bytes[(start = bytes.indexOf(NEWLINE, start) + 1)] === BRACKET;) {
      let slot = 0;
      for (let at = start + 1; bytes[at] !== COMMA; at++) slot = 10 * slot + bytes[at]! - ZERO;
      append(offsets, this.ids[slot]!, start);
    }
    return offsets;
  }

  /** The offsets of the rows of one entity. */
  private search(slot: number): number[] {
    const { bytes } = this;
    const start = `\n[${slot},`;
    const offsets: number[] = [];
    for (let at = bytes.indexOf(start); at >= 0; at = bytes.indexOf(start, at + 1)) offsets.push(at + 1);
    return offsets;
  }

  private fromRow(row: Row): Declaration {
    // An array pattern would run an iterator, which is several times slower.
    const {
      0: id,
      1: flags,
      2: name,
      3: scope,
      4: signature,
      13: parent,
      14: typeEntity,
      15: usr,
      16: comment,
    } = row;
    const rangeAt = (at: number): Range => ({
      start: { line: row[at] as number, character: row[at + 1] as number },
      end: { line: row[at + 2] as number, character: row[at + 3] as number },
    });
    const declaration: Declaration = {
      id: this.ids[id]!,
      name,
      kind: KINDS[flags >> KIND_SHIFT]!,
      scope,
      range: rangeAt(5),
      extent: rangeAt(9),
      isDefinition: (flags & Flag.Definition) !== 0,
      signature,
    };
    if (flags & Flag.Local) declaration.local = true;
    if (flags & Flag.Internal) declaration.internal = true;
    if (flags & Flag.Predefined) declaration.predefined = true;
    if (flags & Flag.Deprecated) declaration.deprecated = true;
    if (parent !== null) declaration.parent = this.ids[parent];
    if (typeEntity !== null) declaration.typeEntity = this.ids[typeEntity];
    if (usr !== null) declaration.usr = usr;
    if (comment !== null) declaration.comment = comment;
    return Object.assign(declaration, row[17]);
  }

  private jsonAt(start: number): unknown {
    return JSON.parse(this.bytes.toString("utf8", start, this.bytes.indexOf(NEWLINE, start)));
  }
}
