import type { SourceText } from "./source-text.js";

const BLOCK = 256;

/** In bytes. */
export interface Stretch {
  start: number;
  end: number;
}

/** How many characters two texts start with alike. */
export function commonStart(a: string, b: string): number {
  let same = 0;
  while (same < a.length && same < b.length && a.startsWith(b.slice(same, same + BLOCK), same)) same += BLOCK;
  same = Math.min(same, a.length, b.length);
  while (same < a.length && a.charCodeAt(same) === b.charCodeAt(same)) same++;
  return same;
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
  const same = commonStart(before, bytes);
  let sameAtEnd = 0;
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

/**
 * Blanks the insides of bodies, and leaves a `;` of each declaration: without the first one, libclang would build a
 * longer preamble. All else stays at its line, column and offset.
 */
export function hollowOut(bytes: string, bodies: Stretch[], declarations: Stretch[] = []): string {
  const stretches = [
    ...bodies.map(({ start, end }) => ({ start, end: end - 1, first: "{" })),
    ...declarations.map(({ start, end }) => ({ start, end, first: ";" })),
  ];
  const pieces: string[] = [];
  let done = 0;
  for (const { start, end, first } of stretches.sort((a, b) => a.start - b.start)) {
    if (start < done) continue;
    pieces.push(
      bytes.slice(done, start),
      first,
      bytes.slice(start + 1, end).replace(/[^\r\n]+/g, (line) => " ".repeat(line.length)),
    );
    done = end;
  }
  return pieces.join("") + bytes.slice(done);
}
