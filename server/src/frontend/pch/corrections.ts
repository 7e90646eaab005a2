import { basename } from "node:path";
import { groupBy } from "../../base/collections.js";
import type { EntityId } from "../../base/entity.js";
import { nameId, Role, type FileFacts } from "../../base/facts.js";
import { digest } from "../../base/hash.js";
import { UserError } from "../../base/problem.js";
import { encloses } from "../../base/position.js";
import { macroId } from "../ast/macros.js";
import { isOwnGuard } from "../ast/unit-scan.js";
import type { Place, Span, UnitFile } from "../ast/unit-files.js";

/** What turns the facts of a file behind a shared header into those of a plain parse. */
export class Corrections {
  /** For a macro that was met, the like one that a plain parse would have met. */
  readonly macros = new Map<EntityId, EntityId>();
  /** Candidates of dependent calls that a plain parse would not have seen, each in a stretch of the file. */
  readonly unseen: [entity: EntityId, name: string, ...Span][] = [];

  /** Names that the conditional at `offset` tests, with the definition that a plain parse would have found, if any. */
  readonly tests: { offset: number; name: string; place: Place | undefined }[] = [];

  fingerprint(uncorrected: string): string {
    const tests = this.tests.map(({ offset, name, place }) => [offset, place ? macroId(place, name) : name]);
    return digest(`${uncorrected} ${[...this.macros].join()} ${this.unseen.join()} ${tests.join()}`);
  }

  /** Throws a `UserError` if that leaves a name without a meaning, which a plain parse would guess. */
  apply(facts: FileFacts, file: UnitFile): void {
    for (const use of facts.occurrences) use.entity = this.macros.get(use.entity) ?? use.entity;
    this.applyTests(facts, file);
    if (this.unseen.length === 0) return;
    const { lines } = file.source;
    const byEntity = groupBy(this.unseen, ([entity]) => entity);
    const emptied = new Map<number, string>();
    facts.occurrences = facts.occurrences.filter(({ entity, range, roles }) => {
      const spans = roles & Role.Declaration ? undefined : byEntity.get(entity);
      const offset = spans ? lines.offset(range.start) : -1;
      const name = spans?.find(([, , start, end]) => start <= offset && offset < end)?.[1];
      if (name && file.spells(offset, name) && !name.startsWith("operator")) emptied.set(offset, name);
      return name === undefined;
    });
    if (emptied.size > 0)
      for (const { range } of facts.occurrences) emptied.delete(lines.offset(range.start));
    const [name] = emptied.values();
    if (name) throw new UserError(`${name} would not be declared in ${basename(file.path)}`);
  }

  private applyTests({ occurrences }: FileFacts, file: UnitFile): void {
    const { source } = file;
    for (const { offset, name, place } of this.tests) {
      const hash = source.tokens.indexFrom(offset);
      const directive = source.rangeOf(hash, source.directiveEnd(hash));
      for (const use of occurrences.filter(({ range }) => encloses(directive, range))) {
        const at = { file, offset: source.lines.offset(use.range.start) };
        if (!file.spells(at.offset, name)) continue;
        const isFound = place !== undefined && !isOwnGuard(at, { place });
        use.entity = isFound ? macroId(place, name) : nameId(name);
        use.kind = isFound ? "macro" : undefined;
      }
    }
  }
}
