import fc from "fast-check";
import { expect, test } from "vitest";
import { DamagedIndexError } from "../../server/src/index/database.js";
import { PackedOccurrences, packOccurrences } from "../../server/src/index/occurrences.js";
import type { Occurrence } from "../../server/src/model/facts.js";

const id = fc.oneof(fc.nat(5), fc.maxSafeNat());
const position = fc.record({ line: fc.oneof(fc.nat(3), fc.nat(2 ** 30)), character: fc.nat(2 ** 30) });
const optional = <T>(value: fc.Arbitrary<T>) => fc.option(value, { nil: undefined });
const occurrences: fc.Arbitrary<Occurrence[]> = fc.array(
  fc.record({
    entity: id,
    kind: fc.constantFrom(undefined, "namespace", "function", "property"),
    range: fc.record({ start: position, end: position }),
    roles: fc.nat(2 ** 30),
    container: optional(id),
    receiver: optional(position),
  }),
);

test("packed occurrences come back, entity by entity", () => {
  const property = fc.property(occurrences, id, (all, other) => {
    const packed = new PackedOccurrences(packOccurrences(all));
    expect(packed.all()).toHaveLength(all.length);
    for (const line of [0, 1, 2, 3])
      expect(packed.onLine(line)).toEqual(packed.all().filter(({ range }) => range.start.line === line));
    for (const wanted of [other, ...all.map(({ entity }) => entity)])
      expect(packed.of(wanted)).toEqual(all.filter(({ entity }) => entity === wanted));
  });
  fc.assert(property, { seed: 1 });
});

test("a changed byte is noticed", () => {
  const property = fc.property(occurrences, fc.nat(), fc.integer({ min: 1, max: 255 }), (all, at, bits) => {
    const bytes = packOccurrences(all);
    bytes[at % bytes.length] ^= bits;
    expect(() => new PackedOccurrences(bytes)).toThrow(DamagedIndexError);
  });
  fc.assert(property, { seed: 1 });
});
