import { groupBy } from "../../base/collections.js";
import { PairMap } from "../../base/pair-map.js";
import { baseTypesOf } from "../clang/classes.js";
import { Visit, type Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import type { Parse, SourceLocation } from "../clang/parse.js";
import { templateArgumentsOf } from "../clang/type-parts.js";
import type { Type } from "../clang/type.js";
import type { AstEntity } from "./entities.js";
import type { Name } from "./facts-builder.js";

const PARAMETERS: number[] = [
  CursorKind.TemplateTypeParameter,
  CursorKind.NonTypeTemplateParameter,
  CursorKind.TemplateTemplateParameter,
  CursorKind.Parameter,
];

/** For an instantiation or a member of one, what it was made from; otherwise the declaration itself. */
export function patternOf(declaration: Cursor): Cursor {
  const template = instantiatedFrom(declaration);
  if (template) return template;
  const { kind } = declaration;
  const isPlainMember =
    kind === CursorKind.Field ||
    kind === CursorKind.Typedef ||
    kind === CursorKind.TypeAlias ||
    kind === CursorKind.EnumConstant ||
    kind === CursorKind.Enum;
  const parent = isPlainMember ? declaration.parent : undefined;
  const parentPattern = parent && patternOf(parent);
  if (!parentPattern || parentPattern === parent) return declaration;
  const members = membersOf(parentPattern).byLocation.get(declaration.location);
  return members?.find((member) => member.kind === kind) ?? declaration;
}

interface Members {
  byLocation: Map<SourceLocation, Cursor[]>;
  destructor: Cursor | undefined;
}

const knownMembers = new WeakMap<Parse, PairMap<Members>>();

/** The children of a class or enum, which are visited once for all its members. */
export function membersOf(record: Cursor): Members {
  let table = knownMembers.get(record.parse);
  if (!table) knownMembers.set(record.parse, (table = new PairMap()));
  let members = record.lookUp(table);
  if (!members) {
    const all = (record.definition ?? record).children.flatMap((member) =>
      member.kind === CursorKind.TypeAliasTemplate ? member.children : member,
    );
    members = {
      byLocation: groupBy(all, ({ location }) => location),
      destructor: all.find(({ kind }) => kind === CursorKind.Destructor),
    };
    record.enter(table, members);
  }
  return members;
}

/**
 * libclang names the template of an explicit specialisation too. An instantiation differs from one
 * in having no place of its own: it stands where its pattern does.
 */
export function instantiatedFrom(declaration: Cursor): Cursor | undefined {
  let template = declaration.template;
  if (!template) return undefined;
  const { location } = declaration.definition ?? declaration;
  let pattern: Cursor | undefined;
  for (; template; template = template.template) {
    if ([template, template.definition, template.canonical].some((at) => at?.location === location))
      pattern = template;
  }
  return pattern;
}

/** The base clause of a class or class template, as it is written. */
export function baseSpecifiersOf(record: Cursor): Cursor[] {
  const bases: Cursor[] = [];
  record.definition?.visit((child) => {
    if (child.kind === CursorKind.BaseSpecifier) bases.push(child);
    return child.kind === CursorKind.Field || child.kind === CursorKind.Method ? Visit.Stop : Visit.Next;
  });
  return bases;
}

/** The direct bases of a class with its template arguments in place. An older libclang gives only those that are an argument. */
export function instantiatedBasesOf(record: Cursor): Cursor[] {
  const { type } = record;
  const written = (): (Type | undefined)[] =>
    baseSpecifiersOf(patternOf(record)).map((specifier) => {
      const base = specifier.type?.canonical;
      const position = /^type-parameter-0-(\d+)$/.exec(base?.spelling ?? "")?.[1];
      const isPrimary = record.template?.kind === CursorKind.ClassTemplate;
      return position && type && isPrimary ? templateArgumentsOf(type)[Number(position)]?.canonical : base;
    });
  return ((type && baseTypesOf(type)) ?? written()).flatMap((base) => base?.declaration ?? []);
}

/** The `requires` clauses and concepts that tell a function from its overloads; empty without any. */
export function constraintsOf(declaration: Cursor): string {
  const code = declaration.print({ initializers: false, attributes: false });
  const constraints = [
    /\brequires\b.*/s.exec(code)?.[0],
    ...(code.match(/[\w:]+(?<!const|static|inline|constexpr) auto\b/g) ?? []),
  ];
  if (
    declaration.kind === CursorKind.FunctionTemplate &&
    !/^template <(?:(?:class|typename) [\w.]+(?:, )?)*>/.test(code)
  ) {
    declaration.visit((child) => {
      if (child.kind !== CursorKind.TemplateTypeParameter) return Visit.Next;
      const concept = /^(?!class\b|typename\b)[\w:]+/.exec(
        child.print({ initializers: false, attributes: false }),
      );
      constraints.push(concept?.[0]);
      return Visit.Next;
    });
  }
  return constraints.filter(Boolean).join("|");
}

/** A function's type as written, with numbers for its parameters, which each declaration may name anew. */
export function typeWithoutNames(declaration: Cursor): string {
  const names = declaration.children.flatMap(({ kind, spelling }) =>
    PARAMETERS.includes(kind) ? spelling : [],
  );
  return (declaration.type?.spelling ?? "").replace(/(?<!\w|\.|->|::)\w+/g, (word) =>
    names.includes(word) ? `$${names.indexOf(word)}` : word,
  );
}

/** `template class Box<int>;` declares nothing new, unlike `template <> class Box<int>`. */
export function isExplicitInstantiation({ file: { source }, first }: Name): boolean {
  for (let token = first; token >= 0 && !/^[;{}]$/.test(source.word(token)); token--) {
    if (source.word(token) === "template") return source.wordAfter(token) !== "<";
  }
  return false;
}

/** A special member that nobody wrote stands at the name of its class. */
export function isCompilerMade({ kind, name, cursor }: AstEntity): boolean {
  const isSpecial = kind === "constructor" || kind === "destructor" || name === "operator=";
  return isSpecial && cursor.location === cursor.parent?.location;
}
