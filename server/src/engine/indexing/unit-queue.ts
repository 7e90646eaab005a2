import type { Unit } from "../../index/units.js";
import { DemandedUnits } from "./demanded-units.js";

/** The units that wait for a worker. */
export class UnitQueue {
  readonly demanded = new DemandedUnits();
  /** While there are any, only units that a query waits for may start. */
  holds = 0;
  private readonly waiting = new Map<string, Unit>();
  private urgent: string[] = [];

  get size(): number {
    return this.waiting.size;
  }

  get urgentCount(): number {
    return this.urgent.length;
  }

  get units(): Unit[] {
    return [...this.waiting.values()];
  }

  /** The urgent unit that may start next. */
  get nextUrgent(): Unit | undefined {
    const key = this.holds > 0 ? this.urgent.find((one) => this.demanded.has(one)) : this.urgent[0];
    return key === undefined ? undefined : this.waiting.get(key);
  }

  /** The first that need not wait for something else, or else the first of all. */
  nextInLine(mustWait: (key: string) => boolean): Unit | undefined {
    if (this.holds > 0) return undefined;
    for (const [key, unit] of this.waiting) if (!mustWait(key)) return unit;
    return this.waiting.values().next().value;
  }

  has(key: string): boolean {
    return this.waiting.has(key);
  }

  add(unit: Unit): void {
    this.waiting.set(unit.key, unit);
  }

  delete(key: string): void {
    this.waiting.delete(key);
    const at = this.urgent.indexOf(key);
    if (at >= 0) this.urgent.splice(at, 1);
  }

  /** Puts those of the units that are waiting before all others. */
  prioritize(units: Unit[]): void {
    this.urgent = [
      ...new Set([...units.map(({ key }) => key).filter((key) => this.has(key)), ...this.urgent]),
    ];
  }

  /** Makes these the waiting units, in their order. */
  replace(units: Unit[]): void {
    this.waiting.clear();
    for (const unit of units) this.add(unit);
    this.urgent = this.urgent.filter((key) => this.has(key));
  }
}
