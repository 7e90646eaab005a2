// Embedded compilers have syntax that Clang lacks. Where a macro can hide a keyword, the toolchain defines one. What
// is left, such as `__at 0x80` or a block of assembly, is replaced by spaces before libclang reads the text.
import { TokenKind } from "./lexer.js";
import { SourceText } from "./source-text.js";

export type VendorDialect = "iar" | "armcc" | "c51" | "sdcc";

/** Tokens to blank. `filler` is written where there is room for it. */
type Blank = { first: number; last: number; filler?: string };

interface Extension {
  /** A quick test of the whole text. */
  hint: RegExp;
  find: (source: SourceText, token: number) => Blank[];
}

const NAMES_A_MACRO = /^(?:define|undef|(?:el)?ifn?def|defined)$/;
const OPERATOR = /^(?:[-+|^]|<<|##)$/;
const SDCC_ATTRIBUTE = /^__(?:interrupt|using|naked|critical|reentrant|banked|nonbanked|wparam)$/;

const EXTENSIONS: Record<VendorDialect, Extension> = {
  iar: {
    hint: /@/,
    find: (source, token) =>
      source.word(token) === "@" ? withOperand(source, token) : registerUnion(source, token),
  },
  armcc: {
    hint: /\b__asm\b(?!\s*\()/i,
    find: (source, token) => (/^__(?:asm|ASM)$/.test(source.word(token)) ? armAssembly(source, token) : []),
  },
  c51: {
    hint: /\b(?:interrupt|using|_at_|_task_|sbit|endasm|ENDASM)\b/,
    find(source, token) {
      const word = source.word(token);
      if (/^(?:interrupt|using|_at_|_task_|_priority_)$/.test(word)) return withOperand(source, token);
      // `sbit led = P1^0;` gives an address and not a value.
      if (word === "=" && source.wordBefore(source.tokens.previous(token)) === "sbit")
        return withOperand(source, token);
      if (!/^asm$/i.test(word) || source.wordBefore(token) !== "pragma") return [];
      return upTo(source, token - 2, /^endasm$/i);
    },
  },
  sdcc: {
    hint: /\b__(?:at|interrupt|using|endasm)\b/,
    find(source, token) {
      const word = source.word(token);
      if (word === "__asm" && source.wordAfter(token) !== "(") return upTo(source, token, /^__endasm$/);
      if (!/^__(?:at|interrupt|using)$/.test(word)) return [];
      const blanks = withOperand(source, token);
      return blanks[0]!.last === source.callEnd(token) ? [] : blanks;
    },
  },
};

/** `source` without the dialect's own syntax, in as many bytes and lines. Undefined if it has none. */
export function withoutVendorSyntax(source: SourceText, dialect: VendorDialect): Buffer | undefined {
  const { hint, find } = EXTENSIONS[dialect];
  if (!hint.test(source.bytes)) return undefined;
  const { tokens } = source;
  let bytes: Buffer | undefined;
  for (let token = 0; token < tokens.count; token++) {
    const blanks = find(source, token);
    if (blanks.length === 0 || isMacroName(source, token)) continue;
    bytes ??= Buffer.from(source.bytes, "latin1");
    for (const { first, last, filler = "" } of blanks) {
      const spaces = source.bytes
        .slice(tokens.start(first), tokens.end(last))
        .replace(/(\\[ \t]*[\r\n]|[\r\n])|[^]/g, (_, lineEnd?: string) => lineEnd ?? " ");
      bytes.write(spaces.replace(" ".repeat(filler.length), filler), tokens.start(first), "latin1");
      token = Math.max(token, last);
    }
  }
  return bytes;
}

function isMacroName(source: SourceText, token: number): boolean {
  const before = source.tokens.previous(token);
  return NAMES_A_MACRO.test(source.word(before) === "(" ? source.wordBefore(before) : source.word(before));
}

/** A keyword and the constant expression after it, if there is one. */
function withOperand(source: SourceText, first: number): Blank[] {
  const { tokens } = source;
  let last = first;
  for (let before = first; ; before = tokens.next(last)) {
    const operand = tokens.next(before);
    const isName = source.isIdentifier(operand) && !SDCC_ATTRIBUTE.test(source.word(operand));
    if (isName) last = source.callEnd(operand) ?? operand;
    else if (tokens.kind(operand) === TokenKind.Literal) last = operand;
    else if (source.word(operand) === "(") last = source.closing(operand) ?? last;
    if (last < operand || !OPERATOR.test(source.wordAfter(last))) return [{ first, last }];
  }
}

/** The members of IAR's `union { … } @ 0x20;` are global, as they are for Clang once the union around them is gone. */
function registerUnion(source: SourceText, keyword: number): Blank[] {
  if (source.word(keyword) !== "union" || source.wordAfter(keyword) !== "{") return [];
  const opening = source.tokens.next(keyword);
  const closing = source.closing(opening);
  if (closing === undefined || source.wordAfter(closing) !== "@") return [];
  const { last } = withOperand(source, source.tokens.next(closing))[0]!;
  return [
    { first: keyword, last: opening },
    { first: closing, last },
  ];
}

function upTo(source: SourceText, first: number, end: RegExp): Blank[] {
  for (let last = first + 1; last < source.tokens.count; last++) {
    if (end.test(source.word(last))) return [{ first, last }];
    if (source.word(last) === source.word(first) && source.isIdentifier(last)) break;
  }
  return [];
}

/** `__asm { … }`, or a function that `__asm` says is written in assembly. */
function armAssembly(source: SourceText, keyword: number): Blank[] {
  const { tokens } = source;
  let token = tokens.next(keyword);
  if (source.word(token) === "{")
    return [{ first: keyword, last: source.closing(token) ?? keyword, filler: ";" }];
  while (source.isIdentifier(token) || source.word(token) === "*") token = tokens.next(token);
  const isFunction =
    source.word(token) === "(" && !/^(?:__asm|(?:__)?volatile(?:__)?)$/i.test(source.wordBefore(token));
  const parametersEnd = isFunction ? source.closing(token) : undefined;
  if (parametersEnd === undefined) return [];
  const body = tokens.next(parametersEnd);
  const end = source.word(body) === "{" ? source.closing(body) : undefined;
  // The loop spares a function with a result the warning that it returns none.
  const code =
    end !== undefined && end > body + 1 ? [{ first: body + 1, last: end - 1, filler: "for(;;);" }] : [];
  return [{ first: keyword, last: keyword }, ...code];
}
