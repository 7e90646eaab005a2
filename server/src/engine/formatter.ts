import { execFile } from "node:child_process";
import { join } from "node:path";
import { ancestorsOf, isFile } from "../base/files/files.js";
import { MAX_SOURCE_BYTES, TOO_LARGE } from "../base/limits.js";
import { UserError } from "../base/problem.js";
import { isAssembly, languageOf } from "../build/flags/language.js";
import { findTool } from "../build/llvm/tools.js";
import { toolProcess } from "../build/trust/gate.js";
import type { Trust } from "../build/trust/policy.js";

export interface FormatRequest {
  /** Decides the language and which `.clang-format` applies. It need not exist. */
  path: string;
  text: string;
  /** The first and the last, counted from 0; all if there are none. */
  lines?: [first: number, last: number];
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

/** Throws a `UserError` with what the program says against the style or the text. */
export async function format(program: string, request: FormatRequest, trust: Trust): Promise<Replacement[]> {
  const { path, lines, indent, signal } = request;
  // clang-format would take it for C++, and join its lines.
  if (isAssembly(languageOf(path))) return [];
  const bytes = Buffer.from(request.text);
  if (bytes.length > MAX_SOURCE_BYTES)
    throw new UserError(`The file is not formatted, because ${TOO_LARGE}.`);
  const hasStyle = [...ancestorsOf(path)].some((folder) =>
    STYLE_FILES.some((name) => isFile(join(folder, name))),
  );
  const args = [`--assume-filename=${path}`, "--output-replacements-xml"];
  if (lines) args.push(`--lines=${lines[0] + 1}:${lines[1] + 1}`);
  if (indent && !hasStyle) {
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
