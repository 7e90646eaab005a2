import type { Declaration } from "../../base/entity.js";
import { TokenKind, Tokens } from "../../syntax/lexer.js";

const WIDTH = 80;

interface SplitSignature {
  /** Up to and including the opening parenthesis. */
  head: string;
  parameters: string[];
  /** From the closing parenthesis on. */
  tail: string;
}

/** Finds the parameter list that follows `name`. */
export function splitSignature(signature: string, name: string): SplitSignature | undefined {
  const escaped = name.replace(/[^\w\s]/g, "\\$&");
  const opening = new RegExp(String.raw`(?<!\w)${escaped}(?:<[^()]*>)?\)? ?\(`).exec(signature);
  if (!opening) return undefined;
  const head = signature.slice(0, opening.index + opening[0].length);
  const tokens = new Tokens(signature);
  const parameters: string[] = [];
  let start = head.length;
  let depth = 0;
  let angles = 0;
  for (let at = tokens.indexFrom(start); at < tokens.count; at++) {
    const spelling = tokens.spelling(at);
    if (depth === 0 && (spelling === ")" || (spelling === "," && angles === 0))) {
      const parameter = signature.slice(start, tokens.start(at)).trim();
      if (parameter) parameters.push(parameter);
      if (spelling === ")") return { head, parameters, tail: signature.slice(tokens.start(at)) };
      start = tokens.end(at);
    } else if (/^[([{]$/.test(spelling)) depth++;
    else if (/^[)\]}]$/.test(spelling)) depth--;
    else if (depth === 0 && spelling === "<" && tokens.kind(at - 1) === TokenKind.Identifier) angles++;
    else if (depth === 0 && /^>>?$/.test(spelling)) angles = Math.max(0, angles - spelling.length);
  }
  return undefined;
}

export function parameterNames({ signature, name }: Declaration): string[] {
  return (splitSignature(signature, name)?.parameters ?? []).map(
    (parameter) =>
      (/\([*&^] ?(\w+)\)/.exec(parameter) ?? /(\w+) ?(?:\[.*)?$/.exec(parameter.replace(/ ?=.*/, "")))?.[1] ??
      "",
  );
}

/** The signature with a template head on its own line, and a long parameter list one to a line. */
export function formatSignature({ signature, name, kind }: Declaration): string {
  if (kind === "macro") return signature;
  const end = kind === "template-parameter" ? 0 : endOfTemplateHead(signature);
  const lines = [signature.slice(0, end), ...signature.slice(end).trim().split("\n")];
  return lines
    .filter(Boolean)
    .map((line) => breakParameters(line, name))
    .join("\n");
}

function endOfTemplateHead(signature: string): number {
  if (!/^template ?</.test(signature)) return 0;
  let depth = 0;
  for (const { 0: part, index } of signature.matchAll(/\([^()]*\)|[<>]/g)) {
    if (part === "<") depth++;
    else if (part === ">" && --depth === 0) return index + 1;
  }
  return 0;
}

function breakParameters(line: string, name: string): string {
  const split = line.length > WIDTH ? splitSignature(line, name) : undefined;
  if (!split || split.parameters.length === 0) return line;
  const { head, parameters, tail } = split;
  const fitsAligned = parameters.every(
    (parameter, at) =>
      head.length + parameter.length + (at === parameters.length - 1 ? tail.length : 1) <= WIDTH,
  );
  const newLine = `\n${" ".repeat(fitsAligned ? head.length : 4)}`;
  return head + (fitsAligned ? "" : newLine) + parameters.join(`,${newLine}`) + tail;
}
