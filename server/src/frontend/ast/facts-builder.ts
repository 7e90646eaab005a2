import type { Declaration, EntityId } from "../../base/entity.js";
import { Role, type FileFacts, type Flow, type Occurrence } from "../../base/facts.js";
import { comparePositions, type Range } from "../../base/position.js";
import type { UnitFile } from "./unit-files.js";

/** Consecutive tokens of a file that make up a name. */
export interface Name {
  file: UnitFile;
  first: number;
  last: number;
}

export function nameAt(file: UnitFile, token: number): Name {
  return { file, first: token, last: token };
}

/** Roles that hold only if every report of the occurrence has them. */
const DOUBTS =
  Role.Implicit |
  Role.Expanded |
  Role.Instantiated |
  Role.Unconfirmed |
  Role.Link |
  Role.Candidate |
  Role.Primary;

const MAX_SEARCHED = 16;

interface Collected {
  facts: FileFacts;
  byToken: (Occurrence[] | undefined)[];
}

/** Collects the facts of one variant: those of its own file, and what it adds to the macros and templates of others. */
export class FactsBuilder {
  /** The offsets at which a function that libclang's indexer does not report is named and not called. */
  readonly unreportedAddresses: number[] = [];
  private readonly byFile = new Map<UnitFile, Collected>();
  private readonly ownTokens: Collected["byToken"];
  /** For the tokens with many occurrences, such as the call of an X-macro. */
  private readonly crowded = new Map<Occurrence[], Map<EntityId, Occurrence>>();
  private readonly declared = new Map<EntityId, Declaration>();

  constructor(readonly file: UnitFile) {
    this.ownTokens = this.collected(file).byToken = new Array<Occurrence[] | undefined>(
      file.source.tokens.count + 1,
    );
  }

  get own(): FileFacts {
    return this.collected(this.file).facts;
  }

  add({ file, first, last }: Name, use: Omit<Occurrence, "range">, range?: Range): void {
    const byToken = file === this.file ? this.ownTokens : this.collected(file).byToken;
    const here = byToken[first];
    const byEntity = here && here.length > MAX_SEARCHED ? this.crowded.get(here) : undefined;
    const same = byEntity ? byEntity.get(use.entity) : here?.find(({ entity }) => entity === use.entity);
    if (same) {
      same.roles =
        ((same.roles | use.roles) & ~DOUBTS) | (same.roles & use.roles & DOUBTS) | strictest(same, use);
      return;
    }
    const { entity, kind, roles, container, receiver } = use;
    const occurrence = {
      entity,
      kind,
      range: range ?? file.source.rangeOf(first, last),
      roles,
      container,
      receiver,
    };
    byEntity?.set(entity, occurrence);
    if (!here) byToken[first] = [occurrence];
    else if (here.push(occurrence) > MAX_SEARCHED && !byEntity)
      this.crowded.set(here, new Map(here.map((one) => [one.entity, one])));
  }

  /** Drops what has been recorded at a token of the variant's own file. */
  forget(token: number): void {
    this.ownTokens[token] &&= [];
  }

  declare(file: UnitFile, declaration: Declaration): void {
    this.collected(file).facts.declarations.push(declaration);
    this.declared.set(declaration.id, declaration);
  }

  addFlow(file: UnitFile, flow: Flow): void {
    (this.collected(file).facts.flows ??= []).push(flow);
  }

  declarationOf(id: EntityId): Declaration | undefined {
    return this.declared.get(id);
  }

  /** What has been recorded at a token of the variant's own file. */
  at(token: number): readonly Occurrence[] {
    return this.ownTokens[token] ?? NONE;
  }

  /** Whether the token has been recorded as the name of something. */
  isNamed(token: number): boolean {
    return this.at(token).some(({ roles }) => !(roles & UNNAMED));
  }

  /** The variant's own file comes first. */
  finish(): FileFacts[] {
    const all = [...this.byFile.values()];
    for (const { facts, byToken } of all) {
      // Unlike the others, `forEach` is quick on an array that is mostly holes.
      byToken.forEach((here) => here!.forEach((one) => facts.occurrences.push(one)));
      facts.declarations.sort((a, b) => comparePositions(a.range.start, b.range.start) || a.id - b.id);
    }
    return all.map(({ facts }) => facts);
  }

  private collected(file: UnitFile): Collected {
    let collected = this.byFile.get(file);
    if (!collected) {
      const { path, contentHash } = file;
      const facts = {
        path,
        contentHash,
        occurrences: [],
        declarations: [],
        includes: [],
        inactive: [],
        declarationsOnly: file.isSystem,
      };
      this.byFile.set(file, (collected = { facts, byToken: [] }));
    }
    return collected;
  }
}

const NONE: readonly Occurrence[] = [];
const UNNAMED = Role.Implicit | Role.Expanded | Role.Link;

/** Two reports that each lack the name, though in different ways, do not add up to one that has it. */
function strictest(a: Pick<Occurrence, "roles">, b: Pick<Occurrence, "roles">): number {
  return a.roles & UNNAMED && b.roles & UNNAMED ? (a.roles | b.roles) & (Role.Implicit | Role.Expanded) : 0;
}
