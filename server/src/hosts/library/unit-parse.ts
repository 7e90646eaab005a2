import { inspect } from "node:util";
import { Occurrences } from "../../frontend/tree/occurrences.js";
import type { Tree } from "../../frontend/tree/tree.js";
import type { TranslationUnit } from "./unit.js";

/** One parse of a unit. Every cursor, type and location refers to it, which keeps the unit alive. */
export class UnitParse {
  private found: Occurrences | undefined;

  constructor(
    private readonly owner: TranslationUnit,
    private readonly parsed: Tree,
  ) {}

  /** Throws once the unit has been reparsed or disposed, as all the getters here do. */
  assertCurrent(): void {
    this.parsed.parse.assertAlive();
  }

  get unit(): TranslationUnit {
    this.assertCurrent();
    return this.owner;
  }

  get tree(): Tree {
    this.assertCurrent();
    return this.parsed;
  }

  get occurrences(): Occurrences {
    const { tree } = this;
    return (this.found ??= new Occurrences(tree));
  }
}

/** Makes `console.log` show what `toString` says, since the state of these classes is private. */
export function showAsText(name: string, { prototype }: { prototype: object }): void {
  Object.defineProperty(prototype, inspect.custom, {
    value(this: { toString(): string }): string {
      try {
        return `${name}(${this.toString()})`;
      } catch {
        return `${name}(expired)`;
      }
    },
  });
}
