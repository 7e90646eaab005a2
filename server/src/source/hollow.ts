import type { SourceText } from "./source-text.js";

/** From an opening brace to behind its closing one, in bytes. */
export type Body = [start: number, end: number];

/**
 * `after` with the insides of those bodies blanked that it has kept from `before`, but for one that holds the offset
 * `spared`. All else stays at its line, column and offset. Undefined if there is nothing to blank.
 */
export function hollowOut(
  before: string,
  bodies: Body[],
  after: SourceText,
  spared: number,
): string | undefined {
  const { bytes, tokens } = after;
  const shorter = Math.min(before.length, bytes.length);
  let [same, sameAtEnd] = [0, 0];
  while (same < shorter && before.charCodeAt(same) === bytes.charCodeAt(same)) same++;
  while (
    same + sameAtEnd < shorter &&
    before.charCodeAt(before.length - sameAtEnd - 1) === bytes.charCodeAt(bytes.length - sameAtEnd - 1)
  )
    sameAtEnd++;

  const pieces: string[] = [];
  let done = 0;
  // The edit may have been in the head of the next function, and made that `constexpr`.
  const next = bodies.find(([first]) => first >= before.length - sameAtEnd);
  for (const [first, last] of bodies) {
    if (last > same && first <= (next?.[0] ?? Infinity)) continue;
    const shift = last <= same ? 0 : bytes.length - before.length;
    const [start, end] = [first + shift, last + shift];
    // The edit may have opened a comment or a string around it.
    if (start < done || (spared >= start && spared <= end) || tokens.start(tokens.indexFrom(start)) !== start)
      continue;
    const inside = bytes.slice(start + 1, end - 1);
    // A blank for each byte of a longer character would move what follows on the line.
    if (/[\x80-\xFF]/.test(inside.slice(inside.lastIndexOf("\n") + 1))) continue;
    pieces.push(
      bytes.slice(done, start + 1),
      inside.replace(/[^\r\n]+/g, (line) => " ".repeat(line.length)),
    );
    done = end - 1;
  }
  return done > 0 ? pieces.join("") + bytes.slice(done) : undefined;
}
