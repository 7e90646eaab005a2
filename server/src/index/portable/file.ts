// An index file is an SQLite database sealed with a trailing checksum. docs/index-format.md has the layout.
import { createHash, randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { isFolder, statOf } from "../../base/files/files.js";
import { realPath } from "../../base/files/paths.js";
import { messageOf, UserError } from "../../base/problem.js";
import { FORMAT_VERSION } from "../database.js";

const SQLITE_MAGIC = "SQLite format 3\0";
const APPLICATION_ID = "CLIX";
/** Offsets in SQLite's header. */
const Header = { JournalModes: 18, UserVersion: 60, ApplicationId: 68, End: 100 } as const;
const ROLLBACK_MODE = 1;
const WAL_MODE = 2;
const CHECKSUM_BYTES = 32;

export function damaged(file: string, how: string): UserError {
  return new UserError(`The index ${file} is damaged: ${how}. Fetch or build it again.`);
}

/** Copies the database out of a sealed file, so that SQLite never opens the file itself. Throws a `UserError`. */
export async function unseal(file: string, copy: string): Promise<void> {
  assertReadable(file);
  // Verify the copy, since the original may be replaced at any time.
  await fs.promises.copyFile(file, copy, fs.constants.COPYFILE_FICLONE);
  const stats = fs.statSync(copy);
  fs.chmodSync(copy, (stats.mode & 0o666) | 0o600);
  const size = Math.max(Header.End, stats.size - CHECKSUM_BYTES);
  if (!(await checksumOf(copy, size)).equals(bytesAt(copy, size, CHECKSUM_BYTES)))
    throw damaged(file, "it is truncated or has been altered");
  fs.truncateSync(copy, size);
}

/** Writes a sealed file to `output` atomically. `write` creates the database at the path that it is given. */
export async function seal(output: string, write: (database: string) => void): Promise<void> {
  const target = realPath(output);
  const draft = join(dirname(target), `.${basename(target).slice(0, 40)}.${randomUUID()}.tmp`);
  const discard = (): void => fs.rmSync(draft, { force: true });
  process.once("exit", discard);
  try {
    write(draft);
    markAs(draft, ROLLBACK_MODE, APPLICATION_ID);
    const checksum = await checksumOf(draft, fs.statSync(draft).size);
    withFile(draft, "a", (handle) => {
      fs.writeSync(handle, checksum);
      fs.fsyncSync(handle);
    });
    // Indexing may have taken hours since this was first checked.
    assertWritable(output, []);
    fs.renameSync(draft, target);
  } catch (error) {
    throw error instanceof UserError ? error : cannotWrite(output, messageOf(error));
  } finally {
    process.off("exit", discard);
    discard();
  }
}

/** Switches an unsealed database to WAL mode, so that several processes can update it. */
export function markAsWorkingIndex(database: string): void {
  markAs(database, WAL_MODE, "\0\0\0\0");
}

/** Throws a `UserError` unless the file has the header of an index that this release can read. */
function assertReadable(file: string): void {
  const stats = statOf(file);
  const refusal = (reason: string): UserError => new UserError(`The index ${file} ${reason}.`);
  if (!stats) throw refusal("does not exist");
  if (!stats.isFile()) throw refusal(stats.isDirectory() ? "is a folder" : "is not a regular file");
  if (stats.size === 0) throw refusal("is empty");
  let header: Buffer;
  try {
    header = bytesAt(file, 0, Header.End);
  } catch (error) {
    throw refusal(`cannot be read: ${messageOf(error)}`);
  }
  if (!isOurs(header))
    throw new UserError(
      `${file} is not an index that \`clindex index -o\` or \`clindex merge\` has written.`,
    );
  const format = header.readUInt32BE(Header.UserVersion);
  if (format > FORMAT_VERSION)
    throw refusal(
      `has format ${format}, from a newer clindex. This one reads up to format ${FORMAT_VERSION}`,
    );
  if (format === 0) throw damaged(file, "it names no format");
}

/** Throws a `UserError` unless `output` is absent, empty, or an index that is not among `inputs`. */
export function assertWritable(output: string, inputs: string[]): void {
  const folder = dirname(realPath(output));
  const stats = statOf(output);
  const isSame = (other: fs.Stats | undefined): boolean =>
    other?.ino === stats?.ino && other?.dev === stats?.dev;
  try {
    if (!isFolder(folder)) throw new Error(`there is no folder ${folder}`);
    if (stats?.isDirectory() || /[\\/]$/.test(output)) throw new Error("it is a folder");
    if (stats && !stats.isFile()) throw new Error("it is not a regular file");
    if (stats && inputs.map(statOf).some(isSame)) throw new Error("it is also an input");
    if (stats && stats.size > 0 && !isOurs(bytesAt(output, 0, Header.End)))
      throw new Error("it exists and is not an index");
    fs.accessSync(folder, fs.constants.W_OK);
  } catch (error) {
    throw cannotWrite(output, messageOf(error));
  }
}

function cannotWrite(output: string, reason: string): UserError {
  return new UserError(`Cannot write ${output}: ${reason}.`);
}

function isOurs(header: Buffer): boolean {
  const has = (text: string, at: number): boolean => header.toString("latin1", at, at + text.length) === text;
  return has(SQLITE_MAGIC, 0) && has(APPLICATION_ID, Header.ApplicationId);
}

function markAs(database: string, journalMode: number, applicationId: string): void {
  withFile(database, "r+", (handle) => {
    fs.writeSync(handle, Buffer.of(journalMode, journalMode), 0, 2, Header.JournalModes);
    fs.writeSync(handle, applicationId, Header.ApplicationId, "latin1");
  });
}

async function checksumOf(file: string, size: number): Promise<Buffer> {
  const hash = createHash("sha256");
  for await (const chunk of fs.createReadStream(file, { end: size - 1, highWaterMark: 1 << 20 }))
    hash.update(chunk as Buffer);
  return hash.digest();
}

function bytesAt(file: string, offset: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  withFile(file, "r", (handle) => fs.readSync(handle, bytes, 0, length, offset));
  return bytes;
}

function withFile(file: string, flags: string, action: (handle: number) => unknown): void {
  const handle = fs.openSync(file, flags);
  try {
    action(handle);
  } finally {
    fs.closeSync(handle);
  }
}
