import { mix } from "../../base/hash.js";

/**
 * Whether code is compiled. Any value but these two means that it depends on what only the compiler knows, such as
 * `__has_builtin`. Under the same `BuiltIns`, equal values then have the same truth.
 */
export type State = number;
export const INACTIVE: State = 0;
export const ACTIVE: State = 1;

/** The `id` of a `#define`, 0 for none, or the negative of a `State` that stands for a value which is not known. */
export type Value = number;

/** What a stretch of directives has read and set: macros' numbers, each followed by a value. */
export interface Effect {
  reads: Int32Array;
  writes: Int32Array;
}

export function both(a: State, b: State): State {
  return a === INACTIVE || b === ACTIVE ? a : b === INACTIVE || a === ACTIVE ? b : unknown(a, b);
}

export function not(state: State): State {
  return state <= ACTIVE ? 1 - state : unknown(state, -1);
}

export function unknown(a: number, b: number): State {
  return (mix(a, b) >>> 2) | 2;
}

/** The macros of the unit that is being traced. */
export class MacroTable {
  /** For each macro: its value, the unit that set it, the recording that has met it, and its value before any unit. */
  private cells = new Int32Array(1024);
  private count = 0;
  private unit = 0;
  private recording = 0;
  private isRecording = false;
  private readonly reads: number[] = [];
  private readonly writes: number[] = [];
  private readonly stacks = new Map<number, Value[]>();

  /** `names` is by number, and may grow between calls of `grow`. */
  constructor(
    private readonly names: string[],
    private readonly isUnknown: (name: string) => boolean,
  ) {}

  /** Whether a `#pragma push_macro` awaits its `pop_macro`. */
  get hasStacked(): boolean {
    return this.stacks.size > 0;
  }

  reset(): void {
    this.unit++;
    this.isRecording = false;
    this.stacks.clear();
  }

  grow(): void {
    const { names } = this;
    if (4 * names.length > this.cells.length) {
      const larger = new Int32Array(8 * names.length);
      larger.set(this.cells);
      this.cells = larger;
    }
    for (; this.count < names.length; this.count++)
      if (this.isUnknown(names[this.count]!)) this.cells[4 * this.count + 3] = -unknown(this.count, 0);
  }

  get(macro: number): Value {
    const value = this.peek(macro);
    if (this.isRecording && this.cells[4 * macro + 2] !== this.recording) {
      this.cells[4 * macro + 2] = this.recording;
      this.reads.push(macro, value);
    }
    return value;
  }

  set(macro: number, value: Value, state: State): void {
    const { cells } = this;
    if (state !== ACTIVE && this.get(macro) !== value) value = -unknown(mix(state, value), this.get(macro));
    cells[4 * macro] = value;
    cells[4 * macro + 1] = this.unit;
    if (!this.isRecording) return;
    cells[4 * macro + 2] = this.recording;
    this.writes.push(macro, value);
  }

  /** Sets the macros that `pairs` has from one index to another. */
  setAll(pairs: ArrayLike<number>, from: number, to: number, state: State): void {
    for (let at = from; at < to; at += 2) this.set(pairs[at]!, pairs[at + 1]!, state);
  }

  /** Whether each macro in `pairs` has the value that follows it. If so, they count as read. */
  holds(pairs: ArrayLike<number>): boolean {
    for (let at = 0; at < pairs.length; at += 2) if (this.peek(pairs[at]!) !== pairs[at + 1]) return false;
    for (let at = 0; this.isRecording && at < pairs.length; at += 2) this.get(pairs[at]!);
    return true;
  }

  push(macro: number): void {
    this.stacks.set(macro, [...(this.stacks.get(macro) ?? []), this.get(macro)]);
  }

  pop(macro: number, state: State): void {
    const stack = this.stacks.get(macro);
    if (stack) this.set(macro, stack.pop()!, state);
    if (stack?.length === 0) this.stacks.delete(macro);
  }

  /** False if one is under way. */
  startRecording(): boolean {
    if (this.isRecording) return false;
    this.recording++;
    this.reads.length = this.writes.length = 0;
    return (this.isRecording = true);
  }

  endRecording(): Effect {
    this.isRecording = false;
    return { reads: new Int32Array(this.reads), writes: new Int32Array(this.writes) };
  }

  private peek(macro: number): Value {
    const { cells } = this;
    return cells[4 * macro + (cells[4 * macro + 1] === this.unit ? 0 : 3)]!;
  }
}
