import path from "node:path";
import { isMap, isScalar, isSeq, LineCounter, parseAllDocuments, type Document } from "yaml";
import { readSmallFile } from "../../base/files/files.js";
import { portablePath } from "../../base/files/paths.js";
import { posixMatcher } from "../../base/posix-regex.js";
import { messageOf, UserError, type Problem } from "../../base/problem.js";
import type { HintSettings, Rule, TidySettings } from "./rule.js";

export const CLANGD_FILE = ".clangd";
const CHECK_OPTIONS = "Diagnostics.ClangTidy.CheckOptions.";
const MAX_KB = 256;
/** As in clangd. */
const IGNORES_CASE = process.platform === "win32" || process.platform === "darwin";

/** A rule while its document is read. */
interface Draft extends Omit<Rule, "matches"> {
  file: string;
  hints: HintSettings;
  tidy: TidySettings;
  conditions: ((relative: string) => boolean)[];
}

/** By key. Each gets a scalar as a list of one, and throws if the value is bad. */
const READERS: Record<string, (draft: Draft, values: string[]) => unknown> = {
  "If.PathMatch": (draft, values) => draft.conditions.push(anyPattern(values)),
  "If.PathExclude": (draft, values) => {
    const matches = anyPattern(values);
    draft.conditions.push((relative) => !matches(relative));
  },
  "CompileFlags.Add": (draft, values) => (draft.addFlags = values),
  // For clangd, the name of an option whose value is joined to it stands for the option with any value.
  "CompileFlags.Remove": (draft, values) =>
    (draft.removeFlags = values.map((flag) => (/^-[WO]$|[=,]$/.test(flag) ? `${flag}*` : flag))),
  "CompileFlags.Compiler": (draft, values) => (draft.compiler = single(values)),
  "CompileFlags.CompilationDatabase": (draft, values) => {
    const place = single(values);
    draft.database = /^(?:Ancestors|None)$/.test(place) ? place : path.resolve(draft.file, "..", place);
  },
  "Diagnostics.Suppress": (draft, values) => (draft.suppress = values),
  "Diagnostics.ClangTidy.Add": (draft, values) => draft.tidy.checks.unshift(...values),
  "Diagnostics.ClangTidy.Remove": (draft, values) =>
    draft.tidy.checks.push(...values.map((glob) => `-${glob}`)),
  "Diagnostics.UnusedIncludes": (draft, values) =>
    (draft.unusedIncludes = choice(values, /^Strict$/, /^None$/, "Strict or None")),
  "Index.Background": (draft, values) =>
    (draft.isIndexed = choice(values, /^Build$/, /^Skip$/, "Build or Skip")),
  "InlayHints.Enabled": (draft, values) => (draft.hints.enabled = yesOrNo(values)),
  "InlayHints.ParameterNames": (draft, values) => (draft.hints.parameterNames = yesOrNo(values)),
  "InlayHints.DeducedTypes": (draft, values) => (draft.hints.deducedTypes = yesOrNo(values)),
  "InlayHints.TypeNameLimit": (draft, values) => {
    if (!/^\d+$/.test(single(values))) throw new UserError("must be a whole number");
    draft.hints.typeNameLimit = Number(values[0]);
  },
};

/** A rule for each document of a `.clangd`. Never throws for bad input. */
export function readClangdFile(file: string, problems: Problem[]): Rule[] {
  try {
    const text = readSmallFile(file) ?? "";
    if (text.length > MAX_KB * 1024) throw new UserError(`it is over ${MAX_KB} KB`);
    if (text.includes("\0"))
      throw new UserError("it is not text in UTF-8, or in UTF-16 with a byte-order mark");
    return new ClangdFile(file, text, problems).rules();
  } catch (error) {
    problems.push({ severity: "warning", message: `${file} cannot be read: ${messageOf(error)}.` });
    return [];
  }
}

class ClangdFile {
  private readonly documents: Document[];
  private readonly unused = new Set<string>();
  private lines = new LineCounter();

  constructor(
    private readonly file: string,
    text: string,
    private readonly problems: Problem[],
  ) {
    const strict = this.parse(text.replace(/\r\n?/g, "\n"));
    // clangd's parser lets the lines of a list in brackets have any indentation.
    const indented = text.replace(/\[[^[\]]*\]/g, (list) => list.replace(/\n[ \t]*/g, "\n".padEnd(33)));
    this.documents = strict.some(({ errors }) => errors.length > 0) ? this.parse(indented) : strict;
  }

  rules(): Rule[] {
    const rules = this.documents.flatMap((document) => this.ruleOf(document) ?? []);
    const message = `${this.file}: clindex does not use ${[...this.unused].join(", ")}.`;
    if (this.unused.size > 0) this.problems.push({ severity: "info", message });
    return rules;
  }

  private parse(text: string): Document[] {
    const lineCounter = (this.lines = new LineCounter());
    return parseAllDocuments(text, {
      schema: "failsafe",
      uniqueKeys: false,
      prettyErrors: false,
      lineCounter,
    });
  }

  private ruleOf({ errors: [error], contents }: Document): Rule | undefined {
    if (error) return this.warn(error.pos[0], `not valid YAML (${error.message}). This part is ignored`);
    if (isEmpty(contents)) return undefined;
    if (!isMap(contents)) return this.warn(contents?.range?.[0], "expected keys such as CompileFlags");
    const draft: Draft = { file: this.file, hints: {}, tidy: { checks: [], options: [] }, conditions: [] };
    this.readKeys(draft, contents, "");
    const { conditions, ...rule } = draft;
    const folder = path.dirname(this.file);
    return { ...rule, matches: (file) => conditions.every((holds) => holds(portablePath(folder, file))) };
  }

  private readKeys(draft: Draft, map: unknown, prefix: string): void {
    const seen = new Set<string>();
    for (const { key, value } of isMap(map) ? map.items : []) {
      const name = prefix + String(key);
      const isCondition = /^If(?:\.|$)/.test(name);
      const isSection = [...Object.keys(READERS), CHECK_OPTIONS].some((known) =>
        known.startsWith(`${name}.`),
      );
      try {
        if (seen.size === seen.add(name).size) throw new UserError("is given twice");
        if (isEmpty(value)) continue;
        if (Object.hasOwn(READERS, name)) READERS[name]!(draft, textsOf(value));
        else if (prefix === CHECK_OPTIONS) draft.tidy.options.push([String(key), single(textsOf(value))]);
        else if (isSection && !isMap(value)) throw new UserError("must hold keys");
        else if (isSection) this.readKeys(draft, value, `${name}.`);
        else if (isCondition) throw new UserError("is no condition that clindex knows");
        else this.unused.add(name);
      } catch (error) {
        // Without its condition, the rule would reach files that it is not meant for.
        if (isCondition) draft.conditions.push(() => false);
        const outcome = isCondition ? "This part applies to no file" : "It is ignored";
        this.warn(isScalar(key) ? key.range?.[0] : 0, `${name} ${messageOf(error)}. ${outcome}`);
      }
    }
  }

  private warn(offset: number | undefined, text: string): undefined {
    const message = `${this.file}:${this.lines.linePos(offset ?? 0).line}: ${text}.`;
    return void this.problems.push({ severity: "warning", message });
  }
}

function isEmpty(node: unknown): boolean {
  return isScalar(node) ? !node.value : isSeq(node) ? node.items.length === 0 : !node;
}

function textsOf(node: unknown): string[] {
  return (isSeq(node) ? node.items : [node]).map((item) => {
    if (!isScalar(item) || String(item).includes("\0"))
      throw new UserError("must be a text or a list of texts");
    return String(item);
  });
}

function single(values: string[]): string {
  if (values.length !== 1) throw new UserError("must be one value");
  return values[0]!;
}

function choice(values: string[], yes: RegExp, no: RegExp, expected: string): boolean {
  if (!yes.test(single(values)) && !no.test(single(values))) throw new UserError(`must be ${expected}`);
  return yes.test(single(values));
}

function yesOrNo(values: string[]): boolean {
  return choice(values, /^(?:y|yes|true|on)$/i, /^(?:n|no|false|off)$/i, "Yes or No");
}

function anyPattern(patterns: string[]): (relative: string) => boolean {
  const matchers = patterns.map((pattern) => {
    try {
      return posixMatcher(pattern, IGNORES_CASE);
    } catch (error) {
      throw new UserError(`has ${pattern.slice(0, 80)}, which is no regular expression: ${messageOf(error)}`);
    }
  });
  return (relative) => matchers.some((matches) => matches(relative));
}
