import { createReadStream } from "node:fs";
import { stringPool } from "../base/bulk.js";
import { utf16Encoding } from "../base/encoding.js";
import { stampOf, statOf } from "../base/files/files.js";
import { JsonListReader } from "../base/json-list.js";
import { messageOf, UserError, type Problem } from "../base/problem.js";
import { splitPosix, splitWindows } from "./flags/split.js";

export const DATABASE_NAME = "compile_commands.json";
export const MAX_DATABASE_MB = 1024;
const CHUNK_BYTES = 2 ** 20;
const WINDOWS_PROGRAM = /^\s*(?:"?[a-z]:[\\/]|"[^"]*\.exe"|\S*\.exe\s|cl\s)/i;

/** One entry as it was written, with its command split into words. */
export interface Entry {
  directory: string;
  file: string;
  words: readonly string[];
  output: string | undefined;
  /** Whether backslashes in it separate folders. */
  isFromWindows: boolean;
}

export interface Database {
  stamp: string;
  entries: Entry[];
  /** Whether `entries` come from a version of the file that parsed without errors. */
  isComplete: boolean;
  problems: Problem[];
}

/** Never throws for bad input. `previous` is the last result for the same file. */
export async function readDatabase(file: string, previous?: Database): Promise<Database> {
  const stamp = stampOf(file);
  if (previous?.stamp === stamp) return previous;
  const entries: Entry[] = [];
  const intern = stringPool();
  let badEntries = 0;
  let firstBad = "";
  const reader = new JsonListReader((item, line) => {
    const entry = toEntry(item, intern);
    if (typeof entry !== "string") entries.push(entry);
    else if (badEntries++ === 0) firstBad = `${file}:${line}: this entry ${entry}, so it is left out`;
  });

  const failure = await streamInto(reader, file).then(
    () =>
      reader.fault &&
      `${file}:${reader.fault.line}: not a valid compilation database (${reader.fault.cause}).`,
    (error: unknown) => `${file} cannot be read: ${messageOf(error)}.`,
  );
  if (failure) {
    const lastGood = previous?.isComplete ? previous.entries : undefined;
    const partial = entries.length > 0 ? " The entries that could be read are in use." : "";
    const message = failure + (lastGood ? " The last good version stays in use." : partial);
    return {
      stamp,
      entries: lastGood ?? entries,
      isComplete: !!lastGood,
      problems: [{ severity: "error", message }],
    };
  }
  const message = `${firstBad}${badEntries > 1 ? `, as are ${badEntries - 1} more` : ""}.`;
  return { stamp, entries, isComplete: true, problems: badEntries ? [{ severity: "warning", message }] : [] };
}

async function streamInto(reader: JsonListReader, file: string): Promise<void> {
  const stats = statOf(file);
  if (!stats?.isFile()) throw new UserError("it is not a regular file");
  if (stats.size > MAX_DATABASE_MB * 2 ** 20)
    throw new UserError(`it is over the limit of ${MAX_DATABASE_MB} MB`);
  let toBytes: ((chunk: Buffer) => string) | undefined;
  for await (const chunk of createReadStream(file, { highWaterMark: CHUNK_BYTES }) as AsyncIterable<Buffer>) {
    const isFirst = !toBytes;
    toBytes ??= decoderFor(chunk);
    reader.write(isFirst ? toBytes(chunk).replace(/^(?:\xEF\xBB\xBF)+/, "") : toBytes(chunk));
    if (reader.isLost) return;
  }
  reader.end();
}

/**
 * Returns a decoder from chunks to UTF-8 bytes held in a Latin-1 string. JSON starts with ASCII, so a zero byte
 * means UTF-16.
 */
function decoderFor(start: Buffer): (chunk: Buffer) => string {
  const unmarked = start[0] === 0 ? "utf-16be" : start[1] === 0 ? "utf-16le" : undefined;
  const encoding = utf16Encoding(start) ?? unmarked;
  if (!encoding) return (chunk) => chunk.toString("latin1");
  if (start.length >= 4 && (start.readUInt16LE(0) === 0 || start.readUInt16LE(2) === 0)) {
    throw new UserError("it is in UTF-32, or is not text. Save it as UTF-8");
  }
  const decoder = new TextDecoder(encoding);
  return (chunk) => Buffer.from(decoder.decode(chunk, { stream: true })).toString("latin1");
}

/** The entry, or a phrase that says why it is invalid. */
function toEntry(item: unknown, intern: (text: string) => string): Entry | string {
  if (typeof item !== "object" || item === null || Array.isArray(item)) return "is not an object";
  const { directory = ".", file, command, arguments: args, output } = item as Record<string, unknown>;
  if ([directory, file, command].some((text) => typeof text === "string" && !isText(text))) {
    return "holds a NUL character";
  }
  if (!isText(file) || file === "") return 'has no "file"';
  if (!isText(directory)) return 'has a "directory" that is not a path';
  const hasList = Array.isArray(args) && args.length > 0;
  if (hasList && !args.every(isText)) return 'has "arguments" that are not all strings';
  if (!hasList && !isText(command)) return 'has neither a "command" string nor an "arguments" list';
  const start = hasList ? `"${args[0]}" ` : (command as string);
  const isFromWindows = isWindowsPath(directory) || isWindowsPath(file) || WINDOWS_PROGRAM.test(start);
  const words = hasList ? (args as string[]) : (isFromWindows ? splitWindows : splitPosix)(start);
  return {
    directory: intern(directory),
    file: intern(file),
    words: words.map(intern),
    output: isText(output) ? intern(output) : undefined,
    isFromWindows,
  };
}

/** No path or argument can hold a NUL. */
function isText(value: unknown): value is string {
  return typeof value === "string" && !value.includes("\0");
}

function isWindowsPath(written: string): boolean {
  return /^(?:[a-z]:[\\/]|\\\\)/i.test(written);
}
