import { memoize } from "../base/collections.js";
import type { EntityId } from "../base/entity.js";
import type { Flow, Slot } from "../base/facts.js";
import { Read } from "../index/lookups.js";
import type { Found, Snapshot } from "../index/snapshot.js";
import { basesOf, overridersOf } from "./hierarchy.js";

/**
 * Follows functions through the fields, variables, parameters and results that they are given to. It takes no account of
 * order or of objects: a field holds all that is ever stored in that field of any object.
 */
export class Pointers {
  private readonly flowsOf = memoize((entity: EntityId) => this.snapshot.flowsOf(entity));
  private readonly contents = new Map<string, Slot[]>();

  constructor(private readonly snapshot: Snapshot) {}

  /** The functions that can reach a slot, each with the part `address` or `lambda`. */
  functionsIn(start: Slot): Slot[] {
    let functions = this.contents.get(keyOf(start));
    if (!functions) {
      const reached = reachable(start, (slot) => this.into(slot).map(({ from }) => from));
      this.contents.set(keyOf(start), (functions = reached.filter(isFunctionItself)));
    }
    return functions;
  }

  /** Where a function can get to: the fields and variables, and the flows by which some function calls it. */
  destinationsOf(entity: EntityId): { pointers: EntityId[]; calls: Found<Flow>[] } {
    // A pointer to a virtual method is dispatched too.
    const starts = [entity, ...basesOf(this.snapshot, entity)].flatMap((id): Slot[] => [
      { entity: id, part: "address" },
      { entity: id, part: "lambda" },
    ]);
    const slots = starts.flatMap((start) => reachable(start, (slot) => this.outOf(slot).map(({ to }) => to)));
    const pointers = new Set(slots.flatMap((slot) => (slot.part === undefined ? slot.entity : [])));
    return {
      // The calls through a local are flows from what it is given.
      pointers: [...pointers].filter((id) => !this.snapshot.describe(id)?.local),
      calls: slots.flatMap((slot) => this.callsOf(slot)),
    };
  }

  /** The flows by which what is in a slot is called. */
  callsOf(slot: Slot): Found<Flow>[] {
    return this.outOf(slot).filter(({ to }) => to.part === "calls");
  }

  into(slot: Slot): Found<Flow>[] {
    const { snapshot } = this;
    const { entity, part } = slot;
    if (isFunctionItself(slot)) return [];
    const isInBody = part === "result" || (part === "calls" && !this.mayBeSignal(entity));
    snapshot.lookups.addEntity(
      entity,
      isInBody ? Read.Declarations : Read.Uses | (part === undefined ? Read.Stores : 0),
    );
    // A virtual call passes its arguments to every override, and may get the result of any.
    const others = typeof part === "number" ? basesOf : part === "result" ? overridersOf : undefined;
    return this.withRelatives(entity, others).flatMap((id) => {
      if (id !== entity) snapshot.lookups.addEntity(id, isInBody ? Read.Declarations : Read.Uses);
      return this.flowsOf(id).filter(({ to }) => to.entity === id && to.part === part);
    });
  }

  private outOf({ entity, part }: Slot): Found<Flow>[] {
    if (part === "calls") return [];
    const others = typeof part === "number" ? overridersOf : part === "result" ? basesOf : undefined;
    return this.withRelatives(entity, others).flatMap((id) => {
      this.snapshot.lookups.addEntity(id, typeof part === "number" ? Read.Declarations : Read.Uses);
      return this.flowsOf(id).filter(({ from }) => from.entity === id && from.part === part);
    });
  }

  private withRelatives(entity: EntityId, relativesOf: typeof basesOf | undefined): EntityId[] {
    const isMethod = relativesOf && this.snapshot.describe(entity)?.kind === "method";
    return [entity, ...(isMethod ? relativesOf(this.snapshot, entity) : [])];
  }

  /** Any file that names a signal may connect it. */
  private mayBeSignal(entity: EntityId): boolean {
    const declarations = [...this.snapshot.declarationsOf(entity)];
    if (declarations[0]?.kind !== "method") return false;
    return declarations.some(({ path }) => this.hasSignals(path));
  }

  private readonly hasSignals = memoize((path: string) =>
    /\bsignals\s*:|\bQ_SIGNALS?\b/.test(this.snapshot.textOf(path) ?? ""),
  );
}

function isFunctionItself({ part }: Slot): boolean {
  return part === "address" || part === "lambda";
}

function keyOf({ entity, part }: Slot): string {
  return `${entity} ${part}`;
}

/** With `start`, nearest first. */
function reachable(start: Slot, next: (slot: Slot) => Slot[]): Slot[] {
  const found = new Map([[keyOf(start), start]]);
  for (const slot of found.values())
    for (const other of next(slot)) if (!found.has(keyOf(other))) found.set(keyOf(other), other);
  return [...found.values()];
}
