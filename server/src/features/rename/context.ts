import { preferring } from "../../base/collections.js";
import {
  isFunction,
  qualifiedName,
  type Declaration,
  type EntityId,
  type EntityKind,
} from "../../base/entity.js";
import { nameId, Role, type Occurrence } from "../../base/facts.js";
import type { Location } from "../../base/position.js";
import type { Found, Snapshot } from "../../index/snapshot.js";
import { direct, targetsOf } from "../targets.js";
import { Family } from "./family.js";
import { Meanings } from "./meanings.js";
import { isReserved } from "./names.js";
import { entitiesInSignature } from "./qt.js";
import { placeIn, Refusal } from "./refusal.js";
import { entitiesOfPath, oldStyleParameterAt, usingBefore } from "./syntax.js";
import { isInactive, isPlaceholder, spellingOf, type Word, type Words } from "./words.js";

export const OPERATOR = "An operator cannot be renamed.";

/** What the index does not tell of the project. */
export interface Surroundings {
  root: string;
  /** False for the files of the system and of other people's libraries. */
  isOwn: (path: string) => boolean;
  /** Every file that the build reads. */
  files(): string[];
  /** The first error of a unit that reads the file. */
  errorAround(path: string): string | undefined;
  /** For a place in an edited file, what other configurations had there when it was saved. */
  savedAt(place: Location): Occurrence[];
  /** Whether the command of a unit that reads one of the files defines the macro. */
  isPredefined(name: string, paths: string[]): boolean;
}

/** The symbol under the cursor, with all that must share its name and every token that spells that. */
export class RenameContext {
  readonly name: string;
  readonly meanings: Meanings;
  readonly family: Family;
  readonly declarations: Found<Declaration>[];

  /** Throws a `Refusal` if the word names nothing that is the project's to rename. */
  constructor(
    readonly snapshot: Snapshot,
    readonly surroundings: Surroundings,
    readonly text: Words,
    readonly start: Word,
  ) {
    const name = (this.name = spellingOf(start));
    if (name === "operator") throw new Refusal(OPERATOR);
    const isDeclared = start.facts.some(({ kind, roles }) => kind && !(roles & (Role.Link | Role.Implicit)));
    const isCpp = snapshot.viewpoint.isCpp(start.path);
    if (!isDeclared && (isReserved(name, isCpp) || (isCpp && /^(?:override|final)$/.test(name))))
      throw new Refusal(`"${name}" is a keyword.`);
    this.meanings = new Meanings(snapshot, text, name);
    const target = this.target();
    this.refuseForeign([...snapshot.declarationsOf(target.id)], false);
    this.family = new Family(this.meanings, target);
    this.declarations = this.family.declarations();
    this.refuseForeign(this.declarations, true);
    const { undecided } = this.family;
    if (undecided) {
      throw new Refusal(
        `Which function the "${name}" at ${this.place(undecided)} overrides or befriends depends on a template's arguments.`,
      );
    }
  }

  place(location: Location): string {
    return placeIn(this.surroundings.root, location);
  }

  /** As in `the method Circle::area (shapes.h:12)`. */
  title(id: EntityId): string {
    const found = this.snapshot.describe(id);
    if (!found) return "a local of the same name";
    const name = found.local ? found.name : qualifiedName(found);
    return `the ${found.kind.replace("-", " ")} ${name}${found.predefined ? "" : ` (${this.place(found)})`}`;
  }

  private target(): { id: EntityId; kind: EntityKind } {
    const { snapshot, start, name } = this;
    const [namesake] = snapshot.entitiesNamed(nameId(name));
    // In a macro's body, the expansions tell.
    if (namesake && this.meanings.of(start).length === 0) this.meanings.cover(namesake.id);
    const known = preferring(this.meanings.of(start), ({ roles }) => !(roles & Role.Candidate));
    const overloads = known.filter(({ kind, roles }) => isFunction(kind) && !(roles & Role.Primary));
    if (usingBefore(start) && new Set(overloads.map(({ entity }) => entity)).size > 1)
      throw new Refusal(`"${name}" stands for several overloads here. Start at the one that you mean.`);
    if (known[0]) return { id: known[0].entity, kind: known[0].kind };
    const written = oldStyleParameterAt(snapshot, start) ?? entitiesOfPath(snapshot, this.text, start)[0];
    if (written) return written;
    const quoted = entitiesInSignature(snapshot, start) ?? [];
    if (quoted.length === 1) return snapshot.describe(quoted[0]!)!;
    const targets = direct(targetsOf(snapshot, { path: start.path, position: start.range.start }));
    const guess = targets.find(({ id, kind }) => kind && (snapshot.describe(id)?.name ?? name) === name);
    if (guess) return { id: guess.id, kind: guess.kind! };
    const piece = start.facts.find(({ roles }) => roles & (Role.Link | Role.Pasted | Role.MacroBody));
    if (isPlaceholder(start))
      throw new Refusal(`"${name}" is only a piece of the names that its macro pastes.`);
    const made = this.meanings.calls
      .around(start)
      .flatMap(({ path, range }) => snapshot.occurrencesAt(path, range.start))
      .flatMap(({ entity, roles }) => (roles & Role.Expanded && roles & Role.Declaration ? entity : []));
    const whole = [...targets.map(({ id }) => id), piece?.entity ?? 0, ...made]
      .map((id) => snapshot.describe(id)?.name)
      .find((other) => other !== name && other?.includes(name));
    if (whole)
      throw new Refusal(`"${name}" is only a piece here: a macro pastes it into the name "${whole}".`);
    throw this.unknownStart();
  }

  unknownStart(): Refusal {
    const { macro, facts } = this.start;
    const guessed = facts.filter(({ roles }) => roles & Role.Unconfirmed);
    if (macro && guessed.some(({ kind, roles }) => kind === "variable" || roles & Role.Declaration))
      return new Refusal(
        `"${this.name}" is a name that the macro ${spellingOf(macro)} declares in its callers, and the compiler does not report its uses.`,
        true,
      );
    const why = isInactive(this.start)
      ? "No configuration compiles this code, so"
      : this.start.macro
        ? "The compiler has not resolved this name in any expansion of its macro, so"
        : "The compiler has not resolved this name, so";
    return new Refusal(
      `${why} what "${this.name}" means here would be a guess. Start at its declaration.`,
      true,
    );
  }

  private refuseForeign(declarations: Found<Declaration>[], areRelatives: boolean): void {
    const { name, surroundings } = this;
    for (const declaration of declarations) {
      const { id, kind, path, row, predefined, usr, scope } = declaration;
      const subject = areRelatives ? `"${name}" must keep the name of ${this.title(id)}, which` : `"${name}"`;
      if (predefined) throw new Refusal(`${subject} is defined by the compiler or its command line.`);
      if (row.declarationsOnly || !surroundings.isOwn(path)) {
        const where = row.declarationsOnly
          ? "is a system symbol, declared in"
          : "is declared outside the project, in";
        throw new Refusal(`${subject} ${where} ${path}.`);
      }
      if (kind === "function" && name === "main" && !scope)
        throw new Refusal('"main" is where the program starts, so the system needs that name.');
      if (usr?.startsWith("c:objc(") && (kind === "method" || kind === "property"))
        throw new Refusal("Objective-C methods and properties cannot be renamed.");
    }
  }
}
