import { append, memoize } from "../../base/collections.js";
import { isFunction } from "../../base/entity.js";
import type { Flow, Slot } from "../../base/facts.js";
import type { SourceText } from "../../syntax/source-text.js";
import { argumentsOf, isSameNode } from "../clang/calls.js";
import type { Cursor } from "../clang/cursor.js";
import { SymbolRole } from "../clang/indexing.js";
import { CursorKind } from "../clang/kinds.js";
import { ascending, type Definition, type Definitions, type Step } from "./definitions.js";
import type { AstEntity } from "./entities.js";
import type { FactsBuilder } from "./facts-builder.js";
import { holdsFunctions, Sinks, type End } from "./flow-sinks.js";
import { connectedByName } from "./qt-connections.js";
import type { Place } from "./unit-files.js";
import type { UnitScan, Use } from "./unit-scan.js";

/** A lambda stands for the functions that it calls. */
type Source = End | { lambda: Cursor };

/** Records where a file's code stores, passes, returns and calls pointers to functions. */
export function recordFlows(scan: UnitScan, builder: FactsBuilder, definitions: Definitions): void {
  const finder = new FlowFinder(scan, builder);
  const offsets = finder.sites();
  for (const definition of definitions.around(offsets)) {
    // As that of `EXPORT_SYMBOL`, a variable with a made-up name only keeps a function from being dropped.
    if (definition.entity.numberedName && definition.cursor.type?.spelling === "void *") continue;
    finder.record(definition, definitions.walk(definition.cursor, offsets));
  }
}

class FlowFinder {
  /** Whether a value, or a function's result, may hold functions. */
  private readonly givesFunctions = memoize(({ kind, cursor }: AstEntity): boolean => {
    if (kind === "field" || kind === "variable" || kind === "parameter") return holdsFunctions(cursor.type);
    return (
      (kind === "function" || kind === "method") &&
      !this.isLibrary(cursor) &&
      holdsFunctions(cursor.resultType)
    );
  });

  constructor(
    private readonly scan: UnitScan,
    private readonly builder: FactsBuilder,
  ) {}

  /** Where a flow may start. An `#include` in a definition may bring any. */
  sites(): number[] {
    const { file } = this.builder;
    const { source } = file;
    const { uses, macros, includes } = this.scan.of(file);
    const offsets = [...this.builder.unreportedAddresses, ...includes.map(({ offset }) => offset)];
    for (const use of uses) if (this.mayFlow(use)) offsets.push(use.offset);
    if (!this.scan.origin.isCpp) return ascending(offsets);
    for (const [offset, { name }] of macros) if (name === "SIGNAL") offsets.push(offset);
    for (const { index, 0: text } of source.bytes.matchAll(/(?:[=(,{]|\breturn)\s*\[(?!\[)/g))
      offsets.push(index + text.length - 1);
    return ascending(offsets);
  }

  record(definition: Definition, steps: Iterable<Step>): void {
    const sinks = new Sinks(this.scan, definition);
    const intoLocals = new Map<AstEntity, Source[]>();
    const given: { from: Source; to: End; place: Place | undefined }[] = [];
    for (const step of steps) {
      const { node } = step;
      if (node.kind === CursorKind.CallExpr && this.scan.origin.isCpp)
        given.push(...connectedByName(this.scan, node, definition.entity));
      const from = this.sourceAt(step, sinks);
      for (const to of from ? sinks.of(step, "part" in from && from.part === "address") : []) {
        if (to.entity.local) append(intoLocals, to.entity, from!);
        // A local can be asked what it holds, unless a macro has made it.
        if (!to.entity.local || (to.entity.isWritten && !("lambda" in from!)))
          given.push({ from: from!, to, place: this.scan.files.placeOf(node.location) });
      }
    }
    for (const { from, to, place } of given) {
      if (!place || place.file.isSystem) continue;
      const range = place.file.source.rangeOf(place.file.source.tokens.indexFrom(place.offset));
      // No other code can name a local, so it is replaced by all that it is given.
      const sources = new Set([from]);
      for (const source of sources) {
        if ("lambda" in source) {
          // Its calls are already those of the function around it.
          if (to.entity === definition.entity && to.part === "calls") continue;
          for (const { id } of this.calledBy(source.lambda))
            this.add(place, { range, from: { entity: id, part: "lambda" }, to: slotOf(to) });
        } else if (source.entity.local)
          for (const other of intoLocals.get(source.entity) ?? []) sources.add(other);
        else this.add(place, { range, from: slotOf(source), to: slotOf(to) });
      }
    }
  }

  private add({ file }: Place, flow: Flow): void {
    if (flow.from.entity !== flow.to.entity || flow.from.part !== flow.to.part)
      this.builder.addFlow(file, flow);
  }

  private mayFlow({ entity, roles, holder, isExpression, file, offset }: Use): boolean {
    if (!isExpression || holder.instantiated) return false;
    if (isFunction(entity.kind)) return !(roles & SymbolRole.Call) || this.givesFunctions(entity);
    // A call of a field or a global is an occurrence already.
    if (roles & SymbolRole.Call) return entity.local;
    if ((roles & (SymbolRole.Write | SymbolRole.Read)) === SymbolRole.Write) return false;
    return this.givesFunctions(entity) && !isOnlyTested(file.source, file.source.tokens.indexFrom(offset));
  }

  private sourceAt({ node, parent, index }: Step, sinks: Sinks): Source | undefined {
    const { kind } = node;
    if (kind === CursorKind.LambdaExpr) return { lambda: node };
    const isName = kind === CursorKind.DeclRefExpr || kind === CursorKind.MemberRefExpr;
    const entity = isName
      ? this.scan.entities.of(node.referenced)
      : kind === CursorKind.CallExpr
        ? sinks.calleeOf(node)
        : undefined;
    if (!entity) return undefined;
    if (isFunction(entity.kind)) {
      if (isName) return kind === CursorKind.DeclRefExpr ? { entity, part: "address" } : undefined;
      return this.givesFunctions(entity) ? { entity, part: "result" } : undefined;
    }
    // In a template, a parameter of any type may be called.
    const isCalled = entity.kind === "parameter" && index === 0 && isCallOf(parent?.node, node);
    return isCalled || this.givesFunctions(entity) ? sinks.endOf(entity) : undefined;
  }

  private calledBy(lambda: Cursor): AstEntity[] {
    const callees = lambda.descendants(CursorKind.CallExpr).flatMap(({ referenced }) => {
      const entity = this.scan.entities.of(referenced);
      return entity && isFunction(entity.kind) && !entity.local && !this.isLibrary(entity.cursor)
        ? entity
        : [];
    });
    return [...new Set(callees)];
  }

  private isLibrary({ location }: Cursor): boolean {
    return this.scan.files.placeOf(location)?.file.isSystem !== false;
  }
}

function isCallOf(call: Cursor | undefined, first: Cursor): boolean {
  return call?.kind === CursorKind.CallExpr && !argumentsOf(call).some((one) => isSameNode(one, first));
}

function slotOf({ entity, part }: End): Slot {
  return { entity: entity.id, part };
}

/** Whether the value that ends at `token` is a condition or is compared. Most reads of pointers in C are. */
function isOnlyTested(source: SourceText, token: number): boolean {
  const after = source.tokens.next(token);
  if (source.word(after) !== ")") return /^(?:&&|\|\||[=!]=)$/.test(source.word(after));
  const opening = source.brackets.opening(after);
  if (opening === undefined || !/^(?:if|while)$/.test(source.wordBefore(opening))) return false;
  return !/[^=!]=[^=]/.test(source.code(opening, after));
}
