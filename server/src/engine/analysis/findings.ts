import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { memoize, sortedBy, uniqueBy } from "../../base/collections.js";
import { readSource } from "../../base/files/disk.js";
import { isFile } from "../../base/files/files.js";
import { portablePath, realPath } from "../../base/files/paths.js";
import { digest } from "../../base/hash.js";
import { splitLines, type Location } from "../../base/position.js";
import { LineMap } from "../../syntax/line-map.js";

export interface Step extends Location {
  message: string;
  /** Its depth in the call stack. */
  depth: number;
}

export interface Finding extends Location {
  message: string;
  /** As in `core.DivideZero`. */
  checker: string;
  /** The kind of bug in words. */
  title: string;
  function: string | undefined;
  /** The execution path that leads to it. */
  steps: Step[];
}

export interface IdentifiedFinding extends Finding {
  /** Stable when lines shift or the project moves. */
  fingerprint: string;
}

interface PlistLocation {
  file: number;
  line: number;
  /** In bytes, from 1. */
  col: number;
}

interface PlistStep {
  kind?: string;
  location: PlistLocation;
  message: string;
  depth?: number;
}

/** The fields that we read from the analyser's plist report. */
export interface PlistReport {
  files: string[];
  diagnostics: {
    description: string;
    check_name: string;
    type: string;
    issue_context?: string;
    location: PlistLocation;
    path: PlistStep[];
    notes?: PlistStep[];
  }[];
}

/** Relative paths in the report start from `folder`. */
export function findingsOf({ files, diagnostics }: PlistReport, folder: string): Finding[] {
  const sourceOf = memoize((file: number) => {
    const path = realPath(resolve(folder, files[file] ?? ""));
    return { path, lines: new LineMap(isFile(path) ? readFileSync(path, "latin1") : "") };
  });
  const locate = ({ file, line, col }: PlistLocation): Location => {
    const { path, lines } = sourceOf(file);
    // On the first line clang counts the bytes of a byte-order mark.
    const lineStart = line === 1 ? 0 : lines.offset({ line: line - 1, character: 0 });
    const start = { line: line - 1, character: Math.max(0, lines.position(lineStart + col - 1).character) };
    return { path, range: { start, end: start } };
  };
  return diagnostics.map((found) => ({
    ...locate(found.location),
    message: found.description,
    checker: found.check_name,
    title: found.type,
    function: found.issue_context,
    steps: [...(found.notes ?? []), ...found.path.filter(({ kind }) => kind === "event")].map(
      ({ location, message, depth = 0 }) => ({ ...locate(location), message, depth }),
    ),
  }));
}

/** Sorts findings by location and removes duplicates, keeping the one with the shortest path. */
export function mergeFindings(root: string, all: Finding[]): IdentifiedFinding[] {
  const sortKey = ({ path, range: { start }, checker, message }: Finding): (string | number)[] => [
    path,
    start.line,
    start.character,
    checker,
    message,
  ];
  const ordered = sortedBy(all, (finding) => [
    ...sortKey(finding),
    finding.steps.length,
    JSON.stringify(finding.steps),
  ]);
  const linesOf = memoize((path: string) => splitLines(readSource(path) ?? ""));
  const counts = new Map<string, number>();
  return uniqueBy(ordered, (finding) => sortKey(finding).join("\0")).map((finding) => {
    const { path, range, checker, title } = finding;
    const code = (linesOf(path)[range.start.line] ?? "").replace(/\s+/g, "");
    const key = [portablePath(root, path), checker, title, finding.function, code].join("\0");
    // Equal lines in one function are told apart by their order.
    counts.set(key, (counts.get(key) ?? 0) + 1);
    return { ...finding, fingerprint: `${digest(key)}:${counts.get(key)}` };
  });
}
