import type { EntityId } from "../../base/entity.js";
import { Role } from "../../base/facts.js";
import { localId } from "./entities.js";
import { nameAt, type FactsBuilder } from "./facts-builder.js";

const GUESSED = Role.Inactive | Role.Unconfirmed;

/** Joins the `goto`s that the compiler did not see to their labels, which may stand later in the function. */
export class Labels {
  private readonly defined = new Map<string, EntityId>();
  private readonly jumps: { token: number; roles: number }[] = [];

  constructor(private readonly builder: FactsBuilder) {}

  define(name: string, id: EntityId): void {
    this.defined.set(name, id);
  }

  jump(token: number, roles: number): void {
    this.jumps.push({ token, roles });
  }

  /** Returns whether the token is a label, going by its neighbours. */
  guess(token: number): boolean {
    const { file } = this.builder;
    const { source } = file;
    const before = source.wordBefore(token);
    if (before === "goto") {
      this.jump(token, GUESSED);
      return true;
    }
    if (source.wordAfter(token) !== ":" || !/^[;{}]?$/.test(before)) return false;
    const name = source.word(token);
    const entity = this.defined.get(name) ?? localId({ file, offset: source.tokens.start(token) }, name);
    this.define(name, entity);
    this.builder.add(nameAt(file, token), {
      entity,
      kind: "label",
      roles: GUESSED | Role.Declaration | Role.Definition,
    });
    return true;
  }

  endFunction(): void {
    if (this.defined.size === 0 && this.jumps.length === 0) return;
    const { file } = this.builder;
    for (const { token, roles } of this.jumps.splice(0)) {
      const entity = this.defined.get(file.source.word(token));
      if (entity !== undefined) this.builder.add(nameAt(file, token), { entity, kind: "label", roles });
    }
    this.defined.clear();
  }
}
