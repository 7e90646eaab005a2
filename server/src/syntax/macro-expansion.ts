import type { MacroDefinition } from "../base/entity.js";
import { paste, spell, stringize, type Token, tokenize, withSpacing } from "./macro-tokens.js";

/** In tokens handled, in nested calls and in characters. */
const MAX_WORK = 200_000;
const MAX_DEPTH = 200;
const MAX_OUTPUT = 4000;

/** In the input, where the expansion of a macro ends and its name may be expanded again. */
interface Exit {
  leaves: string;
}

/** Reversed: the next item is the last. */
type Input = (Token | Exit)[];

interface Call {
  /** By parameter name. */
  written: Map<string, Token[]>;
  expanded: Map<string, Token[]>;
  variadic?: string;
  /** The variable arguments are absent, which is more than empty. */
  omitsVariadic?: boolean;
}

class TooMuchWork extends Error {}

/**
 * What the macro call at the start of `text` expands to, on one line. Undefined if there is no
 * complete call, or if it takes too much work. A long result is cut, and ends in an ellipsis.
 */
export function expandMacroCall(
  text: string,
  lookup: (name: string) => MacroDefinition | undefined,
): string | undefined {
  try {
    const tokens = new Expander(lookup).expandFirst(tokenize(text).reverse());
    if (!tokens) return undefined;
    const written = spell(tokens);
    return written.length > MAX_OUTPUT ? `${written.slice(0, MAX_OUTPUT)} …` : written;
  } catch (error) {
    if (error instanceof TooMuchWork) return undefined;
    throw error;
  }
}

/** The tokens that `##` makes while the macro call at the start of `text` is expanded, as far as that gets. */
export function namesPastedBy(
  text: string,
  lookup: (name: string) => MacroDefinition | undefined,
): Set<string> {
  const expander = new Expander(lookup);
  try {
    expander.expandFirst(tokenize(text).reverse());
  } catch (error) {
    if (!(error instanceof TooMuchWork)) throw error;
  }
  return expander.pasted;
}

class Expander {
  readonly pasted = new Set<string>();
  private readonly active = new Set<string>();
  private readonly macros = new Map<string, { parameters?: string[]; body: Token[] } | undefined>();
  private work = 0;
  private depth = 0;

  constructor(private readonly lookup: (name: string) => MacroDefinition | undefined) {}

  /** Reads on behind the first call only as far as its expansion asks for arguments. */
  expandFirst(input: Input): Token[] | undefined {
    const name = this.take(input);
    if (!name || !this.replace(name, input)) return undefined;
    const output: Token[] = [];
    while (this.active.size > 0) this.step(input, output);
    return output;
  }

  private expandArgument(tokens: Token[]): Token[] {
    if (++this.depth > MAX_DEPTH) throw new TooMuchWork();
    const input: Input = tokens.toReversed();
    const output: Token[] = [];
    while (input.length > 0) this.step(input, output);
    this.depth--;
    return output;
  }

  private step(input: Input, output: Token[]): void {
    const token = this.take(input);
    if (token && !this.replace(token, input)) output.push(token);
  }

  /** Undefined for the end of an expansion. */
  private take(input: Input): Token | undefined {
    this.spend(1);
    const item = input.pop();
    if (!item || "text" in item)
      return item && this.active.has(item.text) ? { ...item, blocked: true } : item;
    this.active.delete(item.leaves);
    return undefined;
  }

  /** If `name` starts a call, puts its replacement back on the input to be rescanned. */
  private replace(name: Token, input: Input): boolean {
    const macro = name.blocked ? undefined : this.macro(name.text);
    if (!macro) return false;
    const call = macro.parameters
      ? this.takeCall(macro.parameters, input)
      : { written: new Map(), expanded: new Map() };
    if (!call) return false;
    const replacement = this.substitute(macro.body, call).filter(({ text }) => text);
    input.push({ leaves: name.text });
    for (const token of withSpacing(replacement, name).toReversed()) input.push(token);
    this.active.add(name.text);
    return true;
  }

  private macro(name: string): { parameters?: string[]; body: Token[] } | undefined {
    if (!this.macros.has(name)) {
      const definition = /^[A-Za-z_$\x80-\uFFFF]/.test(name) ? this.lookup(name) : undefined;
      this.macros.set(name, definition && { ...definition, body: tokenize(definition.body) });
    }
    return this.macros.get(name);
  }

  private takeCall(parameters: string[], input: Input): Call | undefined {
    const last = parameters.at(-1);
    const variadic = last?.endsWith("...") ? last.slice(0, -3).trim() || "__VA_ARGS__" : undefined;
    const delimiters = this.findDelimiters(input, variadic ? parameters.length : Infinity);
    if (!delimiters) return undefined;
    const given = delimiters.length - 1;
    const omitsVariadic = variadic !== undefined && given === parameters.length - 1;
    if (given !== Math.max(1, parameters.length) && !omitsVariadic) return undefined;
    if (
      parameters.length === 0 &&
      input.slice(delimiters[1]! + 1, delimiters[0]).some((item) => "text" in item)
    )
      return undefined;
    const [, ...values] = delimiters.map((delimiter) => {
      const tokens: Token[] = [];
      while (input.length > delimiter) {
        const token = this.take(input);
        if (token) tokens.push(token);
      }
      return tokens.slice(0, -1);
    });
    const names = variadic ? parameters.with(-1, variadic) : parameters;
    const written = new Map(names.map((name, at) => [name, values[at] ?? []]));
    return {
      written,
      expanded: new Map(),
      variadic,
      omitsVariadic: omitsVariadic || (names.length === 1 && !values[0]?.length),
    };
  }

  /** The indexes of a call's parentheses and of the commas between its arguments. */
  private findDelimiters(input: Input, maxArguments: number): number[] | undefined {
    const delimiters: number[] = [];
    let depth = 0;
    for (let at = input.length - 1; at >= 0; at--) {
      this.spend(1);
      const item = input[at]!;
      if (!("text" in item)) continue;
      if (depth === 0 && item.text !== "(") break;
      if (item.text === ")" && --depth === 0) return [...delimiters, at];
      const parts = item.text === "," && depth === 1 && delimiters.length < maxArguments;
      if (parts || (item.text === "(" && depth++ === 0)) delimiters.push(at);
    }
    return undefined;
  }

  private substitute(body: Token[], call: Call): Token[] {
    const output: Token[] = [];
    let pastes = false;
    for (let at = 0; at < body.length; at++) {
      const token = body[at]!;
      if (token.text === "##" && output.length > 0) {
        pastes = true;
        continue;
      }
      const stringizes = token.text === "#" && isOperand(body[at + 1], call);
      if (stringizes) at++;
      const operand = body[at]!;
      let tokens = [operand];
      if (operand.text === "__VA_OPT__" && call.variadic) {
        const close = closingParenthesis(body, at + 1);
        const isPresent = this.expanded(call.variadic, call).length > 0;
        tokens = isPresent ? this.substitute(body.slice(at + 2, close), call) : [];
        at = close;
      } else if (call.written.has(operand.text)) {
        const isVerbatim = stringizes || pastes || body[at + 1]?.text === "##";
        tokens = isVerbatim ? call.written.get(operand.text)! : this.expanded(operand.text, call);
      }
      if (stringizes) tokens = [stringize(tokens)];
      tokens = withSpacing(tokens.length > 0 ? tokens : [{ text: "", spaced: false }], token);
      if (pastes && !stringizes && operand.text === call.variadic && body[at - 2]?.text === ",") {
        if (call.omitsVariadic) output.pop();
      } else if (pastes) {
        const [left, right] = [output.pop()!, tokens[0]!];
        if (left.text && right.text && body[at + 1]?.text !== "##") this.pasted.add(left.text + right.text);
        tokens = [...paste(left, right), ...tokens.slice(1)];
      }
      pastes = false;
      for (const added of tokens) {
        this.spend(1 + (added.text.length >> 4));
        output.push(added);
      }
    }
    return output;
  }

  private expanded(parameter: string, { written, expanded }: Call): Token[] {
    if (!expanded.has(parameter)) expanded.set(parameter, this.expandArgument(written.get(parameter)!));
    return expanded.get(parameter)!;
  }

  private spend(work: number): void {
    this.work += work;
    if (this.work > MAX_WORK) throw new TooMuchWork();
  }
}

function isOperand(token: Token | undefined, { written, variadic }: Call): boolean {
  return (
    token !== undefined &&
    (written.has(token.text) || (token.text === "__VA_OPT__" && variadic !== undefined))
  );
}

function closingParenthesis(tokens: Token[], open: number): number {
  let depth = 0;
  for (let at = open; at < tokens.length; at++) {
    if (tokens[at]!.text === "(") depth++;
    else if (tokens[at]!.text === ")" && --depth === 0) return at;
  }
  return tokens.length;
}
