import { nameId } from "../../base/facts.js";
import { locationKey, type FilePosition, type Location } from "../../base/position.js";
import { isSource } from "../../build/flags/language.js";
import type { Snapshot } from "../../index/snapshot.js";
import { isConfirmedName } from "../../index/unresolved.js";
import { targetsOf } from "../targets.js";
import { isUnmangled, refuseLinkedName, refuseMacroName, refuseReplacedName } from "./clashes.js";
import { OPERATOR, RenameContext, type Surroundings } from "./context.js";
import { assemblyNote, inactiveNamesakeNote, refuseLibrarySwitch } from "./conventions.js";
import { checkIndirectPastes } from "./indirect-pastes.js";
import { macroVariableAt } from "./macro-variables.js";
import { checkAvailable, checkSpelling } from "./names.js";
import { judge, type Doubt, type Verdict } from "./occurrence-classes.js";
import { checkMacros } from "./pasting.js";
import { reachOf, type Reach } from "./reach.js";
import { placeIn, Refusal } from "./refusal.js";
import { isQualified } from "./syntax.js";
import type { Unbuilt } from "./unbuilt.js";
import { isMacroParameter, spellingOf, Words, type Word } from "./words.js";

export interface RenameEdit extends Location {
  newText: string;
  /** Set where only the text suggests a use. Such an edit is never made unasked. */
  doubt?: Doubt;
}

export interface RenamePlan {
  oldName: string;
  edits: RenameEdit[];
  /** Where the symbol is declared. */
  homes: Location[];
  /** Whether files other than those that declare it could name it. */
  isShared: boolean;
  notes: string[];
  /** The files outside the build that spell the old name and are left alone. */
  unbuilt?: Unbuilt;
}

/** A plan that the compiler has yet to check. */
export interface Draft {
  plan: RenamePlan;
  newName: string;
  /** What the edits apply to. */
  texts: Map<string, string>;
  reach: Reach;
  hasMethod: boolean;
  /** The linker would take the new name for the C library's, if that has it. */
  isUnmangled: boolean;
}

const NO_REACH: Reach = { units: [], isOpen: false, instantiators: [], looseFiles: [], macros: [] };

/** The name under the cursor, if there is one. Throws a `Refusal` if no new name would do. */
export function prepareRename(
  snapshot: Snapshot,
  surroundings: Surroundings,
  at: FilePosition,
): (Location & { name: string }) | undefined {
  const text = new Words(snapshot);
  const start = wordAt(snapshot, text, at);
  if (start && !withinMacro(text, start)) placesOf(new RenameContext(snapshot, surroundings, text, start));
  return start && { path: at.path, range: start.range, name: spellingOf(start) };
}

/** Throws a `Refusal` for all that can be told without a parse. */
export function draftRename(
  snapshot: Snapshot,
  surroundings: Surroundings,
  at: FilePosition,
  written: string,
): Draft {
  const text = new Words(snapshot);
  const start = wordAt(snapshot, text, at);
  if (!start) throw new Refusal("There is no name here to rename.");
  const own = withinMacro(text, start);
  if (own) return renameWithinMacro(snapshot, surroundings, text, own, written);
  const context = new RenameContext(snapshot, surroundings, text, start);
  const { name: oldName, declarations, family } = context;
  // Editors without `prepareRename` may offer a destructor's whole name.
  const name = start.source.wordBefore(start.token) === "~" ? written.replace(/^~/, "") : written;
  checkSpelling(name);
  const places = placesOf(context);
  if (name === oldName) return localDraft(snapshot, oldName, name, []);
  const edited = places.flatMap(({ word, doubt }) => (doubt ? [] : word));
  checkAvailable(name, new Set(edited.map(({ path }) => snapshot.viewpoint.isCpp(path))), family.hasMacro);
  refuseMacroName(snapshot, surroundings, text, edited, name);
  refuseReplacedName(context, name);
  refuseLinkedName(context, name);
  const pastingNote = checkIndirectPastes(context);
  const plan: RenamePlan = {
    oldName,
    edits: places.map(({ word: { path, range }, doubt, sharedUsing }) => ({
      path,
      range,
      newText: sharedUsing ? `${oldName}; ${sharedUsing}${name}` : name,
      doubt,
    })),
    homes: declarations.map(({ path, range }) => ({ path, range })),
    isShared: declarations.some(
      ({ local, internal, kind, path }) =>
        !local && !(isSource(path) && (internal || !/^(?:function|variable)$/.test(kind))),
    ),
    notes: [
      family.overloadedAt &&
        `Other overloads of "${oldName}" are renamed too, since the name at ${context.place(family.overloadedAt)} may stand for any of them.`,
      family.declaredAt &&
        `Every "${oldName}" that the macro at ${context.place(family.declaredAt)} declares is renamed.`,
      inactiveNamesakeNote(context, edited, name),
      assemblyNote(context, edited),
      pastingNote,
    ].filter((note) => note !== undefined),
  };
  return {
    plan,
    newName: name,
    texts: textsOf(snapshot, plan.edits),
    reach: reachOf({ snapshot, surroundings, text, declarations, edited }, name),
    hasMethod: declarations.some(({ kind }) => kind === "method"),
    isUnmangled: declarations.some((own) => isUnmangled(snapshot, own)),
  };
}

/** For words that no other file can name. Without a `reach`, there is nothing for the compiler to check. */
function localDraft(
  snapshot: Snapshot,
  oldName: string,
  newName: string,
  words: Word[],
  reach = NO_REACH,
): Draft {
  const edits = words.map(({ path, range }) => ({ path, range, newText: newName }));
  const plan = { oldName, edits, homes: [], isShared: false, notes: [] };
  return { plan, newName, texts: textsOf(snapshot, edits), reach, hasMethod: false, isUnmangled: false };
}

function textsOf(snapshot: Snapshot, edits: RenameEdit[]): Map<string, string> {
  return new Map(edits.map(({ path }) => [path, snapshot.textOf(path) ?? ""]));
}

function wordAt(snapshot: Snapshot, text: Words, at: FilePosition): Word | undefined {
  const word = text.at(at);
  const [target] = word ? [] : targetsOf(snapshot, at);
  if (target && /^operator\b/.test(snapshot.describe(target.id)?.name ?? "")) throw new Refusal(OPERATOR);
  return word;
}

/** The tokens of a macro's parameter or own variable. They are a matter of the one `#define`, whose text tells all. */
function withinMacro(text: Words, start: Word): Word[] | undefined {
  return isMacroParameter(start) ? text.inMacro(start, spellingOf(start)) : macroVariableAt(text, start);
}

function renameWithinMacro(
  snapshot: Snapshot,
  surroundings: Surroundings,
  text: Words,
  words: Word[],
  name: string,
): Draft {
  const [first] = words as [Word];
  const { path } = first;
  const oldName = spellingOf(first);
  const isParameter = isMacroParameter(first);
  if (!surroundings.isOwn(path))
    throw new Refusal(`"${oldName}" is declared outside the project, in ${path}.`);
  checkSpelling(name);
  checkAvailable(name, new Set([!isParameter && snapshot.viewpoint.isCpp(path)]), true);
  if (name === oldName) return localDraft(snapshot, oldName, name, []);
  const taken = text
    .inMacro(first, name)
    .find((word) => isParameter || isMacroParameter(word) || !isQualified(word));
  if (taken)
    throw new Refusal(
      `"${name}" clashes with a name that the macro already has, at ${placeIn(surroundings.root, taken)}.`,
    );
  if (isParameter) return localDraft(snapshot, oldName, name, words);
  refuseMacroName(snapshot, surroundings, text, words, name);
  const reach = reachOf({ snapshot, surroundings, text, declarations: [], edited: words }, name);
  return localDraft(snapshot, oldName, name, words, reach);
}

function placesOf(context: RenameContext): Verdict[] {
  const { surroundings, start, name } = context;
  const places = judge(context).filter(({ word, doubt }) => !doubt || surroundings.isOwn(word.path));
  const edited = places.flatMap(({ word, doubt }) => (doubt ? [] : word));
  checkMacros(context, edited);
  if (!edited.some((word) => locationKey(word) === locationKey(start))) throw context.unknownStart();
  const foreign = edited.find(({ path }) => !surroundings.isOwn(path));
  if (foreign) throw new Refusal(`"${name}" is used outside the project, at ${context.place(foreign)}.`);
  if (context.declarations.length === 0)
    throw new Refusal(`"${name}" is not declared in the project, so it may be a system symbol.`);
  refuseLibrarySwitch(context);
  refuseUnsaved(context, edited);
  return places;
}

/** Unsaved text is parsed in one configuration, and in another the token may name something else. */
function refuseUnsaved(context: RenameContext, edited: Word[]): void {
  const { snapshot, surroundings, family, name } = context;
  const others = new Set(
    snapshot
      .entitiesNamed(nameId(name))
      .flatMap(({ id, kind }) => (family.kinds.has(id) || kind === "constructor" ? [] : id)),
  );
  for (const word of others.size > 0 ? edited : []) {
    const known = word.facts.map(({ entity }) => entity);
    const saved = surroundings.savedAt(word).filter(isConfirmedName);
    if (saved.every(({ entity }) => !others.has(entity) || known.includes(entity))) continue;
    throw new Refusal(
      `"${name}" at ${context.place(word)} means something else in another configuration, which has not seen the file's edits. Save it first.`,
    );
  }
}
