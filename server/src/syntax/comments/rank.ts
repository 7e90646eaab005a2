import { commentLines, isRule } from "./text.js";

/** How well a comment documents a declaration. Higher is better. */
export const Rank = {
  /** About something else, and so is whatever stands above it: a licence, a banner, disabled code. */
  Foreign: 0,
  /** No text for a reader: a separator or a directive to a tool. */
  Noise: 1,
  /** A TODO or the like. */
  Remark: 2,
  Plain: 3,
  /** Marked as documentation, by its opening or by its commands. */
  Marked: 4,
} as const;
export type Rank = (typeof Rank)[keyof typeof Rank];

const DOC_OPENING = /^(?:\/\*[*!](?![*/])|\/\/[/!](?!\/))/;
const DOC_COMMAND = /(?:^|\s)[@\\](?:brief|t?param|returns?|copy(?:doc|brief|details))\b/;
const LICENCE =
  /SPDX-(?:License|File)|\bcopyright\s*(?:\(c\)|©|\xC2\xA9|:|\d{4})|^\s*\(c\) \d{4}|all rights reserved|licensed under|is free software|permission is hereby granted|redistribution and use in|governed by an? \S+ license|under the terms of the|^\s*Copyright [A-Z]/im;
const STRUCTURAL_COMMAND =
  /^\s*[@\\](?:file|mainpage|page|defgroup|addtogroup|weakgroup|name|dir)(?:$|\s(?!\s*:))/m;
/** In kernel-doc, `@page` and `@name` are parameters. */
const KERNEL_ENTRY = /^\s*@\w+ ?:/m;
const ABOUT_THE_FILE =
  /^DOC:|^This (?:header )?(?:file|header) (?:is|contains|defines|declares|provides|implements)\b/m;
const GROUP_MARK = /^\s*(?:[@\\][{}].*|[@\\](?:end)?cond\b.*|\{\{\{\d?|\}\}\}\d?)$/;
const TOOL_DIRECTIVE =
  /^\s*(?:NOLINT|NOSONAR|clang-format o|IWYU pragma|cppcheck-suppress|coverity\[|LCOV_EXCL|GCOVR?_EXCL|lint [-!+]|PRQA S|\*?INDENT-O|ReSharper (?:disable|restore)|codespell:|-\*-.*-\*-$|vim?: ?(?:set |\w+=)|(?:ARGSUSED|NOTREACHED|VARARGS\d?)$)/;
const REMARK = /^(?:[@\\]todo|TODO|FIXME|XXX|HACK)\b|^(?:[Ee]mpty|[Nn]othing|[Ii]gnored?)\.?$/;
const CLOSING_LABEL =
  /^(?:end (?:of )?)?(?:(?:anonymous|unnamed|inline) )?(?:namespace(?: [\w:]+)?|extern "C")$/i;
const SECTION_LABEL = /^(?:(?:private|public):|MARK:|#?pragma (?:mark|region))/;
const FRAMED_TITLE = /^[-=*#~]{3,}.*[-=*#~]{3}(?:\/\/)?$/;
const PREPROCESSOR_LINE = /^#\s*(?:define|include|if|ifdef|ifndef|else|endif|undef|pragma)\b/;
const STATEMENT = /^(?:[\w:<>,*&~[\].-]+ +){0,4}[\w:<>*&~[\].-]+ ?(?:\(.*|=.*)?[;{]$|^\w+ = \w+,$/;

export function rankComment(raw: string): Rank {
  const lines = commentLines(raw);
  const content = lines.filter((line) => line && !isRule(line) && !isForTools(line));
  if (content.length === 0) return /[@\\]\}/.test(raw) ? Rank.Foreign : Rank.Noise;
  const text = content.join("\n");
  if (LICENCE.test(text) || ABOUT_THE_FILE.test(text)) return Rank.Foreign;
  if (STRUCTURAL_COMMAND.test(text) && !KERNEL_ENTRY.test(text)) return Rank.Foreign;
  if (DOC_COMMAND.test(text)) return Rank.Marked;
  if (isBanner(raw, lines, content) || CLOSING_LABEL.test(text)) return Rank.Foreign;
  if (REMARK.test(text)) return Rank.Remark;
  if (isDocComment(raw)) return Rank.Marked;
  return looksLikeCode(content) ? Rank.Foreign : Rank.Plain;
}

/** Whether a comment opens as Doxygen and Clang want documentation to. */
export function isDocComment(raw: string): boolean {
  return DOC_OPENING.test(raw);
}

/** A line that speaks to a linter, a formatter or Doxygen's grouping. */
export function isForTools(line: string): boolean {
  return TOOL_DIRECTIVE.test(line) || GROUP_MARK.test(line);
}

/** A declaration or directive that has been commented out. */
export function isDisabledCode(raw: string): boolean {
  const content = commentLines(raw).filter(Boolean);
  return content.length > 0 && looksLikeCode(content);
}

/** A short title set off by rules. Sentences in such a frame are documentation. */
function isBanner(raw: string, lines: string[], content: string[]): boolean {
  if (content.length > 1) return false;
  const title = content[0]!.trim();
  if (FRAMED_TITLE.test(title) || SECTION_LABEL.test(title)) return true;
  const isFramed = lines.some(isRule) || /^\/[*/]{4}/.test(raw);
  return isFramed && !/[.()]| - /.test(title) && title.split(/\s+/).length <= 6;
}

function looksLikeCode(content: string[]): boolean {
  const first = content[0]!.trim();
  const last = content
    .at(-1)!
    .replace(/\/[/*].*/, "")
    .trim();
  if (PREPROCESSOR_LINE.test(first)) return true;
  if (!/[;{},]$/.test(last) || first.length > 200) return false;
  const opening = first.replace(/\/[/*].*/, "").trim();
  if (/^[A-Z][a-z]* [a-z]+ [a-z]+|\b(?:the|of|is|to|when) /.test(opening.replace(/[(=].*/, ""))) return false;
  return STATEMENT.test(opening) || /^template ?<|^[\w:<>*& ]+\w\((?:[^()]*,)?$/.test(opening);
}
