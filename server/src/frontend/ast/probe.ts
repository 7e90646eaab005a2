import { isFunction, isValue, type EntityId } from "../../base/entity.js";
import { Role } from "../../base/facts.js";
import { Visit, type Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import { isInMacro } from "../clang/parse.js";
import type { AstEntity } from "./entities.js";
import { nameAt, type FactsBuilder, type Name } from "./facts-builder.js";
import { NodeFinder } from "./node-finder.js";
import { isAssigned } from "./spelling.js";
import { isCompilerMade, membersOf, patternOf } from "./templates.js";
import type { UnitScan } from "./unit-scan.js";
import { UseRecorder } from "./uses.js";

const REWRITTEN: Partial<Record<string, string>> = {
  "!=": "operator==",
  "==": "operator==",
  "<": "operator<=>",
  ">": "operator<=>",
  "<=": "operator<=>",
  ">=": "operator<=>",
  "<=>": "operator<=>",
};

/** For a template, the innermost node at each offset. */
const writtenNodes = new WeakMap<AstEntity, Map<number, Cursor>>();

/** Asks the AST about the tokens of a file that libclang's indexer does not report. */
export class Probe {
  private readonly nodes: NodeFinder;

  constructor(
    private readonly scan: UnitScan,
    private readonly builder: FactsBuilder,
  ) {
    this.nodes = new NodeFinder(scan.files, builder.file);
  }

  /** Returns whether the name was resolved. */
  name(token: number, container: EntityId | undefined): boolean {
    const { scan, builder } = this;
    const { file } = builder;
    const { source } = file;
    const word = source.word(token);
    const found = this.nodes.at(token);
    if (!found || found.kind === CursorKind.MacroExpansion) return false;
    const node = asWritten(scan, nameAt(file, token), found);

    const declares = node.isDeclaration || node.kind === CursorKind.LabelStmt;
    const own = declares ? scan.entities.of(node) : undefined;
    const place = own?.name === word ? scan.files.placeOf(node.location) : undefined;
    if (own && place?.file === file && place.offset === source.tokens.start(token)) {
      new UseRecorder(scan, builder).declare(own, node);
      return true;
    }
    const targets = targetsOf(scan, node).filter(
      (target) => target.name === word && !mayDepend(scan, nameAt(file, token), node, target),
    );
    for (const target of declares ? [] : targets) {
      const { id, kind, cursor } = target;
      // A macro may write the head of a template, where no token leads to its parameters.
      const isUndeclared = kind === "template-parameter" && !builder.declarationOf(id);
      if (isUndeclared && isInMacro(cursor.location) && scan.files.placeOf(cursor.location)?.file === file)
        new UseRecorder(scan, builder).declare(target, cursor);
      let roles = targets.length > 1 ? Role.Candidate : 0;
      if (isFunction(kind) && source.wordAfter(token) === "(") roles |= Role.Call;
      else if (isValue(kind)) roles |= isAssigned(source, token) ? Role.Write : Role.Read;
      else if (kind === "function" && node.kind === CursorKind.DeclRefExpr && !scan.origin.isCpp) {
        roles |= Role.Address;
        builder.unreportedAddresses.push(source.tokens.start(token));
      }
      builder.add(nameAt(file, token), { entity: id, kind, roles, container });
    }
    return !declares && targets.length > 0;
  }

  /** Records where `auto`, `override`, `final` and `delete` lead. `declared` is what the statement has declared. */
  keyword(token: number, declared: EntityId | undefined): void {
    const { scan, builder } = this;
    const { file } = builder;
    const { source } = file;
    const name = nameAt(file, token);
    const word = source.word(token);
    if (word === "auto") {
      let next = source.tokens.next(token);
      while (/^(?:\*|&|&&|const|\))$/.test(source.word(next))) next = source.tokens.next(next);
      const variable = builder.at(next).find(({ roles }) => roles & Role.Declaration);
      if (variable)
        builder.add(name, { entity: variable.entity, kind: variable.kind, roles: Role.Link | Role.TypeOf });
    } else if (word === "override" || word === "final") {
      const method = declared === undefined ? undefined : builder.declarationOf(declared);
      for (const entity of method?.bases ?? [])
        builder.add(name, { entity, kind: method!.kind, roles: Role.Link });
    } else if (word === "delete" && source.wordBefore(token) !== "=") {
      const destructor = scan.entities.of(destructorRunBy(this.nodes.at(token)));
      if (!destructor) return;
      builder.add(name, {
        entity: destructor.id,
        kind: destructor.kind,
        roles: Role.Call | Role.Implicit,
        container: declared,
      });
    }
  }

  /** C++20 turns `a != b` into a call of `operator==`, and `a < b` into one of `operator<=>`. */
  comparison(token: number, container: EntityId | undefined): void {
    const { scan, builder } = this;
    const { file } = builder;
    const { source } = file;
    const name = REWRITTEN[source.word(token)];
    // The brackets of template arguments have no space on both sides.
    const isSpaced =
      source.tokens.end(token - 1) < source.tokens.start(token) ===
      source.tokens.end(token) < source.tokens.start(token + 1);
    if (!name || !isSpaced || builder.at(token).length > 0) return;
    const located = this.nodes.affords(token) ? undefined : this.nodes.locatedAt(token);
    const node = located ? located[0] : file.cursorAt(token);
    if (!node || node.isDeclaration || scan.holderOf(node.parent).instantiated) return;
    const isHere = (call: Cursor): boolean =>
      scan.files.placeOf(call.location)?.offset === source.tokens.start(token);
    // The tree may answer with the 0 that the result is compared with, and a node does not know its parent.
    const around = node.kind === CursorKind.DeclRefExpr || !isHere(node) ? node : (node.parent ?? node);
    const calls = located ?? [node, ...around.descendants(CursorKind.DeclRefExpr)].filter(isHere);
    const entity = calls
      .map((call) => scan.entities.of(call.referenced))
      .find((found) => found?.name === name || (found?.name === "operator<=>" && name === "operator=="));
    if (entity)
      builder.add(nameAt(file, token), { entity: entity.id, kind: entity.kind, roles: Role.Call, container });
  }
}

/** Which instantiations a unit has must not decide what is recorded in their template. */
export function asWritten(scan: UnitScan, { file, first }: Name, node: Cursor): Cursor {
  const isExpression = scan.origin.isCpp && !node.isDeclaration && node.kind >= CursorKind.UnexposedExpr;
  const holder = isExpression ? scan.holderOf(node.parent) : undefined;
  if (!holder?.instantiated || !holder.function) return node;
  let nodes = writtenNodes.get(holder.function);
  if (!nodes) {
    writtenNodes.set(holder.function, (nodes = new Map<number, Cursor>()));
    holder.function.cursor.definition?.visit((inner) => {
      const place = isInMacro(inner.location) ? undefined : scan.files.placeOf(inner.location);
      if (place?.file === file) nodes!.set(place.offset, inner);
      return Visit.Descend;
    });
  }
  return nodes.get(file.source.tokens.start(first)) ?? node;
}

/** Inside a template the tree may answer from any one instantiation, which must not pass for the meaning of all. */
function mayDepend(
  scan: UnitScan,
  { file, first }: Name,
  node: Cursor,
  { local, kind, usr }: AstEntity,
): boolean {
  const isCFunction = kind === "function" && !usr.includes("#");
  if (!scan.origin.isCpp || local || isCFunction || kind.startsWith("namespace")) return false;
  if (node.kind >= CursorKind.UnexposedExpr) return scan.holderOf(node.parent).instantiated;
  // libclang's indexer reports every qualified type that does not depend on a parameter.
  return (
    !file.isSystem && node.kind !== CursorKind.OverloadedDeclRef && file.source.wordBefore(first) === "::"
  );
}

function targetsOf(scan: UnitScan, node: Cursor): AstEntity[] {
  const targets = node.referenced?.overloads.flatMap(throughUsing) ?? [];
  const entities = targets.flatMap((declaration) => {
    const entity = scan.entities.of(declaration);
    return (entity && isCompilerMade(entity) ? scan.entities.of(entity.cursor.parent) : entity) ?? [];
  });
  return [...new Set(entities)];
}

/** What a using-declaration has brought in is of no known kind, and stands at the name in that declaration. */
function throughUsing(declaration: Cursor): Cursor[] {
  if (declaration.kind !== CursorKind.UnexposedDecl || declaration.type) return [declaration];
  const name = declaration.parse.cursorAt(declaration.location);
  return name?.kind === CursorKind.OverloadedDeclRef ? (name.referenced?.overloads ?? []) : [declaration];
}

function destructorRunBy(node: Cursor | undefined): Cursor | undefined {
  if (node?.kind !== CursorKind.DeleteExpr) return undefined;
  const record = node.children[0]?.type?.canonical.element?.declaration;
  return record && membersOf(patternOf(record)).destructor;
}
