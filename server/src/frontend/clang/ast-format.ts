import { digest, DIGEST_LENGTH } from "../../base/hash.js";
import { UserError } from "../../base/problem.js";
import { CutStream, MalformedStream, opaqueBlock, outerBlocks, readBlock, type Block } from "./bitstream.js";

/** What clindex adds to the AST files that it writes. Clang's own hold no checksum, and know sources by date. */
export interface Seal {
  /** In libclang's own words. */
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
  /** Of the Clang that wrote it. */
  major: number;
  /** Those whose text is not in the AST file itself. */
  inputs: AstInput[];
  seal: Seal | undefined;
}

// From clang/Serialization/ASTBitCodes.h. They have been the same since before the oldest libclang that we take.
const MAGIC = "CPCH";
const BlockId = { Ast: 8, Control: 15, InputFiles: 16, Seal: 120 };
const METADATA = 1;
const INPUT_FILE = 1;
const DAMAGED = "it is damaged";
const CUT = "it is damaged: its end is missing";

/** Checks all that can be checked without libclang. Throws a `UserError` with the reason, to follow "because". */
export function describeAst(bytes: Buffer): AstDescription {
  if (bytes.length === 0) throw new UserError("it is empty");
  if (!beginsLikeAst(bytes)) throw new UserError("it is not an AST file");
  let blocks: Block[] | undefined;
  try {
    blocks = outerBlocks(bytes);
    return describeBlocks(bytes, blocks);
  } catch (error) {
    if (!(error instanceof MalformedStream)) throw error;
    throw new UserError(error instanceof CutStream && !blocks ? CUT : DAMAGED);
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
  if (!control || !blocks.some(({ id }) => id === BlockId.Ast)) throw new UserError(CUT);

  let major: number | undefined;
  const inputs: AstInput[] = [];
  readBlock(bytes, control, ({ block, code, values, blob }) => {
    if (block === BlockId.Control && code === METADATA) major = values[2];
    if (block !== BlockId.InputFiles || code !== INPUT_FILE || !blob) return;
    // Newer versions may put the name as it was asked for before the one that was found, and say how long it is.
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
