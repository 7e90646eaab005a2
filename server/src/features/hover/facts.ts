import { isFunction, type Declaration } from "../../base/entity.js";
import { code, paragraph, type Block, type Inline } from "../../syntax/comments/doc.js";
import type { HoverContent } from "./render.js";

/** A longer expansion is shown as a block of code. */
const INLINE_EXPANSION = 60;
const WIDTH = 80;

type Fact = (Inline | string)[];

/** The short facts under the documentation. What the signature already shows is left out. */
export function factBlocks({ declaration, expansion, header, body, note }: HoverContent): Block[] {
  const { deducedType, underlyingType, macro } = declaration;
  const expanded =
    expansion === undefined ||
    (macro &&
      !macro.parameters &&
      isSameCode(expansion, macro.body) &&
      declaration.signature.endsWith(macro.body))
      ? undefined
      : expansion;
  const isLong = expanded !== undefined && expanded.length > INLINE_EXPANSION;
  const types = [
    deducedType &&
      !(isFunction(declaration.kind) && declaration.signature.includes(deducedType)) && [
        isFunction(declaration.kind) ? "Returns: " : "Type: ",
        code(deducedType),
      ],
    underlyingType &&
      underlyingType !== deducedType &&
      !declaration.signature.startsWith(`${underlyingType} ${declaration.name}`) && [
        "Underlying type: ",
        code(underlyingType),
      ],
    expanded !== undefined &&
      !isLong &&
      (expanded ? ["Expands to: ", code(expanded)] : ["Expands to nothing"]),
    note && [note],
  ];
  const numbers = [
    valueFact(declaration),
    sizeFact(declaration),
    body?.padding && [`Padding: ${amountOf(body.padding)}`],
    offsetFact(declaration),
    header && ["Header: ", code(header)],
  ];
  const lines = [...types, joined(numbers.filter(Array.isArray) as Fact[], " · ")].filter(
    (line): line is Fact => Array.isArray(line) && line.length > 0,
  );
  const blocks: Block[] = isLong
    ? [paragraph("Expands to:"), { kind: "code", text: wrapCode(expanded) }]
    : [];
  return lines.length > 0 ? [...blocks, paragraph(...joined(lines, "\n"))] : blocks;
}

function joined(facts: Fact[], separator: string): Fact {
  return facts.flatMap((fact, at) => (at === 0 ? fact : [separator, ...fact]));
}

function isSameCode(a: string, b: string): boolean {
  return a.replace(/\s/g, "") === b.replace(/\s/g, "");
}

function valueFact({ value, signature }: Declaration): Fact | undefined {
  if (!value) return undefined;
  if (/^\d+$/.test(value) && BigInt(value) > 9n)
    return ["Value: ", code(value), " (", code(`0x${BigInt(value).toString(16).toUpperCase()}`), ")"];
  return signature.endsWith(`= ${value}`) ? undefined : ["Value: ", code(value)];
}

function sizeFact({ size, bitWidth }: Declaration): Fact | undefined {
  if (bitWidth !== undefined) return [`Size: ${count(bitWidth, "bit")}`];
  return size === undefined ? undefined : [`Size: ${count(size, "byte")}`];
}

function offsetFact({ offset }: Declaration): Fact | undefined {
  if (offset === undefined) return undefined;
  const bits = offset % 8 === 0 ? "" : ` + ${count(offset % 8, "bit")}`;
  return [`Offset: ${count(Math.floor(offset / 8), "byte")}${bits}`];
}

export function amountOf(bits: number): string {
  const [bytes, rest] = [Math.floor(bits / 8), bits % 8];
  return [bytes && count(bytes, "byte"), rest && count(rest, "bit")].filter(Boolean).join(" + ");
}

function count(amount: number, unit: string): string {
  return `${amount} ${unit}${amount === 1 ? "" : "s"}`;
}

/** Lays out one long line of code: a statement to a line, indented by its braces. */
export function wrapCode(text: string): string {
  const lines: string[] = [];
  const open: string[] = [];
  let line = "";
  let indent = 0;
  const endLine = (): void => {
    if (line.trim()) lines.push("  ".repeat(Math.min(indent, 12)) + line.trim());
    line = "";
    indent = open.filter((bracket) => bracket === "{").length;
  };
  const hasStatements = text.includes(";");
  const pieces = text.match(/(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[^\s(){};])+|\s+|[^]/g) ?? [];
  for (const [at, piece] of pieces.entries()) {
    if (piece === "(" || piece === "{") open.push(piece);
    else if (piece === ")" || piece === "}") open.pop();
    if (piece === "}" && hasStatements) endLine();
    else if (line.endsWith(" ") && 2 * indent + line.length + piece.length > WIDTH) {
      endLine();
      indent += 2;
    }
    line += piece;
    const endsBlock =
      piece === "}" && !/^\s*(?:[;,)]|else|while|$)/.test(pieces.slice(at + 1, at + 3).join(""));
    if (hasStatements && (piece === "{" || endsBlock || (piece === ";" && open.at(-1) !== "("))) endLine();
  }
  endLine();
  return lines.join("\n");
}
