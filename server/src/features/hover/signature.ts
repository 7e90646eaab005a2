import type { Declaration } from "../../base/entity.js";
import { splitSignature, templateHeadLength } from "../../syntax/signature.js";

const WIDTH = 80;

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
  const end = kind === "template-parameter" ? 0 : templateHeadLength(signature);
  const lines = [signature.slice(0, end), ...signature.slice(end).trim().split("\n")];
  return lines
    .filter(Boolean)
    .map((line) => breakParameters(line, name))
    .join("\n");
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
