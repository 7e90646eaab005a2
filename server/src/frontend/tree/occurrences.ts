import { append, sortedBy } from "../../base/collections.js";
import { isRecord, type EntityId } from "../../base/entity.js";
import type { AstEntity } from "../ast/entities.js";
import { declaresName } from "./kinds.js";
import { keyOf, type Node, type Root, type Tree } from "./tree.js";

/** Identifies an entity across units. */
export interface EntityRef {
  id: EntityId;
  name: string;
  /** Its first declaration is in a system header. */
  isSystem: boolean;
  /** For a class or enum, the file of its definition. Unrelated types of one name have the same `id`. */
  definedIn: string | undefined;
}

interface Found {
  node: Node;
  order: number[];
}

export function entityRefOf(tree: Tree, { id, name, kind, cursor }: AstEntity): EntityRef {
  const definition = isRecord(kind) || kind === "enum" ? cursor.definition : undefined;
  const definedIn = definition && tree.placeOf(definition)?.file.path;
  return { id, name, isSystem: tree.placeOf(cursor)?.file.isSystem ?? false, definedIn };
}

/** The declarations and uses of each entity in one unit. Results are in source order. */
export class Occurrences {
  private readonly byEntity = new Map<EntityId, Found[]>();
  /** Dependent names that have not been resolved yet, by spelling. */
  private readonly dependent = new Map<string, Found[]>();
  private readonly walked = new Set<Root>();
  /** libclang visits a type once for each declarator that has it, and a macro's argument once for each use. */
  private readonly seen = new Set<string>();

  constructor(private readonly tree: Tree) {}

  references(entity: EntityRef): Node[] {
    return this.all(entity).filter(({ cursor }) => !declaresName(cursor));
  }

  /** Includes definitions. */
  declarations(entity: EntityRef): Node[] {
    return this.all(entity).filter(({ cursor }) => declaresName(cursor));
  }

  definitions(entity: EntityRef): Node[] {
    return this.declarations(entity).filter(({ cursor }) => this.tree.isDefinition(cursor));
  }

  private all({ id, name, isSystem, definedIn }: EntityRef): Node[] {
    const { tree } = this;
    // Most of a C++ unit is system headers. Skip those that do not spell the name.
    const wanted = new Set(
      tree.files.all.filter((file) => isSystem || !file.isSystem || file.contains(name)),
    );
    tree.roots.forEach((root, order) => {
      if (wanted.has(root.file) && !this.walked.has(root)) this.add(root, order);
    });
    // Reading instantiations is the slowest step, so do it only if a dependent name has this spelling.
    for (const found of this.dependent.get(name) ?? [])
      this.record(found, tree.entitiesOf(found.node.cursor));
    this.dependent.delete(name);
    const nodes = sortedBy(this.byEntity.get(id) ?? [], ({ order }) => order).map(({ node }) => node);
    const own = definedIn && nodes.find(({ cursor }) => cursor.isDeclaration && cursor.isDefinition);
    return own && tree.placeOf(own.cursor)?.file.path !== definedIn ? [] : nodes;
  }

  private add(root: Root, rootOrder: number): void {
    this.walked.add(root);
    let count = 0;
    for (const node of this.tree.walk(root)) {
      const found = { node, order: [rootOrder, count++] };
      this.record(found, this.tree.asWritten(node.cursor));
      const name = this.tree.dependentNameOf(node.cursor);
      if (name)
        append(this.dependent, name.file.source.word(name.file.source.tokens.indexFrom(name.offset)), found);
    }
  }

  private record(found: Found, entities: AstEntity[]): void {
    const { cursor } = found.node;
    for (const { id } of entities) {
      const place = this.tree.placeOf(cursor);
      const key = `${id} ${declaresName(cursor)} ${place && keyOf(place)}`;
      if (!this.seen.has(key)) append(this.byEntity, id, found);
      this.seen.add(key);
    }
  }
}
