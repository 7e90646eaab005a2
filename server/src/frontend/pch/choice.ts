import { append, groupBy, sortedBy } from "../../base/collections.js";
import type { Command } from "../../base/command.js";
import { isHeader } from "../../build/flags/language.js";
import { searchFolders } from "../../build/flags/search-folders.js";
import { flagsKey } from "../../index/unit-groups.js";
import type { Unit } from "../../index/units.js";
import { IncludeScan, type FoundInclude } from "./include-scan.js";
import { definesOf } from "./shared-header.js";

/** The share of the units that must include a header. One of the project's is likelier to be in the way. */
const SHARE = { system: 0.08, project: 0.1 };
/** Macros that system headers test. */
const FEATURE_MACRO = /^(?:_[A-Z_]|NDEBUG$)/;

/** The units that one header can serve, and what goes into it. */
export interface Choice {
  members: Unit[];
  /** That of a typical member, with the search folders that the includes need. */
  command: Command;
  /** By name, the `#define` lines that the members start with. */
  standIns: Map<string, string>;
  includes: FoundInclude[];
}

interface Scanned extends Unit {
  includesOf: (path: string) => FoundInclude[];
  /** Every header that it may reach, in order, with its first name and the include of the source that leads to it. */
  reached: Map<string, { name: string; position: number }>;
}

/** Finds the largest cluster of units that start alike, and the headers that many of them include. */
export function chooseHeaders(root: string, units: Unit[], avoided: string[]): Choice {
  const scan = new IncludeScan(root);
  const all = units.map((unit) => scanUnit(scan, unit));
  const common = commonHeaders(all);
  const testers = new Map<string, string[]>();
  for (const header of common)
    for (const name of new Set(isSystem(header) ? [] : scan.outlineOf(header).tests.match(/\w+/g)))
      append(testers, name, header);
  // The macros that a unit defines before it reaches a header that tests them.
  const isSwitch = ({ reached }: Scanned, name: string, position: number): boolean =>
    (FEATURE_MACRO.test(name) && position <= 0) ||
    testers.get(name)?.some((header) => (reached.get(header)?.position ?? -1) >= position) === true;
  const standInsOf = (unit: Scanned): [string, string][] =>
    scan
      .outlineOf(unit.command.file)
      .defines.flatMap(({ name, line, position }) => (isSwitch(unit, name, position) ? [[name, line]] : []));
  const alike = largestGroup(all, (unit) =>
    [
      ...standInsOf(unit),
      ...[...definesOf(unit.command)].filter(([name]) => testers.has(name) || FEATURE_MACRO.test(name)),
    ]
      // A value other than a number tends to be the unit's own name, and is seldom tested.
      .map(([name, line]) => name + (/^#undef|\s\d\w*\s*$/.exec(line)?.[0].trim() ?? ""))
      .sort()
      .join(),
  );
  // A unit with another `config.h` than the typical ones starts otherwise too.
  const typical = largestGroup(alike, ({ command }) => flagsKey(command));
  const named = new Map(
    typical.flatMap(({ reached }) => [...reached].map(([header, { name }]) => [name, header])),
  );
  const members = alike.filter(
    (unit) =>
      typical.includes(unit) ||
      [...unit.reached].every(
        ([header, { name }]) => !common.has(named.get(name) ?? "") || named.get(name) === header,
      ),
  );
  const includes = outermostIncludes(scan, members, avoided);
  const command = withFoldersFor(includes, typical[0]!.command, members, scan);
  return { members, command, standIns: new Map(standInsOf(typical[0]!)), includes };
}

/** A header that the typical unit cannot find needs the search folders of one that includes it. */
function withFoldersFor(
  includes: FoundInclude[],
  command: Command,
  units: Scanned[],
  scan: IncludeScan,
): Command {
  const own = searchFolders(command);
  const folders = new Set(own);
  for (const { header, written } of includes) {
    if (isSystem(header) || scan.find(written.slice(1, -1), [...folders]) === header) continue;
    const includers = units
      .filter(({ reached }) => reached.has(header))
      .map((unit) => searchFolders(unit.command));
    for (const folder of sortedBy(includers, (list) => [list.filter((one) => !folders.has(one)).length])[0]!)
      folders.add(folder);
  }
  const added = [...folders].filter((folder) => !own.includes(folder));
  return { ...command, arguments: [...command.arguments, ...added.map((folder) => `-I${folder}`)] };
}

/** The text of the header, in which each include keeps the conditions that it had. */
export function headerText(root: string, { command, standIns, includes }: Choice): string {
  const scan = new IncludeScan(root);
  const folders = searchFolders(command);
  const named = includes.map(({ header, written, conditions }) => {
    // Only a header that was found in a search folder knows where its `#include_next` goes on.
    const name = written.slice(1, -1);
    const operand = isSystem(header)
      ? header
      : scan.find(name, folders) === header
        ? `<${name}>`
        : `"${header}"`;
    const test = [...conditions.map((condition) => `(${condition})`), `__has_include(${operand})`].join(
      " && ",
    );
    // `#import` marks a header as read for good, so that units pass over even one without a guard.
    const mark = isSystem(header) ? "" : `#ifndef _MSC_VER\n#import ${operand}\n#endif\n`;
    return `#if ${test}\n#include ${operand}\n${mark}#endif\n`;
  });
  return [...[...standIns.values()].map((line) => `${line}\n`), ...named].join("");
}

function scanUnit(scan: IncludeScan, unit: Unit): Scanned {
  const includesOf = scan.includesUnder(searchFolders(unit.command).join("\0"));
  const reached: Scanned["reached"] = new Map();
  const visit = ({ header, written }: FoundInclude, position: number): void => {
    if (reached.has(header)) return;
    reached.set(header, { name: written.slice(1, -1), position });
    if (!isSystem(header)) for (const next of includesOf(header)) visit(next, position);
  };
  includesOf(unit.command.file).forEach(visit);
  return { ...unit, includesOf, reached };
}

/** The headers that enough of the units reach. */
function commonHeaders(units: Scanned[]): Set<string> {
  const counts = new Map<string, number>();
  for (const { reached } of units)
    for (const header of reached.keys()) counts.set(header, (counts.get(header) ?? 0) + 1);
  const isCommon = (header: string): boolean =>
    counts.get(header)! >= Math.max(2, units.length * SHARE[isSystem(header) ? "system" : "project"]);
  return new Set([...counts.keys()].filter(isCommon));
}

/** The common headers that sources and rare headers include, in the order that most units have. */
function outermostIncludes(scan: IncludeScan, units: Scanned[], avoided: string[]): FoundInclude[] {
  const common = commonHeaders(units);
  const chosen = new Map<string, FoundInclude>();
  for (const { command, includesOf } of units) {
    const leadsTo = (header: string, seen = new Set<string>()): boolean =>
      avoided.includes(header) ||
      (!isSystem(header) &&
        seen.size < seen.add(header).size &&
        includesOf(header).some((next) => leadsTo(next.header, seen)));
    const entered = new Set<string>();
    let isFirst = true;
    const visit = (path: string, around: string[]): void => {
      for (const { header, written, conditions: own } of includesOf(path)) {
        const conditions = [...around, ...own];
        // A header without a guard is a list to be expanded, unless it comes first, as `config.h` does.
        const fits =
          common.has(header) &&
          (isSystem(header) || (isHeader(header) && (isFirst || scan.outlineOf(header).isGuarded))) &&
          !(avoided.length > 0 && leadsTo(header));
        const known = chosen.get(header);
        if (fits && !(known && known.conditions.length <= conditions.length))
          chosen.set(header, { header, written, conditions });
        if (fits) isFirst = false;
        else if (!isSystem(header) && entered.size < entered.add(header).size) visit(header, conditions);
      }
    };
    visit(command.file, []);
  }
  return inMajorityOrder([...chosen.keys()].sort(), units).map((header) => chosen.get(header)!);
}

/** Each next header is the one that the fewest units have after any of the remaining ones. */
function inMajorityOrder(headers: string[], units: Scanned[]): string[] {
  const indexes = new Map(headers.map((header, at) => [header, at]));
  // By how many units one header comes before another, less those in which it comes after.
  const lead = headers.map(() => new Int32Array(headers.length));
  for (const { reached } of units) {
    const order = [...reached.keys()].flatMap((header) => indexes.get(header) ?? []);
    for (let late = 1; late < order.length; late++) {
      for (let early = 0; early < late; early++) {
        lead[order[early]!]![order[late]!]!++;
        lead[order[late]!]![order[early]!]!--;
      }
    }
  }
  const objections = lead.map((row) => row.reduce((sum, votes) => sum + Math.max(0, -votes), 0));
  return headers.map(() => {
    const next = objections.indexOf(Math.min(...objections));
    lead[next]!.forEach((votes, other) => (objections[other]! -= Math.max(0, votes)));
    objections[next] = Infinity;
    return headers[next]!;
  });
}

function largestGroup<Value>(values: Value[], keyOf: (value: Value) => string): Value[] {
  return sortedBy(groupBy(values, keyOf).values(), ({ length }) => [-length])[0]!;
}

function isSystem(header: string): boolean {
  return header.startsWith("<");
}
