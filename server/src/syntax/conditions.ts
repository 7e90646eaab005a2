import type { MacroDefinition } from "../base/entity.js";
import { expandMacroCall } from "./macro-expansion.js";

/** What a directive is evaluated against. Undefined stands for what only the compiler can tell. */
export interface Environment {
  /** False if it is not defined. */
  macro(name: string): MacroDefinition | false | undefined;
  /** `name` has its quotes or angle brackets. */
  hasInclude(name: string, isNext: boolean): boolean | undefined;
}

type Value = bigint | undefined;

const DEFINED = /\bdefined(?: ?\( ?([\w$]+) ?\)| ([\w$]+))/g;
const HAS_INCLUDE = /\b__has_include(_next)? ?\( ?("[^"]*"|<[^>]*>) ?\)/g;
const TOKEN = /\w*'(?:[^'\\]|\\.)*'|[\w$][\w$.']*|&&|\|\||<<|>>|[<>=!]=|\S/g;
const INTEGER = /^(0x[\da-f]+|0b[01]+|\d+)[ulz]*$/i;
const MAX_TOKENS = 2000;
/** No program can spell these. */
const [WHOLE, UNKNOWN] = ["$$whole", "$$unknown"];
const LEVELS = ["||", "&&", "|", "^", "&", "== !=", "< > <= >=", "<< >>", "+ -", "* / %"];
const PRECEDENCE = new Map(LEVELS.flatMap((marks, level) => marks.split(" ").map((mark) => [mark, level])));
const SPELLED_OUT = new Map(Object.entries({ and: "&&", or: "||", not: "!", not_eq: "!=" }));
const OPERATIONS: Record<string, (a: bigint, b: bigint) => bigint | boolean | undefined> = {
  "||": (a, b) => a !== 0n || b !== 0n,
  "&&": (a, b) => a !== 0n && b !== 0n,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
  "&": (a, b) => a & b,
  "==": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "<": (a, b) => a < b,
  ">": (a, b) => a > b,
  "<=": (a, b) => a <= b,
  ">=": (a, b) => a >= b,
  "<<": (a, b) => (b >= 0n && b < 64n ? a << b : undefined),
  ">>": (a, b) => (b >= 0n && b < 64n ? a >> b : undefined),
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => (b === 0n ? undefined : a / b),
  "%": (a, b) => (b === 0n ? undefined : a % b),
};

/** The truth of what follows `#if`. Undefined if it rests on something unknown, or is malformed. */
export function evaluateCondition(text: string, environment: Environment): boolean | undefined {
  const tokens = expandOperand(text, environment)?.match(TOKEN);
  if (!tokens || tokens.length > MAX_TOKENS) return undefined;
  const value = new Evaluator(tokens).whole();
  return value === undefined ? undefined : value !== 0n;
}

/** The value of code that has only integers and operators. Undefined where it may depend on the width of a type. */
export function evaluateInteger(code: string): bigint | undefined {
  const tokens = code.match(TOKEN) ?? [];
  if (tokens.length > MAX_TOKENS || tokens.some((token) => /^[A-Za-z_$]/.test(token))) return undefined;
  const isLiteral = tokens.filter((token) => token !== "(" && token !== ")").length === 1;
  const limit = 2n ** 31n;
  if (!isLiteral && tokens.some((token) => (integerOf(token) ?? 0n) >= limit)) return undefined;
  return new Evaluator(tokens, 32).whole();
}

/** The header that a computed `#include` names, with its quotes or angle brackets. */
export function computedHeaderName(text: string, environment: Environment): string | undefined {
  const expanded = expandOperand(text, environment);
  return expanded?.includes(UNKNOWN) ? undefined : expanded?.match(/^(?:"[^"]+"|<[^>]+>)/)?.[0];
}

/** Reads what follows a macro's name in a `#define`. */
export function parseDefinition(text: string): MacroDefinition {
  const end = text.startsWith("(") ? text.indexOf(")") : -1;
  if (end < 0) return { body: text.trim() };
  const list = text.slice(1, end).replaceAll(" ", "");
  return { parameters: list ? list.split(",") : [], body: text.slice(end + 1).trim() };
}

function expandOperand(text: string, environment: Environment): string | undefined {
  const digit = (truth: boolean | undefined): string => (truth === undefined ? UNKNOWN : truth ? "1" : "0");
  const withIncludes = (code: string): string =>
    code.replace(HAS_INCLUDE, (_, next, name: string) =>
      digit(environment.hasInclude(name, next !== undefined)),
    );
  const withTests = (code: string, parameters?: string[]): string =>
    (parameters ? code : withIncludes(code)).replace(DEFINED, (test, inner?: string, bare?: string) => {
      const name = (inner ?? bare)!;
      if (parameters?.includes(name)) return test;
      const macro = environment.macro(name);
      return digit(macro && true);
    });
  const body = withTests(text);
  if (!/[a-z_$]/i.test(body)) return body;
  let hasUnknown = false;
  let hasPaste = false;
  const expanded = expandMacroCall(WHOLE, (name) => {
    if (name === WHOLE) return { body };
    const macro = name === UNKNOWN ? false : environment.macro(name);
    hasUnknown ||= macro === undefined;
    if (macro === undefined) return { body: UNKNOWN };
    if (!macro) return undefined;
    hasPaste ||= macro.body.includes("##");
    return { ...macro, body: withTests(macro.body, macro.parameters) };
  });
  // Pasted into another macro's name, an unknown value can vanish from the result that it decides.
  if (expanded === undefined || expanded.endsWith("…") || (hasUnknown && hasPaste)) return undefined;
  return withIncludes(expanded);
}

function integerOf(token: string): Value {
  const digits = INTEGER.exec(token.replace(/(?<=\w)'(?=\w)/g, ""))?.[1];
  return digits === undefined ? undefined : BigInt(/^0[0-7]+$/.test(digits) ? `0o${digits}` : digits);
}

class Evaluator {
  private at = 0;
  private isMalformed = false;
  private readonly hasUnsigned: boolean;

  constructor(
    private readonly tokens: string[],
    private readonly bits = 64,
  ) {
    this.hasUnsigned = tokens.some((token) => /^\d.*u/i.test(token));
  }

  whole(): Value {
    const value = this.conditional();
    return this.isMalformed || this.at !== this.tokens.length ? undefined : value;
  }

  private get next(): string {
    const token = this.tokens[this.at] ?? "";
    return SPELLED_OUT.get(token) ?? token;
  }

  private expect(mark: string): void {
    if (this.tokens[this.at++] !== mark) this.isMalformed = true;
  }

  private conditional(): Value {
    const test = this.binary(0);
    if (this.next !== "?") return test;
    this.at++;
    const ifTrue = this.conditional();
    this.expect(":");
    const ifFalse = this.conditional();
    return test === undefined ? undefined : test === 0n ? ifFalse : ifTrue;
  }

  private binary(lowest: number): Value {
    let left = this.unary();
    for (let level; (level = PRECEDENCE.get(this.next) ?? -1) >= lowest;) {
      const mark = this.next;
      this.at++;
      const right = this.binary(level + 1);
      if (mark === "&&" && (left === 0n || right === 0n)) left = 0n;
      else if (mark === "||" && (left || right)) left = 1n;
      else
        left =
          left === undefined || right === undefined ? undefined : this.exact(OPERATIONS[mark]!(left, right));
    }
    return left;
  }

  private unary(): Value {
    const token = this.next;
    this.at++;
    if (token === "(") {
      const value = this.conditional();
      this.expect(")");
      return value;
    }
    if (/^[-+!~]$/.test(token)) {
      const value = this.unary();
      if (value === undefined || token === "+") return value;
      return this.exact(token === "!" ? value === 0n : token === "-" ? -value : ~value);
    }
    const integer = integerOf(token);
    if (integer !== undefined) return integer;
    if (!/^[\w$']/.test(token)) this.isMalformed = true;
    if (this.next === "(") return void this.skipArguments();
    return /^\d|'|^(?:true|defined)$/.test(token) || token.includes(UNKNOWN) ? undefined : 0n;
  }

  private skipArguments(): void {
    for (let depth = 0; this.at < this.tokens.length;) {
      const token = this.tokens[this.at++];
      if (token === "(") depth++;
      else if (token === ")" && --depth === 0) return;
    }
  }

  /** Undefined where the arithmetic may wrap. */
  private exact(result: bigint | boolean | undefined): Value {
    const value = typeof result === "boolean" ? BigInt(result) : result;
    if (value === undefined || (value < 0n && this.hasUnsigned)) return undefined;
    return BigInt.asIntN(this.bits, value) === value ? value : undefined;
  }
}
