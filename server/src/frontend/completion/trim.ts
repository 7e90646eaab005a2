import type { Cut } from "../../base/completion.js";
import { commonStart, hollowOut, unchangedIn } from "../../syntax/hollow.js";
import { unneededParts } from "../../syntax/parts.js";
import { SourceText } from "../../syntax/source-text.js";
import type { DraftBasis } from "../parser/drafts.js";

/**
 * Most of a completion's time goes into the code above the place. This blanks what a draft would, but for the
 * declarations that have a name which `mayBeOffered`, and the statements that declare nothing.
 */
export function trimmed(cut: Cut, basis: DraftBasis, mayBeOffered: (name: string) => boolean): Cut {
  const bytes = Buffer.from(cut.before + cut.after).toString("latin1");
  const offset = Buffer.byteLength(cut.before);
  const whole = new SourceText(bytes);
  const bodies = unchangedIn(basis.bytes, basis.bodies, whole, offset);
  const parts = unchangedIn(basis.bytes, basis.parts, whole, offset);
  // The compiler stops at the place, or at the end of the class around it.
  const end = parts.find(({ start }) => start > offset)?.start ?? bytes.length;
  const above = parts.filter((part) => part.end < offset && !part.names.some(mayBeOffered));
  const statements = basis.statementsBefore(Math.min(offset, commonStart(basis.bytes, bytes)));
  const hollow = hollowOut(bytes, bodies, [...unneededParts(whole, above, bodies, end), ...statements]);
  const decoded = (from: number, to: number): string =>
    Buffer.from(hollow.slice(from, to), "latin1").toString();
  return { before: decoded(0, offset), after: decoded(offset, end) };
}
