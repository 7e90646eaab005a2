import { execFile } from "node:child_process";
import { join } from "node:path";
import { diffLines } from "diff";
import { sortedBy } from "../base/collections.js";
import type { TextEdit } from "../base/diagnostic.js";
import { ancestorsOf, isFile } from "../base/files/files.js";
import { MAX_SOURCE_BYTES, TOO_LARGE } from "../base/limits.js";
import { splitLines, type Position } from "../base/position.js";
import { UserError } from "../base/problem.js";
import { isAssembly, languageOf } from "../build/flags/language.js";
import { findTool } from "../build/llvm/tools.js";
import { toolProcess } from "../build/trust/gate.js";
import type { Trust } from "../build/trust/policy.js";

export interface FormatRequest {
  /** Decides the language and which `.clang-format` applies. It need not exist. */
  path: string;
  text: string;
  /** Counted from 0. Without any, all are formatted. */
  lines?: [first: number, last: number][];
  /** The editor's, for a file that no `.clang-format` covers. */
  indent?: { width: number; useTabs: boolean };
  signal?: AbortSignal;
}

/** Offsets count UTF-16 units. */
export interface Replacement {
  start: number;
  end: number;
  text: string;
}

const STYLE_FILES = [".clang-format", "_clang-format"];
const TIMEOUT_SECONDS = 30;
const ENTITIES: Record<string, string | undefined> = { lt: "<", gt: ">", amp: "&", apos: "'", quot: '"' };

export function findFormatter(workspaces: readonly Trust[]): string | undefined {
  return findTool("clang-format", workspaces);
}

export function hasStyleFile(path: string): boolean {
  return [...ancestorsOf(path)].some((folder) => STYLE_FILES.some((name) => isFile(join(folder, name))));
}

/** Edits that make the same change to `request.text`, with the lines that it touches formatted. */
export async function formatEdits(
  program: string,
  request: FormatRequest,
  edits: TextEdit[],
  trust: Trust,
): Promise<TextEdit[]> {
  const old = request.text;
  const starts = [0, ...Array.from(old.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length)];
  const offsetOf = ({ line, character }: Position): number => starts[line]! + character;
  const changes = edits.map(({ range, text }) => ({
    start: offsetOf(range.start),
    end: offsetOf(range.end),
    text,
  }));
  const lineCount = (text: string): number => splitLines(text).length - 1;
  let shift = 0;
  const lines = sortedBy(edits, ({ range }) => [offsetOf(range.start)]).map(
    ({ range, text }): [number, number] => {
      const first = range.start.line + shift;
      shift += lineCount(text) - (range.end.line - range.start.line);
      return [first + lineCount(/^\s*/.exec(text.trimEnd())![0]), first + lineCount(text.trimEnd())];
    },
  );
  const text = applied(old, changes);
  const formatted = applied(text, await format(program, { ...request, text, lines }, trust));

  const result: TextEdit[] = [];
  let start: Position = { line: 0, character: 0 };
  for (const { value, added, removed } of diffLines(old, formatted)) {
    const passed = splitLines(added ? "" : value);
    const end = added ? start : { line: start.line + passed.length - 1, character: passed.at(-1)!.length };
    const last = result.at(-1);
    if (added && last?.range.end === start) last.text += value;
    else if (added || removed) result.push({ range: { start, end }, text: added ? value : "" });
    start = end;
  }
  return result;
}

function applied(text: string, replacements: Replacement[]): string {
  return sortedBy(replacements, ({ start }) => [start]).reduceRight(
    (rest, one) => rest.slice(0, one.start) + one.text + rest.slice(one.end),
    text,
  );
}

/** Throws a `UserError` with what the program says against the style or the text. */
export async function format(program: string, request: FormatRequest, trust: Trust): Promise<Replacement[]> {
  const { path, lines, indent, signal } = request;
  // clang-format would take it for C++, and join its lines.
  if (isAssembly(languageOf(path))) return [];
  const bytes = Buffer.from(request.text);
  if (bytes.length > MAX_SOURCE_BYTES)
    throw new UserError(`The file is not formatted, because ${TOO_LARGE}.`);
  const args = [`--assume-filename=${path}`, "--output-replacements-xml"];
  for (const [first, last] of lines ?? []) args.push(`--lines=${first + 1}:${last + 1}`);
  if (indent && !hasStyleFile(path)) {
    const { width, useTabs } = indent;
    const tabs = useTabs ? "ForIndentation" : "Never";
    args.push(`--style={BasedOnStyle: LLVM, IndentWidth: ${width}, TabWidth: ${width}, UseTab: ${tabs}}`);
  }
  const xml = await new Promise<string>((resolve, reject) => {
    const options = {
      ...toolProcess(trust),
      signal,
      timeout: TIMEOUT_SECONDS * 1000,
      maxBuffer: Infinity,
      windowsHide: true,
    };
    const child = execFile(program, args, options, (error, output, complaint) => {
      if (!error) return resolve(output);
      const reason = error.killed
        ? `it took more than ${TIMEOUT_SECONDS} s`
        : complaint.trim() || error.message;
      reject(new UserError(`${program} failed: ${reason}`));
    });
    // It may refuse the style before it has read the text.
    child.stdin?.on("error", () => {}).end(bytes);
  });
  return replacementsIn(xml, bytes);
}

/** clang-format lists them in order, and counts bytes. */
function replacementsIn(xml: string, bytes: Buffer): Replacement[] {
  let [byte, unit] = [0, 0];
  const advanceTo = (offset: number): number => {
    unit += bytes.toString("utf8", byte, offset).length;
    byte = offset;
    return unit;
  };
  return [...xml.matchAll(/<replacement offset='(\d+)' length='(\d+)'>([^<]*)</g)].map(
    ([, offset, length, text]) => ({
      start: advanceTo(Number(offset)),
      end: advanceTo(Number(offset) + Number(length)),
      text: text!.replace(/&(?:#(\d+)|(\w+));/g, (whole, code?: string, name?: string) =>
        code ? String.fromCodePoint(Number(code)) : (ENTITIES[name!] ?? whole),
      ),
    }),
  );
}
