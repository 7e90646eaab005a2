// Which tokens are worth a question to the AST. For a closed file, each such query costs a parse.
import { isValue, type Declaration } from "../base/entity.js";
import type { Explain, Explanation } from "../base/explanation.js";
import { Role } from "../base/facts.js";
import { comparePositions, type Location, type Position } from "../base/position.js";
import type { Snapshot } from "../index/snapshot.js";
import { isKeyword, TYPE_KEYWORDS } from "../syntax/keywords.js";
import { TokenKind } from "../syntax/lexer.js";
import { templateHeadLength } from "../syntax/signature.js";
import type { Subject, Target } from "./targets.js";

/** They are built in, or the same for all arguments of a template. */
const PLAIN_WORD = /^(?:size_type|difference_type|size_t|u?int\d+_t|noexcept|override|final|std)$/;

/** The first useful explanation of a token that touches the subject's position, and for which `isWanted` holds. */
export function explainToken(
  snapshot: Snapshot,
  subject: Subject,
  explain: Explain,
  isWanted: (word: string, isCpp: boolean) => boolean,
  isUseful: (found: Explanation) => unknown,
): Explanation | undefined {
  if (!("position" in subject)) return undefined;
  const source = snapshot.sourceOf(subject.path);
  const { tokens } = source;
  const offset = source.lines.offset(subject.position);
  const right = tokens.indexFrom(offset);
  // The cursor at the end of `this` or `decltype` is on that word.
  const order = source.isIdentifier(right - 1) ? [right - 1, right] : [right, right - 1];
  const isCpp = snapshot.viewpoint.isCpp(subject.path);
  return order
    .filter(
      (token) =>
        tokens.kind(token) !== undefined &&
        tokens.kind(token) !== TokenKind.Comment &&
        tokens.start(token) <= offset &&
        offset <= tokens.end(token) &&
        !source.brackets.directiveAt(token) &&
        isWanted(source.word(token), isCpp),
    )
    .map((token) => explain({ position: source.rangeOf(token).start }))
    .find((found) => found && isUseful(found));
}

/**
 * What stands at the position although the index has a name there: the bracket in `File log("a.txt")`, the `auto` of
 * `operator auto`, and a keyword or literal that is converted.
 */
export function explainOverName(
  snapshot: Snapshot,
  subject: Subject,
  targets: Target[],
  explain: Explain,
): Explanation | undefined {
  const { id = 0, at, kind } = targets[0] ?? {};
  if (!at || !("position" in subject) || !snapshot.viewpoint.isCpp(at.path)) return undefined;
  const find = (words: RegExp, isUseful: (found: Explanation) => unknown): Explanation | undefined =>
    explainToken(snapshot, subject, explain, (word) => words.test(word), isUseful);
  if (targets.every((target) => target.at!.roles & Role.Implicit))
    return find(/^(?:this|sizeof|alignof|true|false|nullptr)$|^\d|["']/, ({ shown }) => shown);
  if (kind === "method" && /^operator .*\bauto\b/.test(snapshot.describe(id)?.name ?? ""))
    return find(/^(?:auto|decltype)$/, ({ standsForType }) => standsForType);
  const isInitialised = kind === "field" || (kind === "variable" && at.roles & Role.Definition);
  return isInitialised && !(at.roles & Role.Call) && isAtBracketAfter(snapshot, subject, at)
    ? find(/^[({]$/, ({ entity }) => entity?.kind === "constructor")
    : undefined;
}

export function isAtBracketAfter(snapshot: Snapshot, subject: Subject, { path, range }: Location): boolean {
  return (
    "position" in subject &&
    comparePositions(range.end, subject.position) === 0 &&
    /^[({]$/.test(wordAt(snapshot, path, range.end))
  );
}

/** The token at a position, or else the next one. */
export function wordAt(snapshot: Snapshot, path: string, position: Position): string {
  const source = snapshot.sourceOf(path);
  return source.word(source.tokens.next(source.tokenAt(position) - 1));
}

export function isTemplate({ signature }: Declaration): boolean {
  return templateHeadLength(signature) > 0;
}

/** Whether it is a template or a member of one. */
export function isTemplated(snapshot: Snapshot, declaration: Declaration | undefined): boolean {
  if (!declaration || declaration.local || declaration.kind === "namespace") return false;
  const { parent } = declaration;
  return (
    isTemplate(declaration) || (parent !== undefined && isTemplated(snapshot, snapshot.describe(parent)))
  );
}

/** Whether a signature is made of nothing but keywords and the names that it declares. */
export function hasOnlyPlainTypes({ signature, name, kind }: Declaration): boolean {
  const code = (isValue(kind) ? signature.replace(/ =.*/s, "") : signature).replace(/\[\[.*?\]\]/g, "");
  // A parameter's name follows its type, which `const` alone is not.
  const types = code.replace(/(?<=(?<!\bconst|,) |[*&])\w+(?=[,)])/g, "");
  return (types.match(/[\p{L}_$][\p{L}\p{N}_$]*/gu) ?? []).every(
    (word) => word === name || isPlainWord(word),
  );
}

function isPlainWord(word: string): boolean {
  if (word === "auto" || /typeof|decltype/.test(word)) return false;
  return isKeyword(word, true) || TYPE_KEYWORDS.has(word) || PLAIN_WORD.test(word);
}
