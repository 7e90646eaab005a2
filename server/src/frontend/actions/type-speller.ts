import { baseTypesOf } from "../clang/classes.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind, TypeKind } from "../clang/kinds.js";
import { Access, accessOf, isVariadic, isVolatile, lengthOf } from "../clang/traits.js";
import { elementOf, isSameType, parametersOf, resultOf, templateArgumentsOf } from "../clang/type-parts.js";
import type { Type } from "../clang/type.js";
import { isClass, isFunction, parentsOf } from "./node.js";
import type { Selection } from "./selection.js";

const MARKS: Partial<Record<number, string>> = {
  [TypeKind.Pointer]: "*",
  [TypeKind.LValueReference]: "&",
  [TypeKind.RValueReference]: "&&",
};
const STRINGS: Partial<Record<string, string>> = { char: "", wchar_t: "w", char16_t: "u16", char32_t: "u32" };

export function isReference(type: Type | undefined): boolean {
  const kind = type?.canonical.kind;
  return kind === TypeKind.LValueReference || kind === TypeKind.RValueReference;
}

export function isArray(type: Type | undefined): boolean {
  const kind = type?.canonical.kind;
  return (
    kind === TypeKind.ConstantArray || kind === TypeKind.IncompleteArray || kind === TypeKind.VariableArray
  );
}

/** A number, an enum or a pointer. */
export function isScalar(type: Type | undefined): boolean {
  const kind = type?.canonical.kind ?? 0;
  return (
    (kind >= TypeKind.Bool && kind <= TypeKind.NullPtr) || kind === TypeKind.Enum || kind === TypeKind.Pointer
  );
}

export function isDependent(type: Type): boolean {
  return /type-parameter-|<dependent|\bauto\b/.test(type.canonical.spelling);
}

/**
 * Writes types and names so that they are valid in one scope. libclang prints a type as it was written elsewhere,
 * as in `size_type`, or with the library's private names. All methods give undefined for what cannot be named there.
 */
export class TypeSpeller {
  /** Those whose members need no qualifier, innermost first. */
  private readonly scopes: Cursor[];
  private readonly own: Set<string>;
  private readonly inherited: Set<string>;

  /** `scope` is the innermost declaration around the place. */
  constructor(
    private readonly selection: Selection,
    scope: Cursor | undefined,
    /** Says whether a declaration is known at the place. */
    private readonly isKnown: (declaration: Cursor) => boolean = () => true,
  ) {
    this.scopes = scope ? [scope, ...parentsOf(scope)] : [];
    this.own = new Set(this.scopes.map(({ usr }) => usr));
    const bases = selection.isCpp ? this.scopes.filter(isClass).flatMap(ancestorsOf) : [];
    this.inherited = new Set(bases.map(({ usr }) => usr));
  }

  /** A declaration of `declarator`, such as `x` or `&x`. `isBare` drops the type's own `const` and `volatile`. */
  declare(type: Type | undefined, declarator: string, isBare = false): string | undefined {
    return type && this.spell(type, declarator, isBare ? [] : qualifiersOf(type));
  }

  nameOf(declaration: Cursor, name = declaration.spelling): string | undefined {
    const isLibrarys = /^_[_A-Z]/.test(name) && declaration.parse.isInSystemHeader(declaration.location);
    if (isLibrarys || !/^[^\s(]+$/.test(declaration.spelling) || !this.isKnown(declaration)) return undefined;
    const parent = parentsOf(declaration).find((outer) => !isTransparent(outer));
    if (isFunction(parent)) return this.own.has(parent!.usr) ? name : undefined;
    if (!this.selection.isCpp) return name;
    if (!parent) return this.isHidden(declaration, undefined) ? `::${name}` : name;
    const access = accessOf(declaration);
    const isOpen = this.own.has(parent.usr) || (this.inherited.has(parent.usr) && access !== Access.Private);
    if (isOpen && !this.isHidden(declaration, parent)) return name;
    if (!isOpen && access > Access.Public) return undefined;
    const outer = parent.kind === CursorKind.Namespace ? this.nameOf(parent) : this.declare(parent.type, "");
    return outer && `${outer}::${name}`;
  }

  private spell(type: Type, declarator: string, qualifiers: string[]): string | undefined {
    const { canonical, declaration } = type;
    const { kind } = canonical;
    const around = (name: string | undefined, own = qualifiers): string | undefined =>
      name && this.join([...own, name].join(" "), declarator);
    if (isDependent(type))
      return /\bauto\b|<dependent|type-parameter-|[([]|[*&]$/.test(type.spelling) && !MARKS[kind]
        ? undefined
        : MARKS[kind] && elementOf(type)
          ? this.pointer(type, declarator, qualifiers)
          : around(type.spelling.replace(/^(?:const |volatile )+/, ""));

    const aliased = declaration?.kind === CursorKind.Typedef || declaration?.kind === CursorKind.TypeAlias;
    const target = aliased ? declaration.aliasedType : undefined;
    if (target && !isDependent(target)) {
      const implied = qualifiersOf(target);
      const name = implied.every((one) => qualifiers.includes(one)) ? this.nameOf(declaration!) : undefined;
      const added = qualifiers.filter((one) => !implied.includes(one));
      // `int` says more than `std::vector<int>::value_type`.
      const isOfTemplate = declaration!.parent?.template !== undefined;
      if (name && !isOfTemplate) return around(name, added);
      return this.spell(target, declarator, qualifiers) ?? around(name, added);
    }
    if (MARKS[kind]) return this.pointer(type, declarator, qualifiers);
    const inner = /^[*&]/.test(declarator) ? `(${declarator})` : declarator;
    if (kind === TypeKind.ConstantArray || kind === TypeKind.IncompleteArray) {
      const element = elementOf(type) ?? elementOf(canonical)!;
      const length = kind === TypeKind.ConstantArray ? lengthOf(canonical) : "";
      return this.spell(element, `${inner}[${length}]`, [
        ...new Set([...qualifiers, ...qualifiersOf(element)]),
      ]);
    }
    if (kind === TypeKind.FunctionProto) {
      const parameters = parametersOf(type).map((parameter) => this.declare(parameter, ""));
      if (parameters.includes(undefined) || !canonical.spelling.endsWith(")")) return undefined;
      const list = [...parameters, ...(isVariadic(type) ? ["..."] : [])].join(", ");
      return this.declare(resultOf(type), `${inner}(${list || (this.selection.isCpp ? "" : "void")})`);
    }
    if (kind === TypeKind.Record || kind === TypeKind.Enum) return around(this.tag(type));
    return kind <= TypeKind.NullPtr && kind >= TypeKind.Void ? around(this.builtIn(type)) : undefined;
  }

  private pointer(type: Type, declarator: string, qualifiers: string[]): string | undefined {
    const mark = MARKS[type.canonical.kind]!;
    const own = [...qualifiers, declarator].filter(Boolean).join(" ");
    // A reference to a reference has collapsed only in the canonical type.
    const pointee = elementOf(type);
    return this.declare(pointee && !isReference(pointee) ? pointee : elementOf(type.canonical), mark + own);
  }

  private builtIn(type: Type): string {
    const { selection } = this;
    // Clang has names of its own for the types of `sizeof` and of a difference of pointers.
    const standard = /\b__(size_t|ptrdiff_t)$/.exec(type.spelling)?.[1];
    if (standard === "size_t" && selection.hasHeader("stddef.h")) return standard;
    const name = type.canonical.spelling.replace(/^(?:const |volatile )+/, "");
    if (type.canonical.kind === TypeKind.NullPtr) return selection.isCpp ? "decltype(nullptr)" : "void *";
    return name === "_Bool" && selection.hasHeader("stdbool.h") ? "bool" : name;
  }

  private tag(type: Type): string | undefined {
    const { canonical } = type;
    const declaration = canonical.declaration!;
    const keyword = /^(?:const |volatile )*((?:struct|union|enum) )/.exec(type.spelling)?.[1] ?? "";
    if (!declaration.template || !canonical.spelling.endsWith(">")) {
      const name = this.nameOf(declaration);
      const inC = /\b(?:struct|union|enum) /.exec(canonical.spelling)?.[0] ?? "";
      return name && (this.selection.isCpp ? keyword : inC) + name;
    }
    // The spelling leaves out default arguments, and is the only source of those that are values.
    const printed = lastArguments(canonical.spelling);
    const [written, resolved] = [templateArgumentsOf(type), templateArgumentsOf(canonical)];
    const list = printed.map((text, at) => {
      const [sugared, plain] = [written[at], resolved[at]];
      if (!plain) return text;
      return (
        (sugared && isSameType(sugared.canonical, plain) && this.declare(sugared, "")) ||
        this.declare(plain, "")
      );
    });
    if (list.includes(undefined)) return undefined;
    const string = /^std::(?:\w+::)?basic_(string(?:_view)?)</.exec(
      canonical.spelling.replace(/^const /, ""),
    );
    const prefix = string && list.length === 1 ? STRINGS[list[0]!] : undefined;
    return this.nameOf(
      declaration,
      prefix === undefined ? `${declaration.spelling}<${list.join(", ")}>` : prefix + string![1]!,
    );
  }

  private join(base: string, declarator: string): string {
    const [, marks, rest] = /^([*&]*)(.*)$/s.exec(declarator)!;
    if (!marks || !this.selection.style.pointerBindsLeft) return `${base} ${declarator}`.trimEnd();
    return `${base}${marks} ${rest}`.trimEnd();
  }

  /** Whether a class between the place and `parent` has a member of the same name. */
  private isHidden({ spelling, usr }: Cursor, parent: Cursor | undefined): boolean {
    const end = this.scopes.findIndex((scope) => scope.usr === parent?.usr);
    return this.scopes
      .slice(0, end < 0 ? undefined : end)
      .filter((scope) => isClass(scope) && scope.usr !== usr)
      .some((scope) =>
        scope.children.some((one) => one.isDeclaration && one.spelling === spelling && one.usr !== usr),
      );
  }
}

/** The direct and indirect bases that do not depend on a template's parameters. */
export function ancestorsOf(record: Cursor): Cursor[] {
  const { template, type: own } = record;
  const written = (): (Type | undefined)[] =>
    (record.definition ?? record).children.flatMap(({ kind, type }) =>
      kind === CursorKind.BaseSpecifier ? type : [],
    );
  return ((template && own && baseTypesOf(own)) ?? written()).flatMap((type) => {
    const base = type?.canonical.kind === TypeKind.Record ? type.canonical.declaration : undefined;
    return base && base.usr !== record.usr ? [base, ...ancestorsOf(base)] : [];
  });
}

function qualifiersOf({ canonical }: Type): string[] {
  return [...(canonical.isConst ? ["const"] : []), ...(isVolatile(canonical) ? ["volatile"] : [])];
}

/** Its members are found in the scope around it. */
function isTransparent(scope: Cursor): boolean {
  if (scope.kind === CursorKind.Namespace) return scope.isInlineNamespace || !/^\w/.test(scope.spelling);
  if (scope.kind === CursorKind.Enum) return !scope.isScopedEnum;
  return scope.kind === CursorKind.LinkageSpec || scope.kind === CursorKind.UnexposedDecl;
}

/** Those of the `<…>` that a type's spelling ends in. */
function lastArguments(spelling: string): string[] {
  const found: string[] = [];
  for (let at = spelling.length - 2, end = at + 1, depth = 0; at >= 0 && depth >= 0; at--) {
    depth += Number(">)".includes(spelling[at]!)) - Number("<(".includes(spelling[at]!));
    if (depth > 0 || (depth === 0 && spelling[at] !== ",")) continue;
    found.unshift(spelling.slice(at + 1, end).trim());
    end = at;
  }
  return found.filter(Boolean);
}
