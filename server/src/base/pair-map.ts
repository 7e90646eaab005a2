/**
 * A map whose keys are two 32-bit words, such as the halves of a pointer or an id. A `Map` would need them as one
 * floating-point number, and allocating and hashing that is most of the cost of a lookup.
 */
export class PairMap<Value> {
  /** In the order in which their keys came. */
  readonly values: Value[] = [];
  /** For each slot the two words, then the value's index plus one. */
  private slots = new Int32Array(3 * 64);
  private mask = 63;

  get(low: number, high: number): Value | undefined {
    const entry = this.slots[this.slotOf(low | 0, high | 0) + 2]!;
    return entry === 0 ? undefined : this.values[entry - 1];
  }

  set(low: number, high: number, value: Value): void {
    const slot = this.slotOf(low | 0, high | 0);
    const { slots } = this;
    if (slots[slot + 2] !== 0) {
      this.values[slots[slot + 2]! - 1] = value;
      return;
    }
    slots[slot] = low;
    slots[slot + 1] = high;
    slots[slot + 2] = this.values.push(value);
    if (2 * this.values.length > this.mask) this.grow();
  }

  private slotOf(low: number, high: number): number {
    const { slots, mask } = this;
    const hash = Math.imul(low ^ Math.imul(high, 0x85ebca6b), 0x9e3779b1);
    for (let at = (hash ^ (hash >>> 15)) & mask; ; at = (at + 1) & mask) {
      const slot = 3 * at;
      if (slots[slot + 2] === 0 || (slots[slot] === low && slots[slot + 1] === high)) return slot;
    }
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(4 * old.length);
    this.mask = 4 * this.mask + 3;
    for (let from = 0; from < old.length; from += 3) {
      if (old[from + 2] === 0) continue;
      const to = this.slotOf(old[from]!, old[from + 1]!);
      for (let word = 0; word < 3; word++) this.slots[to + word] = old[from + word]!;
    }
  }
}
