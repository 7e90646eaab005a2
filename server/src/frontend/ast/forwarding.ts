import { memoize } from "../../base/collections.js";
import { Role } from "../../base/facts.js";
import { Visit, type Cursor } from "../clang/cursor.js";
import { SymbolRole } from "../clang/indexing.js";
import { CursorKind } from "../clang/kinds.js";
import type { SourceLocation } from "../clang/parse.js";
import type { AstEntity } from "./entities.js";
import { nameAt, type FactsBuilder } from "./facts-builder.js";
import { instantiatedFrom, isCompilerMade } from "./templates.js";
import type { UnitScan, Use } from "./unit-scan.js";

/** `make_shared` of libstdc++ needs 7. */
const MAX_DEPTH = 12;
/** In a USR, a class or enum as an argument that is not the standard library's. */
const NON_STD_ARGUMENT = /\$(?!@N@(?:std|__gnu_cxx)@)/;
const PASSES_ARGUMENTS = /\.\.\.|\bforward\s*</;

/** Makes a call of `make_unique`, `emplace_back` or any such factory a reference to the constructor that it reaches. */
export function recordForwardedCalls(scan: UnitScan, builder: FactsBuilder): void {
  const follower = new Follower(scan);
  for (const { roles, cursors, file, offset, holder, entity } of scan.of(builder.file).uses) {
    const cursor = cursors?.[0];
    if (
      !cursor ||
      !(roles & SymbolRole.Call) ||
      !entity.usr.includes(">") ||
      !builder.covers({ file, offset })
    )
      continue;
    const isExpanded = scan.of(file).macros.has(offset);
    for (const { id, kind } of follower.constructorsBehind(cursor.referenced, 0)) {
      builder.add(nameAt(file, file.source.tokens.indexFrom(offset)), {
        entity: id,
        kind,
        roles: Role.Call | Role.Implicit | Role.Forwarded | (isExpanded ? Role.Expanded : 0),
        container: holder.function?.id,
      });
    }
  }
}

/** The calls that may reach a constructor of the project's through a function whose body was skipped. */
export function possibleFactoryCalls(scan: UnitScan, builder: FactsBuilder): Use[] {
  const mayForward = memoize(({ cursor }: AstEntity): boolean => {
    const place = scan.files.placeOf(cursor.location);
    if (!place || place.file === builder.file) return false;
    const code = cursor.print({ initializers: false, attributes: false });
    // Of a library's functions, only those that take forwarding references pass them on.
    return !place.file.isSystem || code.includes("&&");
  });
  return scan.of(builder.file).uses.filter((use) => {
    const { roles, cursors, entity } = use;
    if (!cursors || !(roles & SymbolRole.Call) || !entity.usr.includes(">") || !builder.covers(use))
      return false;
    return mayForward(entity) && NON_STD_ARGUMENT.test(cursors[0]!.referenced?.usr ?? "");
  });
}

class Follower {
  private readonly reached = new Map<number, AstEntity[]>();
  private readonly tests = new Map<SourceLocation, RegExp | undefined>();

  constructor(private readonly scan: UnitScan) {}

  constructorsBehind(callee: Cursor | undefined, depth: number): AstEntity[] {
    if (!callee?.isDeclaration || depth > MAX_DEPTH) return [];
    let found = this.reached.get(callee.address);
    if (found) return found;
    this.reached.set(callee.address, (found = []));
    const definition = callee.definition;
    const forwards = definition && this.forwardingTestFor(definition);
    if (!forwards) return found;
    definition.visit((node) => {
      if (node.kind !== CursorKind.CallExpr || !forwards.test(this.textOf(node))) return Visit.Descend;
      const target = node.referenced;
      const entity = target?.kind === CursorKind.Constructor ? this.scan.entities.of(target) : undefined;
      if (entity && this.isConstructorOfArgument(entity, node)) found.push(entity);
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
  private forwardingTestFor(definition: Cursor): RegExp | undefined {
    const { location } = definition;
    if (this.tests.has(location)) return this.tests.get(location);
    const pattern = instantiatedFrom(definition);
    let test: RegExp | undefined;
    if (pattern) {
      const isOwn = !this.scan.files.placeOf(location)?.file.isSystem;
      const types = isOwn
        ? pattern.children.filter(({ kind }) => kind === CursorKind.TemplateTypeParameter)
        : [];
      const names = types.map(({ spelling }) => spelling).filter((name) => /^\w+$/.test(name));
      const makesType = names.map((name) => `|\\b${name}\\s*(?:[({;]|$)|<${name}>\\(`).join("");
      test = new RegExp(PASSES_ARGUMENTS.source + makesType);
      if (!test.test(this.textOf(definition))) test = undefined;
    }
    this.tests.set(location, test);
    return test;
  }

  private textOf(node: Cursor): string {
    const [start, end] = node.extent.map((location) => this.scan.files.placeOf(location));
    return start && start.file === end?.file ? start.file.source.bytes.slice(start.offset, end.offset) : "";
  }
}
