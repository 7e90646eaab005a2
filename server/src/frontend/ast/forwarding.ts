import { memoize } from "../../base/collections.js";
import { Role } from "../../base/facts.js";
import { literalPattern } from "../../base/patterns.js";
import { typeArgumentsOf } from "../clang/calls.js";
import { Visit, type Cursor } from "../clang/cursor.js";
import { SymbolRole } from "../clang/indexing.js";
import { CursorKind } from "../clang/kinds.js";
import type { SourceLocation } from "../clang/parse.js";
import type { AstEntity } from "./entities.js";
import { nameAt, type FactsBuilder } from "./facts-builder.js";
import { inheritedBy } from "./inherited-constructors.js";
import { instantiatedFrom, isCompilerMade } from "./templates.js";
import type { Span, UnitFile } from "./unit-files.js";
import type { UnitScan, Use } from "./unit-scan.js";

/** `make_shared` of libstdc++ needs 7. */
const MAX_DEPTH = 12;
/** In a USR, a class or enum as an argument that is not the standard library's. */
const NON_STD_ARGUMENT = /\$(?!@N@(?:std|__gnu_cxx)@)/;
const PASSES_ARGUMENTS = /\.\.\.|\bforward\s*</;
const NO_ARGUMENTS = /^[^({]*(?:[({]\s*[)}])?$/;

/** Makes a call of `make_unique`, `emplace_back` or any such factory a reference to the constructor that it reaches. */
export function recordForwardedCalls(scan: UnitScan, builder: FactsBuilder): void {
  const follower = new Follower(scan);
  for (const { roles, cursors, file, offset, holder, entity } of scan.of(builder.file).uses) {
    const cursor = cursors?.[0];
    if (!cursor || !(roles & SymbolRole.Call) || !entity.usr.includes(">")) continue;
    const isExpanded = scan.of(file).macros.has(offset);
    const constructors = follower.constructorsBehind(cursor.referenced, 0);
    const asked = constructors.length > 0 ? typesAskedOf(cursor.referenced!) : [];
    for (const {
      entity: { id, kind },
    } of constructors.filter(({ made }) => asked.includes(made))) {
      builder.add(nameAt(file, file.source.tokens.indexFrom(offset)), {
        entity: id,
        kind,
        roles: Role.Call | Role.Implicit | Role.Forwarded | (isExpanded ? Role.Expanded : 0),
        container: holder.function?.id,
      });
    }
  }
}

/**
 * The names in the template arguments of a factory and its class. Any other constructor is a detail of its body. A pack
 * holds the types of what is forwarded, and not of what is made.
 */
function typesAskedOf(factory: Cursor): string[] {
  const own = typeArgumentsOf(factory)?.map(({ canonical }) => canonical.spelling);
  const texts = own ? [...own, factory.parent?.usr] : [factory.usr];
  return texts.join(" ").split(/[^\p{L}\p{N}_]+/u);
}

/** The calls in a file that may reach a constructor of the project's through a function whose body was skipped. */
export function possibleFactoryCalls(scan: UnitScan, file: UnitFile): Use[] {
  const mayForward = memoize(({ cursor }: AstEntity): boolean => {
    const pattern = cursor.definition ?? cursor;
    const [start, body] = [scan.files.placeOf(pattern.extent[0]), bodyOf(scan, pattern)];
    if (!start) return false;
    // A function that is defined elsewhere is judged by its parameters.
    if (!body) return pattern.print({ initializers: false, attributes: false }).includes("&&");
    return forwardingTest(pattern, start.file).test(start.file.source.bytes.slice(start.offset, body[1]));
  });
  return scan.of(file).uses.filter(({ roles, cursors, entity, file: holder }) => {
    if (holder !== file || !cursors || !(roles & SymbolRole.Call) || !entity.usr.includes(">")) return false;
    return mayForward(entity) && NON_STD_ARGUMENT.test(cursors[0]!.referenced?.usr ?? "");
  });
}

/** Where a function's body is written. libclang takes a function whose body was skipped for a mere declaration. */
export function bodyOf(scan: UnitScan, declaration: Cursor): Span | undefined {
  const name = scan.files.placeOf(declaration.location);
  if (!name) return undefined;
  const { source } = name.file;
  const { tokens } = source;
  let token = tokens.indexFrom(name.offset);
  if (source.word(token) === "operator") token += 2;
  while (token < tokens.count && !/^[{;=]$/.test(source.word(token)))
    token = (source.closing(token) ?? token) + 1;
  const end = source.word(token) === "{" ? source.closing(token) : undefined;
  return end === undefined ? undefined : [tokens.start(token), tokens.end(end)];
}

/** Matches a call that passes a template's arguments on, or in the project's own code makes one of its types. */
function forwardingTest(pattern: Cursor, file: UnitFile): RegExp {
  const types = file.isSystem
    ? []
    : pattern.children.filter(({ kind }) => kind === CursorKind.TemplateTypeParameter);
  const names = types.map(({ spelling }) => spelling).filter((name) => /^\w+$/.test(name));
  const makesType = names.map((name) => `|\\b${name}\\s*(?:[({;]|$)|<${name}>\\(`).join("");
  return new RegExp(PASSES_ARGUMENTS.source + makesType);
}

/** Matches a call that has one of the function's parameters as a whole argument. Undefined if there are none. */
function parameterTest(pattern: Cursor): RegExp | undefined {
  const names = (pattern.definition ?? pattern).children.flatMap(({ kind, spelling }) =>
    kind === CursorKind.Parameter ? literalPattern(spelling || "?") : [],
  );
  return names.length > 0
    ? new RegExp(`(?:^|[({,])\\s*(?:${names.join("|")})\\s*(?:$|[,)}]|\\.\\.\\.)`)
    : undefined;
}

/** A constructor, and the name of the class that it makes, which differs if that has inherited it. */
interface Reached {
  entity: AstEntity;
  made: string;
}

interface Tests {
  forwards: RegExp;
  passesParameter: RegExp | undefined;
}

class Follower {
  private readonly reached = new Map<number, Reached[]>();
  private readonly tests = new Map<SourceLocation, Tests | undefined>();

  constructor(private readonly scan: UnitScan) {}

  constructorsBehind(callee: Cursor | undefined, depth: number): Reached[] {
    if (!callee?.isDeclaration || depth > MAX_DEPTH) return [];
    let found = this.reached.get(callee.address);
    if (found) return found;
    this.reached.set(callee.address, (found = []));
    const definition = callee.definition;
    const tests = definition && this.testsFor(definition);
    if (!tests) return found;
    const { forwards, passesParameter } = tests;
    definition.visit((node) => {
      const text = node.kind === CursorKind.CallExpr ? this.textOf(node) : "";
      if (!forwards.test(text)) return Visit.Descend;
      // A function without parameters forwards them by passing nothing.
      if (!(passesParameter ?? NO_ARGUMENTS).test(text)) return Visit.Descend;
      const target = node.referenced;
      const entity =
        target?.kind === CursorKind.Constructor
          ? this.scan.entities.of(inheritedBy(target) ?? target)
          : undefined;
      if (entity && this.isConstructorOfArgument(entity, node))
        found.push({ entity, made: target!.parent?.spelling ?? "" });
      else found.push(...this.constructorsBehind(target, depth + 1));
      return Visit.Descend;
    });
    return found;
  }

  /** The factory's own helpers are named in its text, while the type that it is asked for is not. */
  private isConstructorOfArgument(entity: AstEntity, call: Cursor): boolean {
    const place = this.scan.files.placeOf(entity.cursor.location);
    if (!place || place.file.isSystem || isCompilerMade(entity)) return false;
    return !this.textOf(call).split(/[({<]/, 1)[0]!.split("::").includes(entity.name);
  }

  /** What the text of a call matches if it forwards. Undefined if the function is no instantiation or has no such call. */
  private testsFor(definition: Cursor): Tests | undefined {
    const { location } = definition;
    if (this.tests.has(location)) return this.tests.get(location);
    const pattern = instantiatedFrom(definition);
    const file = this.scan.files.placeOf(location)?.file;
    const forwards = pattern && file && forwardingTest(pattern, file);
    const tests = forwards?.test(this.textOf(definition))
      ? { forwards, passesParameter: parameterTest(pattern!) }
      : undefined;
    this.tests.set(location, tests);
    return tests;
  }

  private textOf(node: Cursor): string {
    const [start, end] = node.extent.map((location) => this.scan.files.placeOf(location));
    return start && start.file === end?.file ? start.file.source.bytes.slice(start.offset, end.offset) : "";
  }
}
