import { isFunction, isValue } from "../../base/entity.js";
import type { Slot } from "../../base/facts.js";
import { argumentsOf, isSameNode } from "../clang/calls.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind, TypeKind } from "../clang/kinds.js";
import type { Type } from "../clang/type.js";
import type { Definition, Step } from "./definitions.js";
import type { AstEntity } from "./entities.js";
import { fieldsInitialisedBy } from "./list-members.js";
import { signalConnectedBy } from "./qt-connections.js";
import type { UnitScan } from "./unit-scan.js";

/** A `Slot` that may still be a local. */
export interface End {
  entity: AstEntity;
  part?: Slot["part"];
}

/** What an expression does with one of its operands: it gives it to `ends`, and perhaps has it as its own value. */
interface Outcome {
  ends?: (End | undefined)[];
  goesOn?: boolean;
}

/** A function's parameter list or a lambda, and not the other parentheses that a type's name can have. */
const SPELLS_FUNCTION = /[ *&]\((?!unnamed|anonymous|[*&]\)\[)|\(lambda at/;
const WRAPPING: number[] = [CursorKind.UnexposedExpr, CursorKind.ParenExpr, CursorKind.UnaryOperator];

/** Whether the type is a function, or a pointer, array, wrapper, container or iterator that leads to one. */
export function holdsFunctions(type: Type | undefined): boolean {
  const canonical = type?.canonical;
  return !!canonical && !isArithmetic(canonical) && SPELLS_FUNCTION.test(canonical.spelling);
}

/** Follows a value in one definition up through the expressions around it, to where it is stored, passed or called. */
export class Sinks {
  private readonly calls: End;
  private readonly listed = new Map<Cursor, (Cursor | undefined)[]>();

  constructor(
    private readonly scan: UnitScan,
    private readonly definition: Definition,
  ) {
    this.calls = { entity: definition.entity, part: "calls" };
  }

  /** `isNamed` says that the value is a function's own name. */
  of(start: Step, isNamed: boolean): End[] {
    const found: (End | undefined)[] = [];
    for (let step = start; step.parent; step = step.parent) {
      const { ends = [], goesOn } = this.outcomeOf(step, step.parent.node, isNamed);
      found.push(...ends);
      if (!goesOn) break;
    }
    return found.filter((end) => end !== undefined);
  }

  /** A parameter of the definition is known by its position, which all declarations share. */
  endOf(value: AstEntity | undefined): End | undefined {
    if (!value || !isValue(value.kind)) return undefined;
    const { entity, cursor } = this.definition;
    const { location } = value.cursor;
    const position =
      value.kind === "parameter" ? argumentsOf(cursor).findIndex((one) => one.location === location) : -1;
    return position < 0 ? { entity: value } : { entity, part: position };
  }

  /** Undefined for a call through a pointer. For `find(key)(1)` too, where libclang gives `find`. */
  calleeOf(call: Cursor): AstEntity | undefined {
    const callee = this.scan.entities.of(call.referenced);
    if (!callee || !isFunction(callee.kind)) return undefined;
    if (callee.kind === "constructor" || !holdsFunctions(callee.cursor.resultType)) return callee;
    const [first] = call.children;
    let inner = first;
    while (inner && WRAPPING.includes(inner.kind)) [inner] = inner.children;
    const isOfResult =
      inner?.kind === CursorKind.CallExpr && !argumentsOf(call).some((one) => isSameNode(one, first!));
    return isOfResult ? undefined : callee;
  }

  private outcomeOf(step: Step, outer: Cursor, isNamed: boolean): Outcome {
    const { index, siblings } = step;
    const isLast = index === siblings.length - 1;
    switch (outer.kind) {
      case CursorKind.Variable:
      case CursorKind.Field:
      case CursorKind.Parameter:
      case CursorKind.UnexposedDecl:
        return { ends: isLast ? this.declaredBy(outer) : [] };
      case CursorKind.ForRangeStmt:
        return { ends: siblings.filter((one) => one.isDeclaration).flatMap((one) => this.declaredBy(one)) };
      case CursorKind.Constructor:
        return { ends: [this.endOf(this.scan.entities.of(siblings[index - 1]?.referenced))] };
      case CursorKind.ReturnStmt:
        return { ends: isInInnerFunction(step) ? [] : [{ entity: this.definition.entity, part: "result" }] };
      case CursorKind.InitListExpr:
        return this.inList(step, outer);
      case CursorKind.CallExpr:
      case CursorKind.ObjCMessageExpr:
        return this.inCall(step, outer, isNamed);
      case CursorKind.BinaryOperator:
        if (isAssignment(outer, siblings[0]!))
          return isLast ? { ends: [this.placeOf(siblings[0]!)], goesOn: true } : {};
        return { goesOn: outer.spelling === "," ? isLast : !isNumber(outer) };
      case CursorKind.MemberRefExpr:
        return { goesOn: this.isPartOfWrapper(outer) };
      // A function that is a template's argument.
      case CursorKind.DeclRefExpr:
        return { ends: isNamed ? [this.calls] : [] };
      case CursorKind.ConditionalOperator:
        return { goesOn: index > 0 };
      case CursorKind.ArraySubscriptExpr:
        return { goesOn: index === 0 };
      case CursorKind.CompoundStmt:
        return { goesOn: isLast && step.parent!.parent?.node.kind === CursorKind.StmtExpr };
      case CursorKind.UnaryOperator:
        return { goesOn: !isNumber(outer) };
      case CursorKind.UnexposedExpr:
        return { goesOn: outer.type?.kind !== TypeKind.Bool };
      case CursorKind.GenericSelectionExpr:
        return { goesOn: index > 0 && step.node.type?.spelling === outer.type?.spelling };
      case CursorKind.SizeOfExpr:
      case CursorKind.LambdaExpr:
        return {};
      default:
        return { goesOn: outer.isExpression && isLast };
    }
  }

  /** A structured binding declares its names too. */
  private declaredBy(declaration: Cursor): (End | undefined)[] {
    const bindings = declaration.kind === CursorKind.UnexposedDecl ? declaration.children : [];
    return [declaration, ...bindings.filter(({ isDeclaration }) => isDeclaration)].map((one) =>
      this.endOf(this.scan.entities.of(one)),
    );
  }

  /** The items of an array or a library's class belong to whatever the list initialises. */
  private inList({ siblings, index }: Step, list: Cursor): Outcome {
    if (!this.listed.has(list)) this.listed.set(list, fieldsInitialisedBy(list, siblings));
    const field = this.scan.entities.of(this.listed.get(list)![index]);
    const isOwn = field?.name && !(this.isLibrary(field) && holdsFunctions(list.type));
    return isOwn ? { ends: [{ entity: field }] } : { goesOn: true };
  }

  private inCall({ node, index, siblings }: Step, call: Cursor, isNamed: boolean): Outcome {
    const { calls } = this;
    const given = argumentsOf(call);
    const at = given.findIndex((argument) => isSameNode(argument, node));
    const callee = this.calleeOf(call);
    if (at < 0) {
      if (!callee) return { ends: index === 0 ? [calls] : [] };
      // Either the callee's own name, or a method of a container.
      return { goesOn: !isNamed && holdsFunctions(call.type) };
    }
    const signal = signalConnectedBy(this.scan, call, given);
    if (signal) return { ends: at > 1 ? [{ entity: signal, part: "calls" }, calls] : [] };
    if (!callee) return { ends: isNamed || holdsFunctions(node.type) ? [calls] : [] };

    const isOperator = /^operator\b/.test(callee.name);
    // A member operator has its object as the first argument.
    const position =
      isOperator && callee.kind === "method" && isSameNode(siblings[0]!, given[0]!) ? at - 1 : at;
    if (position < 0)
      return callee.name === "operator()" ? { ends: [calls] } : { goesOn: holdsFunctions(call.type) };
    const object = callee.kind !== "method" ? undefined : position < at ? given[0] : siblings[0]!.children[0];
    const passed = isNamed ? calls : undefined;
    const parameter = this.isLibrary(callee) ? undefined : { entity: callee, part: position };
    if (holdsFunctions(object?.type)) return { ends: [this.placeOf(object!), parameter] };
    // As the constructor of `std::function`, `std::move` and `std::bind` do, it gives back what it gets.
    if (
      (callee.kind === "constructor" || !parameter) &&
      holdsFunctions(call.type) &&
      callee.usr.includes(">")
    )
      return { ends: [parameter], goesOn: true };
    if (parameter) return { ends: [parameter, passed] };
    // What a library does with a callback cannot be seen, so the call counts as running it.
    return { ends: [passed ?? (!isOperator && holdsFunctions(node.type) ? calls : undefined)] };
  }

  /** The variable or field that an expression such as `dev->hooks[i]` is, or is an item of. */
  private placeOf(node: Cursor): End | undefined {
    const { kind } = node;
    if (kind === CursorKind.DeclRefExpr || (kind === CursorKind.MemberRefExpr && !this.isPartOfWrapper(node)))
      return this.endOf(this.scan.entities.of(node.referenced));
    const { children } = node;
    const isFirst =
      kind === CursorKind.ArraySubscriptExpr ||
      kind === CursorKind.CallExpr ||
      kind === CursorKind.BinaryOperator;
    const inner = children.at(isFirst || kind === CursorKind.MemberRefExpr ? 0 : -1);
    return inner?.isExpression ? this.placeOf(inner) : undefined;
  }

  /** As the `second` of a pair that holds a function, or the `at` of a container of them. */
  private isPartOfWrapper(member: Cursor): boolean {
    const entity = this.scan.entities.of(member.referenced);
    return entity !== undefined && this.isLibrary(entity) && holdsFunctions(member.children[0]?.type);
  }

  private isLibrary({ cursor }: AstEntity): boolean {
    return this.scan.files.placeOf(cursor.location)?.file.isSystem !== false;
  }
}

/** An older libclang does not spell operators, but any other than an assignment converts its left side to a value. */
function isAssignment({ spelling }: Cursor, left: Cursor): boolean {
  return spelling ? spelling === "=" : left.kind !== CursorKind.UnexposedExpr && !isNumber(left);
}

function isNumber({ type }: Cursor): boolean {
  return !type || isArithmetic(type.canonical);
}

function isArithmetic({ kind }: Type): boolean {
  return kind >= TypeKind.Void && kind <= TypeKind.LastArithmetic;
}

/** Whether the step is in a lambda, a block or a local class. */
function isInInnerFunction({ parent }: Step): boolean {
  for (let step = parent; step?.parent; step = step.parent) {
    const { kind } = step.node;
    if (kind === CursorKind.LambdaExpr || kind === CursorKind.BlockExpr || kind === CursorKind.Method)
      return true;
  }
  return false;
}
