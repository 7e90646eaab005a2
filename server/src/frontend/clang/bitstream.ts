/** The bytes break the rules of LLVM's bitstream format. */
export class MalformedStream extends Error {}
/** A block extends past the last byte. */
export class TruncatedStream extends MalformedStream {}

export interface Block {
  id: number;
  /** The width of abbreviation ids, in bits. */
  width: number;
  /** The byte offset of the block's header. `start` and `end` bound its content. */
  header: number;
  start: number;
  end: number;
}

export interface StreamRecord {
  block: number;
  code: number;
  /** Values above 2⁵³ lose their low bits. */
  values: number[];
  blob: Buffer | undefined;
}

const Entry = { EndBlock: 0, EnterBlock: 1, DefineAbbreviation: 2, Unabbreviated: 3, FirstAbbreviation: 4 };
const Encoding = { Literal: 0, Fixed: 1, Variable: 2, Array: 3, Char6: 4, Blob: 5 };
const MAGIC_BYTES = 4;
const OUTER_WIDTH = 2;
const MAX_DEPTH = 16;

interface Operand {
  encoding: number;
  /** A literal's value, or a field's width. */
  value: number;
}

/** The top-level blocks, without reading their content. */
export function topLevelBlocks(bytes: Buffer): Block[] {
  const bits = new Bits(bytes, MAGIC_BYTES, bytes.length);
  const blocks: Block[] = [];
  while (bits.left > 0) {
    const header = bits.byte;
    if (bits.fixed(OUTER_WIDTH) !== Entry.EnterBlock) throw new MalformedStream();
    blocks.push(skipBlock(bits, header));
  }
  return blocks;
}

/** Encodes a top-level block that Clang skips, since it does not know `id`. `content` is whole 32-bit words. */
export function opaqueBlock(id: number, content: Buffer): Buffer {
  const header = Buffer.alloc(8);
  header.writeUInt32LE(Entry.EnterBlock | (id << OUTER_WIDTH) | (OUTER_WIDTH << (OUTER_WIDTH + 8)));
  header.writeUInt32LE(content.length / 4, 4);
  return Buffer.concat([header, content]);
}

/** Reads a block and its sub-blocks. BLOCKINFO is ignored: Clang defines each abbreviation in the block that uses it. */
export function readBlock(
  bytes: Buffer,
  block: Block,
  onRecord?: (record: StreamRecord) => void,
  depth = 0,
): void {
  if (depth > MAX_DEPTH) throw new MalformedStream();
  const bits = new Bits(bytes, block.start, block.end);
  const abbreviations: Operand[][] = [];
  for (let entry; (entry = bits.fixed(block.width)) !== Entry.EndBlock;) {
    if (entry === Entry.EnterBlock) readBlock(bytes, skipBlock(bits, bits.byte), onRecord, depth + 1);
    else if (entry === Entry.DefineAbbreviation) abbreviations.push(readAbbreviation(bits));
    else {
      const layout =
        entry === Entry.Unabbreviated ? UNABBREVIATED : abbreviations[entry - Entry.FirstAbbreviation];
      if (!layout) throw new MalformedStream();
      const values: number[] | undefined = onRecord && [];
      const blob = readRecord(bits, layout, values);
      onRecord?.({ block: block.id, code: values![0]!, values: values!.slice(1), blob });
    }
  }
  bits.align();
  if (bits.left !== 0) throw new MalformedStream();
}

const VBR6 = { encoding: Encoding.Variable, value: 6 };
const UNABBREVIATED = [VBR6, { encoding: Encoding.Array, value: 0 }, VBR6];

function skipBlock(bits: Bits, header: number): Block {
  const [id, width] = [bits.variable(8), bits.variable(4)];
  if (width < OUTER_WIDTH || width > 32) throw new MalformedStream();
  bits.align();
  const length = 4 * bits.fixed(32);
  const start = bits.byte;
  bits.skipBytes(length);
  return { id, width, header, start, end: start + length };
}

function readAbbreviation(bits: Bits): Operand[] {
  const operands: Operand[] = [];
  for (let count = bits.variable(5); count > 0; count--) {
    const encoding = bits.fixed(1) ? Encoding.Literal : bits.fixed(3) || Infinity;
    const hasWidth = encoding === Encoding.Fixed || encoding === Encoding.Variable;
    const value = encoding === Encoding.Literal ? bits.variable(8) : hasWidth ? bits.variable(5) : 0;
    if (encoding > Encoding.Blob || (hasWidth && value > 64)) throw new MalformedStream();
    operands.push({ encoding, value });
  }
  return operands;
}

function readRecord(bits: Bits, layout: Operand[], values: number[] | undefined): Buffer | undefined {
  for (let at = 0; at < layout.length; at++) {
    const { encoding } = layout[at]!;
    if (encoding === Encoding.Blob) return bits.blob();
    const count = encoding === Encoding.Array ? bits.variable(6) : 1;
    const operand = layout[encoding === Encoding.Array ? ++at : at];
    if (!operand || count > bits.left + 1) throw new MalformedStream();
    for (let read = 0; read < count; read++) {
      const value = readScalar(bits, operand);
      values?.push(value);
    }
  }
  return undefined;
}

function readScalar(bits: Bits, { encoding, value }: Operand): number {
  if (encoding === Encoding.Variable) return value === 0 ? 0 : bits.variable(value);
  if (encoding === Encoding.Fixed) return bits.fixed(value);
  if (encoding === Encoding.Char6) return bits.fixed(6);
  if (encoding === Encoding.Literal) return value;
  throw new MalformedStream();
}

/** Reads a byte range as bits, least significant first. */
class Bits {
  private bit = 0;

  constructor(
    private readonly bytes: Buffer,
    public byte: number,
    private readonly end: number,
  ) {}

  get left(): number {
    return 8 * (this.end - this.byte) - this.bit;
  }

  fixed(width: number): number {
    if (width > 8) return this.fixed(8) + this.fixed(width - 8) * 256;
    if (width > this.left) throw new TruncatedStream();
    const { bytes, byte, bit } = this;
    this.byte += (bit + width) >> 3;
    this.bit = (bit + width) & 7;
    return ((bytes[byte]! | ((bytes[byte + 1] ?? 0) << 8)) >> bit) & ((1 << width) - 1);
  }

  /** A VBR value: chunks of `width` bits, whose highest bit says that another follows. */
  variable(width: number): number {
    const more = width < 31 ? 1 << (width - 1) : 2 ** (width - 1);
    for (let value = 0, scale = 1; scale <= 2 ** 64; scale *= more) {
      const piece = this.fixed(width);
      if (piece < more) return value + piece * scale;
      value += (piece - more) * scale;
    }
    throw new MalformedStream();
  }

  blob(): Buffer {
    const length = this.variable(6);
    this.align();
    const start = this.byte;
    this.skipBytes(length);
    this.align();
    return this.bytes.subarray(start, start + length);
  }

  align(): void {
    this.skipBytes(4 * Math.ceil((this.byte + this.bit / 8) / 4) - this.byte);
  }

  skipBytes(count: number): void {
    if (this.byte + count > this.end) throw new TruncatedStream();
    this.byte += count;
    this.bit = 0;
  }
}
