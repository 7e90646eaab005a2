import type { SourceText } from "./source-text.js";

/** A C++20 `module` or `import` line. Header units and the private fragment are left out. */
export interface ModuleLine {
  /** `fragment` is `module;`. An `implementation` imports its module. A partition counts as an `interface`. */
  kind: "fragment" | "interface" | "implementation" | "import";
  /** A partition's is in full, as in `shapes:circle`. */
  name: string;
  /** The tokens of the line, and of the name in it. */
  first: number;
  last: number;
  nameTokens: [first: number, last: number];
}

/** The standard has both words stand first on their line, so that no preprocessor is needed to find them. */
const START = /^(?:\xEF\xBB\xBF)?[ \t]*(?=(?:export\s+)?(?:module|import)\b)/gm;
const WORD = String.raw`[\p{ID_Continue}$]+`;
const NAME = new RegExp(String.raw`^(?:${WORD}(?:\.${WORD})*)?(?::${WORD}(?:\.${WORD})*)?$`, "u");

const known = new WeakMap<SourceText, ModuleLine[]>();

/** In all branches of conditionals. */
export function moduleLinesOf(source: SourceText): ModuleLine[] {
  let lines = known.get(source);
  if (lines) return lines;
  known.set(source, (lines = []));
  if (!source.bytes.includes("module") && !source.bytes.includes("import")) return lines;
  let module = "";
  for (const { 0: lead, index } of source.bytes.matchAll(START)) {
    const line = lineAt(source, index + lead.length, module);
    if (line) lines.push(line);
    if (line && line.kind !== "import") module = line.name.split(":")[0]!;
  }
  return lines;
}

/** The line after which declarations belong to a named module. */
export function moduleDeclarationOf(source: SourceText): ModuleLine | undefined {
  return moduleLinesOf(source).find(({ kind }) => kind === "interface" || kind === "implementation");
}

export function importsOf(source: SourceText): ModuleLine[] {
  return moduleLinesOf(source).filter(({ kind }) => kind === "import" || kind === "implementation");
}

export function isInModuleLine(source: SourceText, token: number): boolean {
  return moduleLinesOf(source).some(({ first, last }) => first <= token && token <= last);
}

function lineAt(source: SourceText, offset: number, module: string): ModuleLine | undefined {
  const { tokens } = source;
  const first = tokens.indexFrom(offset);
  if (tokens.start(first) !== offset || !source.isIdentifier(first)) return undefined;
  const keyword = source.word(first) === "export" ? tokens.next(first) : first;
  let [end, written] = [tokens.next(keyword), ""];
  for (; source.isIdentifier(end) || /^[.:]$/.test(source.word(end)); end = tokens.next(end)) {
    if (source.isIdentifier(end) && source.isIdentifier(tokens.previous(end)) && written) return undefined;
    written += source.word(end);
  }
  const last = source.word(end) === "[" ? tokens.next(source.closing(end) ?? end) : end;
  if (source.word(last) !== ";" || !NAME.test(written)) return undefined;
  const nameTokens: ModuleLine["nameTokens"] = [tokens.next(keyword), tokens.previous(end)];
  const isPartition = written.startsWith(":");
  if (source.word(keyword) === "import")
    return written
      ? { kind: "import", name: isPartition ? module + written : written, first, last, nameTokens }
      : undefined;
  if (isPartition) return undefined;
  const kind = !written
    ? "fragment"
    : first < keyword || written.includes(":")
      ? "interface"
      : "implementation";
  return { kind, name: written, first, last, nameTokens };
}
