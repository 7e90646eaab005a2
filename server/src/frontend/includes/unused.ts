import { basename, parse } from "node:path";
import { groupBy, uniqueBy } from "../../base/collections.js";
import { readSource } from "../../base/files/disk.js";
import { isSource } from "../../build/flags/language.js";
import { conditionsAround, guardOf, includesIn } from "../../syntax/includes.js";
import { SourceText } from "../../syntax/source-text.js";
import { cxxHeaderFor, standardNames } from "../../syntax/standard-library.js";
import { addLeadingLines, type OpenParse, type Preamble } from "../preamble/preamble.js";
import { IncludeGraph, pragmaAt } from "./include-graph.js";
import { usedNames, type UsedName } from "./used-names.js";

interface Line {
  written: string;
  header: string;
  /** For a header of the standard library, the names that it is known to give. */
  names: Set<string> | undefined;
  isNeeded: boolean;
}

const graphs = new WeakMap<Preamble, IncludeGraph>();

/** The includes of a source, as written, from which it seems to take nothing. `confirmUnused` has the last word. */
export function seeminglyUnused({ scan, command, preamble }: OpenParse): string[] {
  scan.readAll();
  if (preamble) addLeadingLines(scan, preamble);
  const { main } = scan.files;
  const { source } = main;
  const files = [...(preamble?.files ?? []), ...scan.files.all].filter(({ path }) => path !== main.path);
  const graph =
    (preamble && graphs.get(preamble)) ??
    new IncludeGraph(new Map(files.map((file) => [file.path, file.isSystem])));
  if (preamble && scan.files.all.length === 1) graphs.set(preamble, graph);

  const targets = new Map(scan.of(main).includes.map(({ offset, target }) => [offset, target?.path]));
  const standard = groupBy(standardNames(command), ({ header }) => cxxHeaderFor(header));
  const written = includesIn(source);
  const lines = written.flatMap(({ directive: { first }, written: text, token }): Line | [] => {
    const header = targets.get(source.tokens.start(first));
    if (header === undefined) return [];
    const known = graph.isSystem(header) ? standard.get(cxxHeaderFor(text.slice(1, -1))) : undefined;
    const isNeeded =
      conditionsAround(source, first) > 0 ||
      source.brackets.ancestors(first).some((open) => source.wordBefore(open) !== '"C"') ||
      pragmaAt(source.bytes, source.tokens.start(token)) !== undefined ||
      written.filter((other) => other.written === text).length > 1 ||
      parse(header).name === parse(main.path).name ||
      isSource(header);
    return { written: text, header, names: known && new Set(known.map(({ name }) => name)), isNeeded };
  });

  const { used, words } = usedNames(scan);
  const distinct = uniqueBy(used, ({ name, home }) => `${name} ${home}`);
  const names = new Set([
    ...words,
    ...distinct.flatMap(({ name, home }) => (graph.isSystem(home) ? plainName(name) : [])),
  ]);
  const homes = new Set(distinct.map(({ home }) => home));
  for (const line of lines)
    line.isNeeded ||= homes.has(line.header) || [...(line.names ?? [])].some((name) => names.has(name));
  if (lines.every(({ isNeeded }) => isNeeded)) return [];

  for (const one of distinct) for (const line of providersOf(one, lines, graph)) line.isNeeded = true;
  for (const line of lines) line.isNeeded ||= !line.names && hasOtherPurpose(line, lines, words, graph);
  return lines.flatMap((line) => (line.isNeeded ? [] : line.written));
}

function plainName(name: string): string[] {
  return [name, name.replace(/^basic_/, "")];
}

/** The lines that must stay for a name, besides those that are known to be needed. */
function providersOf({ name, home }: UsedName, lines: Line[], graph: IncludeGraph): Line[] {
  const stepsOf = ({ header }: Line): number => graph.stepsFrom(header).get(home) ?? Infinity;
  const reaching = lines.filter((line) => stepsOf(line) < Infinity);
  if (graph.isSystem(home)) {
    // The insides of the library are reached from many of its headers, and the nearest means nothing.
    const isInner = /^(?:_[_A-Z]|operator\b)/.test(name) && reaching.some(({ isNeeded }) => isNeeded);
    if (isInner || reaching.some(({ names }) => plainName(name).some((one) => names?.has(one)))) return [];
  } else {
    const preferred = /IWYU pragma: private, include ["<]([^">\n]+)/.exec(readSource(home) ?? "")?.[1];
    const named = lines.filter(
      ({ header }) => preferred !== undefined && basename(header) === basename(preferred),
    );
    if (named.length > 0) return named;
  }
  const alike = reaching.filter(({ header }) => graph.isSystem(header) === graph.isSystem(home));
  const rivals = alike.length > 0 ? alike : reaching;
  const fewest = Math.min(...rivals.map(stepsOf));
  const nearest = rivals.filter((line) => stepsOf(line) === fewest);
  return fewest > 0 && nearest.some(({ isNeeded }) => isNeeded) ? [] : nearest;
}

/** Whether a header may matter although the compiled code names nothing of it. */
function hasOtherPurpose(line: Line, lines: Line[], words: Set<string>, graph: IncludeGraph): boolean {
  const { header } = line;
  const text = readSource(header) ?? "";
  const isGuarded = /^[ \t]*#[ \t]*pragma[ \t]+once/m.test(text) || guardOf(sourceOf(text)) !== undefined;
  if (!isGuarded || /IWYU pragma: *always_keep|^[ \t]*#[ \t]*pragma[ \t]+comment/m.test(text)) return true;

  // What only this line brings in before the lines that follow it.
  const earlier = lines.slice(0, lines.indexOf(line)).filter(({ isNeeded }) => isNeeded);
  const steps = graph.stepsFrom(header);
  const own = [...steps.keys()].filter(
    (path) => !earlier.some((other) => graph.stepsFrom(other.header).has(path)),
  );
  const kept = new Set(
    lines.flatMap((other) => (other.isNeeded ? [...graph.stepsFrom(other.header).keys()] : [])),
  );

  const providers = [...steps.keys()].filter(
    (path) => steps.get(path) === 0 || (!kept.has(path) && graph.isSystem(path) === graph.isSystem(header)),
  );
  const spells = (path: string): boolean => {
    const source = sourceOf(readSource(path) ?? "");
    return [...words].some((word) => source.bytes.includes(word) && source.tokensSpelling(word).length > 0);
  };
  if (providers.some(spells)) return true;

  // A header such as `config.h` decides what others compile.
  return own.some((path) => {
    if (graph.isSystem(path) && path !== header) return false;
    const { defined } = graph.textOf(path);
    const testers = [...kept].filter(
      (other) => other !== path && !(graph.isSystem(other) && graph.isSystem(path)),
    );
    return (
      defined.some((name) => /^(?:_[A-Z_]+_(?:SOURCE|BITS)|NDEBUG)$/.test(name) && !graph.isSystem(path)) ||
      testers.some(
        (other) =>
          defined.some((name) => graph.textOf(other).tested.has(name)) && !graph.stepsFrom(other).has(path),
      )
    );
  });
}

/** It stays out of the cache of texts, which is for the files that are being edited. */
function sourceOf(text: string): SourceText {
  return new SourceText(Buffer.from(text).toString("latin1"));
}
