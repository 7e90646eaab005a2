import type { Declaration, EntityId, EntityKind } from "./entity.js";
import { hash53 } from "./hash.js";
import type { Position, Range } from "./position.js";

/** Bits that say what an occurrence is. They are stored, so their values never change. */
export const Role = {
  /** Set on definitions too. */
  Declaration: 1 << 0,
  Definition: 1 << 1,
  Read: 1 << 2,
  Write: 1 << 3,
  Call: 1 << 4,
  Address: 1 << 5,
  /** The entity is used here without being named, as a constructor is by `Shape s(1)`. */
  Implicit: 1 << 6,
  /** The range is a macro whose expansion names the entity. */
  Expanded: 1 << 7,
  /** In the replacement text of a `#define`. */
  MacroBody: 1 << 8,
  /** A dependent name that means this entity in some instantiation. */
  Instantiated: 1 << 9,
  /** Found by reading the text, not by the compiler. */
  Unconfirmed: 1 << 10,
  /** In a branch that the preprocessor skipped. */
  Inactive: 1 << 11,
  /** Leads to the entity, as `override` does, but is not listed among its references. */
  Link: 1 << 12,
  /** A link that stands for the entity's type: the `auto` of a variable. */
  TypeOf: 1 << 13,
  /** An unresolved name after `.` or `->`. */
  Member: 1 << 14,
  /** An unresolved name after `struct`, `union`, `class` or `enum`. */
  Tag: 1 << 15,
  /** A call that is dispatched at run time. */
  Virtual: 1 << 16,
  /** A definition that another one may replace at link time. */
  Weak: 1 << 17,
  /** One of the overloads that a dependent call may pick. If unresolved, a selector, which any method can have. */
  Candidate: 1 << 18,
  /** In a conditional directive or `#undef`, where a name can only be a macro. */
  Directive: 1 << 19,
  /** Only in the entity-to-files table: the file declares something that extends or overrides the entity. */
  Extended: 1 << 20,
  /** An unresolved name after `::`. */
  Qualified: 1 << 21,
  /** An unresolved name that is a whole argument of what may be a macro, so perhaps only pasted or quoted. */
  Argument: 1 << 22,
  /** A constructor that is reached through the factory called here. */
  Forwarded: 1 << 23,
  /** The template of the specialisation that is named here. */
  Primary: 1 << 24,
  /** An unresolved name that a macro pastes together from the argument here, in case it is another macro. */
  Pasted: 1 << 25,
  /** A global name in assembly, stored by its spelling. It means whatever has C linkage and that name. */
  Symbol: 1 << 29,
  /** Only in the entity-to-files table: the entity is an end of one of the file's flows. */
  Flow: 1 << 26,
} as const;

/** The roles that say what is done with a value or function. */
export const ACCESS = Role.Read | Role.Write | Role.Call | Role.Address;

export interface Occurrence {
  /** For an unresolved reference, which has no `kind`, the `nameId` of its spelling. */
  entity: EntityId;
  kind?: EntityKind;
  range: Range;
  roles: number;
  /** The enclosing function. Where only tokens were read: that, else the class, perhaps by `nameId`, or the macro. */
  container?: EntityId;
  /** For an unresolved reference: where the name before its `.`, `->` or `::` starts. */
  receiver?: Position;
}

/** The id of an unresolved reference, of which only the spelling is known. It is resolved at query time. */
export function nameId(name: string): EntityId {
  return hash53(name, 0, 1);
}

/** The id of a global label in assembly, as opposed to that of the C declaration that it defines. */
export function assemblyId(name: string): EntityId {
  return hash53(`asm ${name}`);
}

export interface Include {
  /** The header's name with its quotes or angle brackets. */
  range: Range;
  path: string;
}

/** What can have a function as its value. Without a `part`, the entity is a field or a variable. No flow starts at a local. */
export interface Slot {
  entity: EntityId;
  /**
   * Of a function: the position of a parameter, its `result`, whatever it `calls` through a pointer, its `address`, or
   * a `lambda` that calls it.
   */
  part?: number | "result" | "calls" | "address" | "lambda";
}

/** At `range`, the functions in one slot are given to another. */
export interface Flow {
  range: Range;
  from: Slot;
  to: Slot;
}

/** What a parse learnt about one file. */
export interface FileFacts {
  path: string;
  contentHash: string;
  occurrences: Occurrence[];
  declarations: Declaration[];
  includes: Include[];
  inactive: Range[];
  flows?: Flow[];
  /** A system header, of which only declarations are recorded. */
  declarationsOnly: boolean;
}

/** A path that a parse depends on, and what was there. */
export interface Input {
  path: string;
  contentHash: string;
}

/** One meaning of a file's text. Units in which the file means the same share it. */
export interface Variant extends Input {
  fingerprint: string;
}

/** The content hash of a path with nothing at it. A unit depends on that when a header there would be found. */
export const ABSENT = "absent";
