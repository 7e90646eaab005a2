import { operandsOf, statementsIn, type Statement } from "./assembly.js";

/** A name that assembly defines. `Site` is the caller's idea of where. */
export interface AssemblySymbol<Site> {
  /** Each statement that defines it, itself or through macros. */
  sites: Site[];
  kind: "code" | "data" | "constant" | "macro";
  /** `.type` has said what it is. */
  isTyped?: boolean;
  linkage?: "global" | "weak";
}

interface Macro {
  parameters: { name: string; fallback: string }[];
  body: string[];
}

/** Macros that call each other can take exponential time. */
const MAX_EXPANDED_STATEMENTS = 300_000;
const DATA =
  /^\.(?:[248]?byte|[hxd]?word|short|int|long|quad|octa|asci[iz]|string|float|double|zero|space|skip|incbin)$/;
const PARAMETER = /([\w$]+)(?::\w+)?(?:\s*=\s*([^\s,]*))?/g;

/** Follows the statements of a unit as far as it takes to know what they define. It takes every branch of an `.if`. */
export class Assembler<Site> {
  readonly symbols = new Map<string, AssemblySymbol<Site>>();
  private readonly macros = new Map<string, Macro>();
  private readonly expanding = new Set<Macro>();
  /** The `.macro` whose body is being read, and how many others are open in it. */
  private open: { macro: Macro; depth: number } | undefined;
  private lastLabel: AssemblySymbol<Site> | undefined;
  /** Whether the section holds data, and below it the same for those that `.pushsection` has left. */
  private readonly sections = [false];
  private budget = MAX_EXPANDED_STATEMENTS;

  /** `code` is preprocessed. Returns the words that it comes to, or undefined if those are not known. */
  read(code: string, site: Site): Set<string> | undefined {
    const words = new Set<string>();
    const isInBody = this.open !== undefined;
    this.readAll(code, site, words);
    return isInBody || this.budget <= 0 ? undefined : words;
  }

  private readAll(code: string, site: Site, words: Set<string>): void {
    for (const statement of statementsIn(code)) {
      if (this.open) this.addToBody(code.slice(statement.start, statement.end), statement.head?.name);
      else this.assemble(statement, site, words);
    }
  }

  private addToBody(text: string, head: string | undefined): void {
    const open = this.open!;
    if (head === ".macro") open.depth++;
    if (/^\.endm(?:acro)?$/.test(head ?? "") && open.depth-- === 0) this.open = undefined;
    else open.macro.body.push(text);
  }

  private assemble(statement: Statement, site: Site, words: Set<string>): void {
    const { labels, rest } = statement;
    for (const { name } of labels) {
      words.add(name);
      this.lastLabel = this.define(name, this.sections.at(-1) ? "data" : "code", site);
    }
    const head = statement.head?.name;
    if (head === undefined) return;
    words.add(head);
    const macro = this.macros.get(head);
    const { lastLabel } = this;
    this.lastLabel = undefined;
    if (macro) return this.expand(macro, rest, site, words);
    const operands = operandsOf(statement).map(({ name }) => name);
    for (const name of operands) words.add(name);
    if (lastLabel && !lastLabel.isTyped && DATA.test(head)) lastLabel.kind = "data";
    if (head.startsWith(".")) this.directive(head, rest, operands, site);
  }

  private directive(head: string, rest: string, operands: string[], site: Site): void {
    const [name] = operands;
    const { sections } = this;
    if (/^\.(?:text|data|bss|section|popsection)$/.test(head)) sections.pop();
    if (/^\.(?:text|data|bss|(?:push)?section)$/.test(head))
      sections.push(/data|bss/.test(head.endsWith("section") ? rest : head));
    if (name === undefined) return;
    if (/^\.(?:globa?l|weak)$/.test(head)) {
      for (const each of operands) {
        const symbol = this.symbolOf(each);
        if (symbol.linkage !== "weak") symbol.linkage = head === ".weak" ? "weak" : "global";
      }
    } else if (head === ".type" && /func|object/i.test(rest.replace(name, ""))) {
      const kind = /func/i.test(rest.replace(name, "")) ? "code" : "data";
      Object.assign(this.symbolOf(name), { kind, isTyped: true });
    } else if (/^\.(?:set|equ|equiv|eqv|thumb_set)$/.test(head) && /[,=]/.test(rest) && name !== ".") {
      this.define(name, head === ".thumb_set" ? "code" : "constant", site);
    } else if (head === ".comm" || head === ".lcomm") {
      const symbol = this.define(name, "data", site);
      if (head === ".comm") symbol.linkage = "global";
    } else if (head === ".macro") {
      const list = rest.slice(rest.indexOf(name) + name.length).matchAll(PARAMETER);
      const parameters = Array.from(list, ([, one, fallback = ""]) => ({ name: one!, fallback }));
      this.open = { macro: { parameters, body: [] }, depth: 0 };
      this.macros.set(name, this.open.macro);
      this.define(name, "macro", site);
    }
  }

  private expand(macro: Macro, written: string, site: Site, words: Set<string>): void {
    if (this.expanding.has(macro) || (this.budget -= macro.body.length) <= 0) return;
    const values = new Map(macro.parameters.map(({ name, fallback }) => [name, fallback]));
    const list = written
      .trim()
      .replace(/\s*([-+*/=])\s*/g, "$1")
      .split(/\s*,\s*|\s+/);
    list.forEach((argument, at) => {
      const [, name, value] = /^([\w$]+)=(.*)$/.exec(argument) ?? [];
      const parameter = macro.parameters[Math.min(at, macro.parameters.length - 1)]?.name;
      if (name && values.has(name)) values.set(name, value!);
      // The last parameter may take all that is left.
      else if (parameter && argument)
        values.set(
          parameter,
          at < macro.parameters.length ? argument : `${values.get(parameter)},${argument}`,
        );
    });
    const body = macro.body
      .join("\n")
      .replace(/\\(?:\(\)|([\w$]+))/g, (whole, name?: string) => (name ? (values.get(name) ?? whole) : ""));
    this.expanding.add(macro);
    this.readAll(body, site, words);
    this.expanding.delete(macro);
  }

  private define(name: string, kind: AssemblySymbol<Site>["kind"], site: Site): AssemblySymbol<Site> {
    const symbol = this.symbolOf(name);
    if (!symbol.isTyped) symbol.kind = kind;
    if (symbol.sites.at(-1) !== site) symbol.sites.push(site);
    return symbol;
  }

  private symbolOf(name: string): AssemblySymbol<Site> {
    let symbol = this.symbols.get(name);
    if (!symbol) this.symbols.set(name, (symbol = { sites: [], kind: "code" }));
    return symbol;
  }
}
