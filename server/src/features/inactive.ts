import type { Range } from "../base/position.js";
import type { Snapshot } from "../index/snapshot.js";
import { ownRowOf } from "./own-facts.js";

/** The lines that the preprocessor skips in the asker's configuration, without the directives around them. */
export function inactiveRegions(snapshot: Snapshot, path: string): Range[] {
  const row = ownRowOf(snapshot, path);
  const skipped = row ? row.store.details(row.id).outline.inactive : [];
  if (skipped.length === 0) return [];
  const source = snapshot.sourceOf(path);
  const directiveOnLine = new Map(
    source.brackets.directives.flatMap(({ first, last }) => {
      const lines = { from: source.firstLineOf(first), to: source.lastLineOf(last) };
      return Array.from({ length: lines.to - lines.from + 1 }, (_, at) => [lines.from + at, lines] as const);
    }),
  );
  return skipped.flatMap(({ start, end }) => {
    // There is none if the text has changed and could not be parsed.
    const opening = directiveOnLine.get(start.line);
    const lastLine = (directiveOnLine.get(end.line)?.from ?? end.line + 1) - 1;
    if (!opening || lastLine <= opening.to) return [];
    return { start: { line: opening.to + 1, character: 0 }, end: source.lines.endOfLine(lastLine) };
  });
}
