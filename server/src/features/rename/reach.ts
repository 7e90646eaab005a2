import { append, sortedBy } from "../../base/collections.js";
import { isRecord, type Declaration } from "../../base/entity.js";
import { nameId, Role } from "../../base/facts.js";
import { locationKey } from "../../base/position.js";
import { isCxx, isSource } from "../../build/flags/language.js";
import { wordSet } from "../../build/flags/options.js";
import type { Found, Snapshot } from "../../index/snapshot.js";
import type { Unit } from "../../index/units.js";
import { isConfirmedName } from "../../index/unresolved.js";
import { mayBeInTemplate } from "../../syntax/sites.js";
import type { Surroundings } from "./context.js";
import { MacroCalls } from "./macro-calls.js";
import { isQualified } from "./syntax.js";
import { isInactive, spellingOf, type Word, type Words } from "./words.js";

/** C++ looks these up where nobody has written them. */
const IMPLICIT_NAMES = wordSet(`
  begin end get promise_type get_return_object initial_suspend final_suspend return_void return_value yield_value
  unhandled_exception await_transform await_ready await_suspend await_resume
`);

/** The units whose meaning a rename can change. */
export interface Reach {
  /** Together they read every edit in every form that its file takes, and with every file that has the new name. */
  units: Unit[];
  /** Whether a template or a construct such as a range-for can look either name up, in any unit that reads an edit. */
  isOpen: boolean;
  /** If so, the other C++ units that do. */
  instantiators: Unit[];
  /** The edited files that no stored unit reads. */
  looseFiles: string[];
  /** The macros whose expansions have either name. */
  macros: string[];
}

export interface Subject {
  snapshot: Snapshot;
  surroundings: Surroundings;
  text: Words;
  declarations: Found<Declaration>[];
  edited: Word[];
}

export function reachOf(subject: Subject, name: string): Reach {
  const { snapshot, text, edited, declarations } = subject;
  const { project } = snapshot;
  const oldName = spellingOf(edited[0]!);
  const editedKeys = new Set(edited.map(locationKey));
  const canBeFound = declarations.some((own) => isFoundByTemplates(snapshot, own));
  const isLocal = !canBeFound && declarations.every(({ local }) => local);
  const wordsOf = (spelling: string): Word[] =>
    isLocal ? [] : text.filesNaming(spelling).flatMap((path) => text.in(path, spelling));
  const left = wordsOf(oldName).filter((word) => !editedKeys.has(locationKey(word)) && !isInactive(word));
  const namesakes = wordsOf(name).filter((word) => !isInactive(word));
  // A name that means something else loses nothing by the rename.
  const rivals = [...namesakes, ...left.filter(({ facts }) => !facts.some(isConfirmedName))];

  const calls = new MacroCalls(snapshot, text);
  const behind = (words: Word[]): Word[] => calls.usesBehind(words.filter(({ macro }) => macro));
  const [expansions, rivalExpansions] = [behind(edited), behind(rivals)];
  const editedFiles = pathsOf(edited);
  const rivalFiles = [
    ...pathsOf([...rivals, ...rivalExpansions, ...varyingMacros(calls, [...edited, ...expansions])]),
    ...(isLocal ? [] : snapshot.entitiesNamed(nameId(name))).flatMap(({ id }) =>
      pathsOf(snapshot.rowsOf(id, Role.Declaration | Role.Expanded)),
    ),
  ];
  const readers = new Set(editedFiles.flatMap((path) => project.unitsReading(path)));
  const units = cover(snapshot, readers, pathsOf([...edited, ...expansions]), [...new Set(rivalFiles)]);
  const isOpen = canBeFound && mayBeLookedUp(subject, [oldName, name], [...namesakes, ...left]);
  const chosen = new Set(units);
  const others = (isOpen ? [...readers] : []).flatMap((key) => project.units.get(key) ?? []);
  return {
    units,
    isOpen,
    instantiators: nearestFirst(
      subject,
      others.filter((unit) => !chosen.has(unit) && isCxx(unit.command.language)),
    ),
    looseFiles: editedFiles.filter(
      (path) => !project.unitsIncluding(path).some((key) => project.units.get(key)),
    ),
    macros: [
      ...new Set([...edited.flatMap(({ macro }) => macro ?? []), ...expansions].map(spellingOf)),
    ].filter((word) => word !== oldName),
  };
}

/** The macros that take an edit as an argument and have several definitions, as the entry macro of a `.def` file has. */
function varyingMacros(calls: MacroCalls, words: Word[]): Found<Declaration>[] {
  const inCalls = words.filter((word) => word.source.wordAfter(word.token) === "(" || calls.around(word)[0]);
  const names = new Set(inCalls.flatMap((word) => [...calls.wideReachOf(word)]));
  return [...names].flatMap((name) => {
    const own = calls.definitionsOf(name).filter(({ row }) => !row.declarationsOnly);
    return own.length > 1 ? own : [];
  });
}

function pathsOf(items: { path: string }[]): string[] {
  return [...new Set(items.map(({ path }) => path))];
}

/** Few of `readers` that have each form of the `own` files, and each of `rivals` with each set of own headers. */
function cover({ project }: Snapshot, readers: Set<string>, own: string[], rivals: string[]): Unit[] {
  const forms = new Map<string, string[]>();
  const headers = new Map<string, string[]>();
  for (const path of own) {
    for (const { form, units } of project.formsOf(path)) {
      for (const key of units) append(forms, key, form);
      for (const key of isSource(path) ? [] : units) append(headers, key, path);
    }
  }
  const rivalForms = rivals.flatMap((path) => project.formsOf(path));
  for (const { form, units } of rivalForms)
    for (const key of units) append(forms, key, `${form} with ${headers.get(key)?.join()}`);

  const ownFiles = new Set(own);
  const covered = new Set<string>();
  const units = [...readers].flatMap((key) => project.units.get(key) ?? []);
  const needed = sortedBy(units, ({ key, command: { file } }) => [
    !ownFiles.has(file),
    -(forms.get(key)?.length ?? 0),
    file,
  ]).filter(({ key, command }) => {
    const { size } = covered;
    for (const form of forms.get(key) ?? []) covered.add(`${command.language} ${form}`);
    return covered.size > size || ownFiles.has(command.file);
  });
  // If time runs out, those in which a clash is possible should have had their turn.
  const contested = new Set(rivalForms.flatMap((one) => one.units));
  return sortedBy(needed, ({ key }) => [!contested.has(key)]);
}

/** A dependent name finds members, and functions by their arguments. */
function isFoundByTemplates(snapshot: Snapshot, { kind, parent, path }: Found<Declaration>): boolean {
  if (kind === "template-parameter" || kind === "parameter" || !snapshot.viewpoint.isCpp(path)) return false;
  const owner = parent === undefined ? undefined : snapshot.describe(parent)?.kind;
  return /^(?:function|method|field|enumerator)$/.test(kind) || isRecord(owner);
}

/** If all the tokens of one name become another that was not in use, no template can tell. */
function mayBeLookedUp(subject: Subject, names: string[], others: Word[]): boolean {
  const { snapshot, surroundings, text, edited, declarations } = subject;
  if (names.some((name) => IMPLICIT_NAMES.has(name))) return true;
  const isInTemplate = ({ source, token, macro }: Word): boolean =>
    macro !== undefined || mayBeInTemplate(source, token);
  const isVariable = ({ facts }: Word): boolean =>
    facts.some((use) => isConfirmedName(use) && (use.kind === "parameter" || use.kind === "variable"));
  const rivals = others.filter((word) => !isVariable(word));
  if (rivals.length > 0 && [...rivals, ...edited].some(isInTemplate)) return true;

  // The index has no uses in libraries.
  const isFunction = declarations.some(({ kind }) => kind === "function");
  const couldFindOurs = (word: Word): boolean =>
    (isFunction ? !isQualified(word) && word.source.wordAfter(word.token) === "(" : isQualified(word)) &&
    isInTemplate(word);
  return surroundings
    .files()
    .filter((path) => !surroundings.isOwn(path))
    .some((path) =>
      names.some((name) => snapshot.textOf(path)?.includes(name) && text.in(path, name).some(couldFindOurs)),
    );
}

/** Those whose source names the class or namespace of the declaration are the likeliest to instantiate with it. */
function nearestFirst({ snapshot, declarations }: Subject, units: Unit[]): Unit[] {
  const owners = units.length > 0 ? new Set(declarations.flatMap(({ parent }) => parent ?? [])) : [];
  const naming = new Set([...owners].flatMap((id) => pathsOf(snapshot.rowsOf(id))));
  return sortedBy(units, ({ command: { file } }) => [!naming.has(file), snapshot.viewpoint.distanceTo(file)]);
}
