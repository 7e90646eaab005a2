import { digest, DIGEST_LENGTH } from "../../base/hash.js";
import { UserError } from "../../base/problem.js";
import {
  MalformedStream,
  opaqueBlock,
  readBlock,
  topLevelBlocks,
  TruncatedStream,
  type Block,
} from "./bitstream.js";

/** A block that clindex appends to its AST files, since Clang's format has no checksum and validates sources by mtime. */
export interface Seal {
  /** From `clang_getClangVersion`. */
  version: string;
  /** The content hashes of the files that were read from disk, by path. */
  sources: Record<string, string>;
}

export interface AstInput {
  path: string;
  size: number;
  /** In seconds; 0 if it was not recorded. */
  modified: number;
}

export interface AstDescription {
  /** The major version of the Clang that wrote it. */
  major: number;
  /** The input files that are not embedded in the AST file. */
  inputs: AstInput[];
  seal: Seal | undefined;
}

// From clang/Serialization/ASTBitCodes.h. The values are the same in every libclang that clindex supports.
const MAGIC = "CPCH";
const BlockId = { Ast: 8, Control: 15, InputFiles: 16, Seal: 120 };
const METADATA = 1;
const INPUT_FILE = 1;
const DAMAGED = "it is damaged";
const TRUNCATED = "it is damaged: its end is missing";

/** Checks all that can be checked without libclang. Throws a `UserError` with the reason, to follow "because". */
export function describeAst(bytes: Buffer): AstDescription {
  if (bytes.length === 0) throw new UserError("it is empty");
  if (!beginsLikeAst(bytes)) throw new UserError("it is not an AST file");
  let blocks: Block[] | undefined;
  try {
    blocks = topLevelBlocks(bytes);
    return describeBlocks(bytes, blocks);
  } catch (error) {
    if (!(error instanceof MalformedStream)) throw error;
    throw new UserError(error instanceof TruncatedStream && !blocks ? TRUNCATED : DAMAGED);
  }
}

export function beginsLikeAst(bytes: Buffer): boolean {
  return bytes.toString("latin1", 0, MAGIC.length) === MAGIC;
}

/** The block to append to an AST file: the seal, and a checksum of the file and the seal. */
export function sealFor(ast: Buffer, seal: Seal): Buffer {
  const text = Buffer.from(JSON.stringify(seal));
  return sealBlock(ast, Buffer.concat([text, Buffer.alloc(-text.length & 3, " ")]));
}

function sealBlock(ast: Buffer, text: Buffer): Buffer {
  const checksum = Buffer.from(digest(digest(ast) + digest(text)));
  return opaqueBlock(BlockId.Seal, Buffer.concat([checksum, text]));
}

function describeBlocks(bytes: Buffer, blocks: Block[]): AstDescription {
  const sealed = blocks.find(({ id }) => id === BlockId.Seal);
  const control = blocks.find(({ id }) => id === BlockId.Control);
  const seal = sealed && readSeal(bytes, sealed);
  if (!seal) for (const block of blocks) readBlock(bytes, block);
  if (!control || !blocks.some(({ id }) => id === BlockId.Ast)) throw new UserError(TRUNCATED);

  let major: number | undefined;
  const inputs: AstInput[] = [];
  readBlock(bytes, control, ({ block, code, values, blob }) => {
    if (block === BlockId.Control && code === METADATA) major = values[2];
    if (block !== BlockId.InputFiles || code !== INPUT_FILE || !blob) return;
    // In newer versions the blob is the name as requested, of `askedLength` bytes, and then the resolved name if it
    // differs.
    const [, size = 0, modified = 0, isOverridden, isEmbedded, , , askedLength = blob.length] = values;
    const path = blob.toString("utf8", askedLength) || blob.toString();
    if (/\p{Cc}/u.test(path)) throw new MalformedStream();
    if (!isOverridden && !isEmbedded) inputs.push({ path, size, modified });
  });
  if (major === undefined) throw new MalformedStream();
  return { major, inputs, seal };
}

function readSeal(bytes: Buffer, { header, start, end }: Block): Seal {
  const text = bytes.subarray(start + DIGEST_LENGTH, end);
  if (!bytes.subarray(header).equals(sealBlock(bytes.subarray(0, header), text))) throw new MalformedStream();
  return JSON.parse(text.toString()) as Seal;
}
