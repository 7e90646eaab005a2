import type { SourceText } from "./source-text.js";

/** In bytes. */
export interface Stretch {
  start: number;
  end: number;
}

/**
 * Those of the ordered stretches of `before` that `after` has kept, at their new places. One that holds the offset
 * `spared` is left out, and so is one that could not be blanked without moving something.
 */
export function unchangedIn<Item extends Stretch>(
  before: string,
  stretches: Item[],
  after: SourceText,
  spared: number,
): Item[] {
  const { bytes, tokens } = after;
  const shorter = Math.min(before.length, bytes.length);
  let [same, sameAtEnd] = [0, 0];
  while (same < shorter && before.charCodeAt(same) === bytes.charCodeAt(same)) same++;
  while (
    same + sameAtEnd < shorter &&
    before.charCodeAt(before.length - sameAtEnd - 1) === bytes.charCodeAt(bytes.length - sameAtEnd - 1)
  )
    sameAtEnd++;

  const kept: Item[] = [];
  // The edit may have been in the head of the next declaration, and made that `constexpr` or a template.
  const next = stretches.find(({ start }) => start >= before.length - sameAtEnd);
  for (const stretch of stretches) {
    if (stretch.end > same && stretch.start <= (next?.start ?? Infinity)) continue;
    const shift = stretch.end <= same ? 0 : bytes.length - before.length;
    const [start, end] = [stretch.start + shift, stretch.end + shift];
    if (start < (kept.at(-1)?.end ?? 0) || (spared >= start && spared <= end)) continue;
    // The edit may have opened a comment or a string around it.
    if (tokens.start(tokens.indexFrom(start)) !== start) continue;
    // A blank for each byte of a longer character would move what follows on the line.
    if (/[\x80-\xFF]/.test(bytes.slice(Math.max(start, bytes.lastIndexOf("\n", end - 1)), end))) continue;
    kept.push({ ...stretch, start, end });
  }
  return kept;
}

/** Blanks the insides of bodies, and declarations whole. All else stays at its line, column and offset. */
export function hollowOut(bytes: string, bodies: Stretch[], declarations: Stretch[] = []): string {
  const stretches = [
    ...bodies.map(({ start, end }) => ({ start: start + 1, end: end - 1 })),
    ...declarations,
  ];
  const pieces: string[] = [];
  let done = 0;
  for (const { start, end } of stretches.sort((a, b) => a.start - b.start)) {
    if (start < done) continue;
    pieces.push(
      bytes.slice(done, start),
      bytes.slice(start, end).replace(/[^\r\n]+/g, (line) => " ".repeat(line.length)),
    );
    done = end;
  }
  return pieces.join("") + bytes.slice(done);
}
