import { basename } from "node:path";
import type { EntityId } from "../../base/entity.js";
import { macroId } from "../ast/macros.js";
import type { UnitFiles } from "../ast/unit-files.js";
import { Corrections } from "./corrections.js";
import { Need, type Log, type Macro, type Replay, type ReplayedFile } from "./replay.js";
import { COUNTER, Lookup, Op, PACKING, type Slots } from "./script.js";

export interface Refusal {
  reason: string;
  /** The file of the precompiled header that was in the way, if one is known. */
  culprit?: string;
  /** The header is out of date or gone, so no unit can use it. */
  isStale?: boolean;
}

/** A unit's files, replayed in the order that the compiler had and in that of a plain parse. */
export interface Orders {
  slots: Slots;
  files: UnitFiles;
  /** The shared header alone. */
  header: Replay;
  /** What the unit read behind it. */
  behind: Replay;
  plain: Replay;
}

/**
 * Compares what a unit meant behind a shared header with what it means alone. In the project's files, every name
 * must meet the same macro and every use must have its declaration. Library headers may take other branches, unless
 * a macro of the project makes them.
 */
export class OutcomeCheck {
  /** The first difference that was found. */
  refusal: Refusal | undefined;
  /** By path. */
  readonly corrections = new Map<string, Corrections>();
  /** Macros of the shared header that the unit's own files met, and would not have. Undefining them may help. */
  readonly intruders = new Set<string>();

  /** False if a file of the shared header met another macro, which no flag of the unit can change. */
  isCurable = true;

  constructor(private readonly orders: Orders) {
    const { header, behind, plain } = orders;
    for (const [file, log] of plain.logs) {
      if (!file.script.path) continue;
      const parsed = header.logs.get(file) ?? behind.logs.get(file);
      if (!parsed) this.refuse(file, "something else would be read");
      else if (file.script.isLibrary) this.compareBranches(file, log, parsed);
      else {
        if (log.braces !== parsed.braces) this.refuse(file, "other braces would be around the code");
        this.compareNames(file, log, parsed);
        if (header.logs.has(file) && plain.overloads.size > 0) this.compareOverloads(file, log, parsed);
      }
    }
    const reason = plain.failure ?? behind.failure;
    if (reason) this.refusal ??= { reason };
  }

  private refuse(file: ReplayedFile, what: string, culprit = file): void {
    this.refusal ??= {
      reason: `${what} in ${basename(file.script.path)}`,
      culprit: this.orders.header.logs.has(culprit) ? culprit.script.path : undefined,
    };
  }

  private compareBranches(file: ReplayedFile, plain: Log, parsed: Log): void {
    plain.values.forEach((ours, at) => {
      const theirs = parsed.values[at]!;
      if (!theirs || !(ours & ~theirs & 3) || ours >> 2 === theirs >> 2) return;
      this.refuse(
        file,
        `\`#if ${file.script.steps[file.starts.lastIndexOf(at)]!.text}\` would go the other way`,
      );
    });
  }

  private compareNames(file: ReplayedFile, plain: Log, parsed: Log): void {
    const { slots, header } = this.orders;
    const { starts, script } = file;
    let hasMoved = false;
    for (let at = 0, index = 0; at < file.size; at++) {
      const ours = plain.targets[at];
      const theirs = parsed.targets[at];
      const isSame = plain.values[at] === parsed.values[at];
      if (isSame && ours === theirs) continue;
      while (starts[index + 1]! <= at) index++;
      const { op, text, offset, names = [], needs = [], candidates, classes } = script.steps[index]!;
      const item = at - starts[index]!;
      if (item < names.length) {
        const name = slots.names[names[item]! >> 2]!;
        if (isSame && name !== PACKING && this.relink(file, theirs, ours)) {
          hasMoved = true;
          continue;
        }
        if ((names[item]! & 3) === Lookup.Tested && this.retest(file, index, item, plain, parsed)) continue;
        const isIntruder =
          theirs && ours === undefined && header.logs.has(theirs.file) && !header.logs.has(file);
        if (isIntruder && name !== PACKING) this.intruders.add(name);
        else if (header.logs.has(file)) this.isCurable = false;
        else if (ours && ours === theirs) this.addIntrudersIn(ours);
        const what = name === COUNTER ? "may have another value" : "would be defined otherwise";
        this.refuse(file, `${name} ${what}`, isIntruder ? theirs.file : file);
      } else if (op !== Op.Code) this.refuse(file, `\`#if ${text}\` would go the other way`);
      else {
        const entity = needs[2 * (item - names.length)]!;
        const name = slots.names[needs[2 * (item - names.length) + 1]!]!;
        const end = script.steps[index + 1]?.offset ?? Infinity;
        if (plain.values[at] !== Need.Undeclared) {
          if (!classes?.includes(entity)) this.refuse(file, `${name} would be declared earlier`);
        } else if (candidates?.includes(entity))
          this.correct(script.path).unseen.push([slots.ids[entity]!, name, offset, end]);
        else if (!this.isInUnparsedBranch(name))
          this.refuse(file, `${name || "a name"} would not be declared`);
      }
    }
    // All uses of a macro are relinked, so none may have been right.
    const relinks = hasMoved ? this.correct(script.path).macros : undefined;
    if (!relinks) return;
    const names = new Set(
      parsed.targets.filter((macro, at) => macro !== plain.targets[at]).map((macro) => macro?.step.value),
    );
    const stays = (macro: Macro | null | undefined, at: number): unknown =>
      macro && macro === plain.targets[at] && names.has(macro.step.value) && relinks.has(this.idOf(macro));
    if (parsed.targets.some(stays)) this.refuse(file, "a macro would be defined in two ways");
  }

  /** Which macro `defined` has found changes nothing but that reference, if the branch is the same. False if it is not. */
  private retest(file: ReplayedFile, index: number, item: number, plain: Log, parsed: Log): boolean {
    const { slots, header, files } = this.orders;
    const { op, offset, names } = file.script.steps[index]!;
    const start = file.starts[index]!;
    const truth = start + names!.length;
    if (!header.logs.has(file) || op === Op.Include || plain.values[truth] !== parsed.values[truth])
      return false;
    const [ours, theirs] = [plain, parsed].map(({ tested }) => tested.get(start + item));
    // A macro of the command line is declared where it is used.
    if ([ours, theirs].some((macro) => macro && !macro.file.script.path)) return false;
    // Only what the compiler has seen of a library is in the index.
    if (ours?.file.script.isLibrary) return false;
    const { path } = file.script;
    const place = ours && { file: files.precompiledAt(ours.file.script.path), offset: ours.step.offset };
    this.correct(path).tests.push({ offset, name: slots.names[names![item]! >> 2]!, place });
    return true;
  }

  private addIntrudersIn(macro: Macro): void {
    const { slots, header, plain } = this.orders;
    const due = new Set(macro.body);
    for (const slot of due) {
      if (header.macros[slot] && !plain.macros[slot]) this.intruders.add(slots.names[slot]!);
      for (const inner of plain.macros[slot]?.body ?? []) due.add(inner);
    }
  }

  /** Several headers define the likes of `SEEK_SET`, and a source's first lines have a stand-in. False if that is not all. */
  private relink(
    { script: { path } }: ReplayedFile,
    from: Macro | null | undefined,
    to: Macro | null | undefined,
  ): boolean {
    if (!from || !to) return false;
    const [source, target] = [from.file.script.path, to.file.script.path];
    if (!source || !target) return source === target && from.step.text === to.step.text;
    const { offset } = to.step;
    const isUnparsed = this.orders.plain.unparsed.some(
      ({ path: one, start, end }) => one === target && start < offset && offset < end,
    );
    // The index has no macros from the skipped branches of system headers.
    if (isUnparsed && this.orders.files.precompiledAt(target).isSystem) return false;
    const relinks = this.correct(path).macros;
    const [earlier, id] = [relinks.get(this.idOf(from)), this.idOf(to)];
    if (this.idOf(from) !== id) relinks.set(this.idOf(from), id);
    return (earlier ?? id) === id;
  }

  private correct(path: string): Corrections {
    return this.corrections.get(path) ?? this.corrections.set(path, new Corrections()).get(path)!;
  }

  private idOf({ file, step: { offset, value } }: Macro): EntityId {
    const { files, slots } = this.orders;
    return macroId({ file: files.precompiledAt(file.script.path), offset }, slots.names[value]!);
  }

  /** Several library headers declare the likes of `off_t`, each unless another has. */
  private isInUnparsedBranch(name: string): boolean {
    const { plain, files } = this.orders;
    const word = /^\w+$/.test(name) ? new RegExp(`\\b${name}\\b`) : undefined;
    return plain.unparsed.some(({ path, start, end }) =>
      word?.test(files.precompiledAt(path).textAt(start, end - start)),
    );
  }

  /** A call in the shared header has not seen the functions that the unit declares before including it. */
  private compareOverloads(file: ReplayedFile, log: Log, parsed: Log): void {
    const { slots, header, plain } = this.orders;
    const isBefore = (time: number | undefined, limit: number): boolean => !!time && time < limit;
    file.script.steps.forEach(({ calls }, at) => {
      for (const [called, name, scope] of calls ?? []) {
        const isMissed = plain.overloads.get(name)?.some(
          ([other, , home]) =>
            other !== called &&
            // The function that was chosen hides those of the namespaces around its own.
            home.startsWith(scope) &&
            isBefore(plain.declaredAt[other], log.times[at]!) &&
            !isBefore(header.declaredAt[other], parsed.times[at]!),
        );
        if (isMissed) this.refuse(file, `${slots.names[name]} would have other overloads`);
      }
    });
  }
}
