import { preferring } from "../../base/collections.js";
import { isFunction, type EntityId } from "../../base/entity.js";
import { Role, type Occurrence } from "../../base/facts.js";
import type { Snapshot } from "../../index/snapshot.js";
import { TokenKind } from "../../syntax/lexer.js";
import { splitSignature } from "../../syntax/signature.js";
import type { MacroCalls } from "./macro-calls.js";
import { spellingOf, type Token, type Word, type Words } from "./words.js";

interface Context {
  snapshot: Snapshot;
  text: Words;
  calls: MacroCalls;
}

/** A call in a template is reported with every overload. Those that cannot take its number of arguments are left out. */
export function fittingOverloads<Use extends Occurrence>(context: Context, word: Word, uses: Use[]): Use[] {
  const isChoice =
    uses.some(({ entity }) => entity !== uses[0]!.entity) &&
    uses.every(({ kind, roles }) => isFunction(kind) && !(roles & Role.Declaration));
  const list = isChoice && !word.macro ? listBehind(context, word) : undefined;
  // A comma behind `<` may part template arguments.
  if (list === undefined || /\.\.\.|<.*,/.test(list)) return uses;
  return preferring(uses, ({ entity }) => mayTake(context, entity, list === "" ? 0 : list.split(",").length));
}

function mayTake(context: Context, id: EntityId, count: number): boolean {
  const declarations = [...context.snapshot.declarationsOf(id)];
  return (
    declarations.length === 0 ||
    declarations.some((declaration) => {
      const name = context.text.tokenAt(declaration);
      const list = spellingOf(name) === declaration.name ? listBehind(context, name) : undefined;
      if (list === undefined || /\.\.\.|\bthis\b/.test(list)) return true;
      const parameters = splitSignature(`f(${list === "void" ? "" : list})`, "f")!.parameters;
      const required = parameters.findIndex((parameter) => parameter.includes("="));
      return required < 0 ? count === parameters.length : count >= required;
    })
  );
}

/** The outermost tokens in the parentheses behind a name. Undefined if the preprocessor may change their commas. */
function listBehind({ calls }: Context, { source, token }: Token): string | undefined {
  const { tokens } = source;
  const closing = source.callEnd(token);
  if (closing === undefined) return undefined;
  const words: string[] = [];
  for (let at = tokens.next(tokens.next(token)); at < closing; at = tokens.next(source.closing(at) ?? at)) {
    const kind = tokens.kind(at);
    if (kind === TokenKind.DirectiveStart) return undefined;
    if (kind === TokenKind.Identifier && calls.definitionsOf(source.word(at)).length > 0) return undefined;
    const isOpaque = kind === TokenKind.Literal || source.closing(at) !== undefined;
    words.push(isOpaque ? "0" : source.word(at));
  }
  return words.join(" ");
}
