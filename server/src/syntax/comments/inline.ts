import type { Inline } from "./doc.js";

/** In kernel-doc, `@name`, `%CONSTANT` and `&struct name` are references. */
export type Dialect = "doxygen" | "kernel-doc";

interface Rule {
  pattern: RegExp;
  read: (match: RegExpExecArray) => Inline;
  dialect?: Dialect;
}

const asCode = (match: RegExpExecArray): Inline => ({ kind: "code", text: match[1]! });
const asText = (match: RegExpExecArray): Inline => ({ kind: "text", text: match[1] ?? "" });

/** A command's argument: a name or expression, without the punctuation of the sentence around it. */
const WORD = String.raw`((?:[^\s(),;]|\([^\s()]*\))*(?:[^\s(),;.:!?]|\([^\s()]*\)))`;
/** Emphasis is read only around whole words, so that `a*b*c` and `*p` stay as they are. */
const BEFORE = String.raw`(?<=^|[\s(])`;
const AFTER = String.raw`(?=$|[\s.,;:!?)])`;
const PHRASE = String.raw`([A-Za-z](?:[A-Za-z '-]{0,80}[A-Za-z])?)`;

function sticky(source: string): RegExp {
  return new RegExp(source, "y");
}

const RULES: Rule[] = [
  // GNU's `quotes' come first: two of them would look like one code span.
  { pattern: /`([^\s`']+)'(?![\w`'])/y, read: asCode },
  { pattern: /(?<!`)(`+)(?!`)([^]*?[^`])\1(?!`)/y, read: (match) => codeSpan(match[2]!) },
  { pattern: /[@\\]f\$(.+?)[@\\]f\$/y, read: (match) => codeSpan(match[1]!) },
  { pattern: /\{@(?:code|link) ([^{}\n]+)\}/y, read: (match) => codeSpan(match[1]!) },
  { pattern: /[@\\]link +(\S+)[^]*?[@\\]endlink\b/y, read: asCode },
  { pattern: /(?<!\w)[@\\]ref\s+\S+ +"([^"]+)"/y, read: asText },
  { pattern: sticky(String.raw`(?<![\w\\])[@\\](?:[pca]|ref)\s+${WORD}`), read: asCode, dialect: "doxygen" },
  {
    pattern: sticky(String.raw`${BEFORE}[@\\]b\s+([A-Za-z\d]+)${AFTER}`),
    read: (match) => ({ kind: "strong", text: match[1]! }),
    dialect: "doxygen",
  },
  {
    pattern: sticky(String.raw`${BEFORE}[@\\]em?\s+([A-Za-z\d]+)${AFTER}`),
    read: (match) => ({ kind: "emphasis", text: match[1]! }),
    dialect: "doxygen",
  },
  { pattern: sticky(String.raw`${BEFORE}[@\\](?:b|em?)\s+(?=\S)`), read: asText, dialect: "doxygen" },
  {
    pattern: sticky(String.raw`${BEFORE}\*\*${PHRASE}\*\*${AFTER}`),
    read: (match) => ({ kind: "strong", text: match[1]! }),
  },
  {
    pattern: sticky(String.raw`${BEFORE}\*${PHRASE}\*${AFTER}`),
    read: (match) => ({ kind: "emphasis", text: match[1]! }),
  },
  { pattern: /(?<![\w@])@(\w+(?:(?:\.|->)\w+)*(?:\(\))?|\.\.\.)/y, read: asCode, dialect: "kernel-doc" },
  {
    pattern: /(?<![\w%])%(-?[A-Z_][A-Z\d_]+\b\*?|true\b|false\b|-?\d+\b)/y,
    read: asCode,
    dialect: "kernel-doc",
  },
  {
    pattern: /(?<![\w&])&((?:struct|union|enum|typedef)\s\w+(?:(?:\.|->)\w+)*)/y,
    read: (match) => codeSpan(match[1]!),
    dialect: "kernel-doc",
  },
  // Doxygen's sign for "do not link this word". Short ones are more likely printf formats.
  { pattern: /(?<=^|\s)%(?![hljzt]{1,2}[diouxn]\b)(?=[A-Za-z][a-z_]{2})/y, read: asText, dialect: "doxygen" },
];

/** Splits a paragraph into text and marked-up parts. What no rule knows stays as written. */
export function parseInline(text: string, dialect: Dialect): Inline[] {
  const parts: Inline[] = [];
  const add = (part: Inline): void => {
    const last = parts.at(-1);
    if (last?.kind === part.kind) last.text += part.text;
    else if (part.text) parts.push(part);
  };
  let done = 0;
  for (const { index } of text.matchAll(/[`@\\{*%&]/g)) {
    if (index < done) continue;
    for (const rule of RULES) {
      if (rule.dialect && rule.dialect !== dialect) continue;
      rule.pattern.lastIndex = index;
      const match = rule.pattern.exec(text);
      if (!match) continue;
      add({ kind: "text", text: text.slice(done, index) });
      add(rule.read(match));
      done = rule.pattern.lastIndex;
      break;
    }
  }
  add({ kind: "text", text: text.slice(done) });
  return parts;
}

function codeSpan(text: string): Inline {
  return { kind: "code", text: text.replaceAll("\n", " ").trim() };
}
