// A factory such as `make_unique` or `emplace_back` passes its arguments on to a constructor. To list those, the
// compiler is shown the same arguments behind a `new`.
import type { Cut, Signature } from "../../base/completion.js";
import { callAtEnd, postfixStart, type CallSite } from "../../syntax/call-site.js";
import { BracketTree } from "../../syntax/brackets.js";
import { Tokens } from "../../syntax/lexer.js";

const FORWARDED_PACK = /&&.*\.\.\./;
const FACTORY = /make|create|new|alloc|construct|emplace/i;

export interface Construction {
  /** At the start of the present argument. */
  cut: Cut;
  /** Its index among those of the constructor. */
  argument: number;
}

/** `declared` are the callee's overloads, and `hasMember` tells of the object that it is called on. */
export function constructionBehind(
  text: string,
  call: CallSite,
  declared: Signature[],
  hasMember: (name: string) => boolean,
): Construction | undefined {
  const { callee, argumentStart } = call;
  const factory = declared.find(({ symbol }) => FORWARDED_PACK.test(symbol.parameters!.at(-1) ?? ""));
  if (!callee || !factory || !FACTORY.test(callee.name)) return undefined;
  // Such as the position of `emplace`, or the allocator of `allocate_shared`.
  const argument = call.argument - (factory.parameters.length - 1);
  if (argument < 0) return undefined;
  let first: CallSite | undefined = call;
  for (let left = argument; first && left > 0; left--)
    first = callAtEnd(new Tokens(text.slice(0, first.argumentStart - 1)));

  const tokens = new Tokens(text.slice(0, argumentStart));
  const name = tokens.indexFrom(callee.start);
  const start = tokens.start(postfixStart(tokens, name));
  const element = elementOf(callee.name, text.slice(start, callee.start), hasMember);
  const type = firstTemplateArgument(tokens, name) ?? (element && `__typeof__(${element})`);
  if (!first || !type || type.endsWith("]")) return undefined;
  const before = `${text.slice(0, start)}new (${type})(${text.slice(first.argumentStart, argumentStart)}`;
  return { cut: { before, after: text.slice(argumentStart) }, argument };
}

function firstTemplateArgument(tokens: Tokens, name: number): string | undefined {
  const brackets = BracketTree.of(tokens);
  const opening = tokens.next(name);
  const closing = tokens.spelling(opening) === "<" ? brackets.matchingAngle(opening) : undefined;
  if (closing === undefined) return undefined;
  let end = opening + 1;
  while (end < closing && tokens.spelling(end) !== ",") {
    const partner = tokens.spelling(end) === "<" ? brackets.matchingAngle(end) : brackets.closing(end);
    end = Math.min((partner ?? end) + 1, closing);
  }
  // Of a `>>`, the first half is the argument's.
  return tokens.text.slice(tokens.end(opening), tokens.end(end) - 1).trim();
}

/** An expression of the type that a container's method constructs. `object` ends in `.` or `->`, unless it is `this`. */
function elementOf(method: string, object: string, hasMember: (name: string) => boolean): string | undefined {
  if (!/emplace/i.test(method)) return undefined;
  // A map's other methods make a pair, whose constructors say nothing of the value.
  if (hasMember("try_emplace")) return method === "try_emplace" ? `${object}begin()->second` : undefined;
  if (hasMember("begin")) return `*${object}begin()`;
  const getter = ["back", "top", "front", "value"].find(hasMember);
  return getter && `${object}${getter}()`;
}
