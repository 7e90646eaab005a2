import type { Range } from "./position.js";

/** The same number for one declaration in every translation unit: a 53-bit hash of its key. */
export type EntityId = number;

export type EntityKind =
  | "namespace"
  | "namespace-alias"
  | "class"
  | "struct"
  | "union"
  | "enum"
  | "enumerator"
  | "typedef"
  | "function"
  | "method"
  | "constructor"
  | "destructor"
  | "field"
  | "variable"
  | "parameter"
  | "template-parameter"
  | "concept"
  | "label"
  | "macro"
  | "interface"
  | "property";

export interface Entity {
  id: EntityId;
  name: string;
  kind: EntityKind;
  /** The enclosing namespaces, types and function, as in `geometry::Circle`; empty at file scope. */
  scope: string;
  /** Declared inside a function or a parameter list. */
  local?: true;
  /** Not visible outside its translation unit. */
  internal?: true;
}

/** One place where an entity is declared or defined, with all that hover needs. */
export interface Declaration extends Entity {
  /** The name, or the macro that wrote the declaration. */
  range: Range;
  extent: Range;
  isDefinition: boolean;
  /** The declaration as code, without a body. */
  signature: string;
  /** The comment that documents it, as written, markers included. */
  comment?: string;
  /** Only for entities that have the same one in every unit. */
  usr?: string;
  /** The entity that `scope` names; for a parameter, its function or template. */
  parent?: EntityId;
  /** Base classes, or the methods that this one directly overrides. */
  bases?: EntityId[];
  /** The named type of a variable, a function's result or an alias, behind any pointers. */
  typeEntity?: EntityId;
  /** What `auto` or `decltype` stands for. */
  deducedType?: string;
  /** The type with all aliases resolved, where that reads differently. */
  underlyingType?: string;
  /** A constant's value as code. */
  value?: string;
  /** In bytes. */
  size?: number;
  /** A field's distance from the start of its record, in bits. */
  offset?: number;
  bitWidth?: number;
  /** A macro from the compiler or the command line. It has no place, so `range` is that of a use. */
  predefined?: true;
  deprecated?: true;
  macro?: MacroDefinition;
}

export interface MacroDefinition {
  /** Absent for an object-like macro. A variadic one ends in `...` or `name...`. */
  parameters?: string[];
  /** On one line, without comments. */
  body: string;
}

export function qualifiedName({ scope, name }: Pick<Entity, "scope" | "name">): string {
  return scope ? `${scope}::${name}` : name;
}

/** The innermost name of a scope. */
export function lastPart(scope: string): string {
  return scope.slice(scope.lastIndexOf(":") + 1);
}

export function isFunction(kind: EntityKind | undefined): boolean {
  return kind === "function" || kind === "method" || kind === "constructor" || kind === "destructor";
}

export function isRecord(kind: EntityKind | undefined): boolean {
  return kind === "class" || kind === "struct" || kind === "union" || kind === "interface";
}

export function isType(kind: EntityKind | undefined): boolean {
  return isRecord(kind) || kind === "enum" || kind === "typedef";
}

export function isValue(kind: EntityKind | undefined): boolean {
  return kind === "variable" || kind === "parameter" || kind === "field" || kind === "enumerator";
}
