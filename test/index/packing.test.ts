import fc from "fast-check";
import { expect, test } from "vitest";
import type { FileFacts, Occurrence } from "../../server/src/base/facts.js";
import { PairMap } from "../../server/src/base/pair-map.js";
import { comparePositions } from "../../server/src/base/position.js";
import { DamagedIndexError } from "../../server/src/index/database.js";
import { packDetails, PackedDetails } from "../../server/src/index/details.js";
import { PackedOccurrences, packOccurrences } from "../../server/src/index/occurrences.js";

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
    for (const { start } of all.map(({ range }) => range)) {
      const there = packed.all().filter(({ range }) => comparePositions(range.start, start) === 0);
      expect(packed.startingAt(start)).toEqual(there);
    }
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

const text = fc.oneof(fc.string({ unit: "binary" }), fc.constantFrom("\n[0,", '"', "\u2028"));
const range = fc.record({ start: position, end: position });
const yes = fc.constant(true as const);
const declarations = fc.array(
  fc.record(
    {
      id,
      name: text,
      kind: fc.constantFrom("namespace", "macro", "property"),
      scope: text,
      range,
      extent: range,
      isDefinition: fc.boolean(),
      signature: text,
      local: yes,
      internal: yes,
      predefined: yes,
      deprecated: yes,
      comment: text,
      usr: text,
      parent: id,
      typeEntity: id,
      bases: fc.array(id),
      deducedType: text,
      underlyingType: text,
      value: text,
      size: fc.nat(),
      offset: fc.nat(),
      bitWidth: fc.nat(),
      macro: fc.record({ parameters: fc.array(text), body: text }, { requiredKeys: ["body"] }),
    },
    { requiredKeys: ["id", "name", "kind", "scope", "range", "extent", "isDefinition", "signature"] },
  ),
);

test("packed declarations come back, entity by entity", () => {
  const property = fc.property(declarations, fc.array(range), id, (all, inactive, other) => {
    const facts = { declarations: all, includes: [], inactive } as unknown as FileFacts;
    const packed = new PackedDetails("/", packDetails("/", facts));
    expect(packed.declarations).toEqual(all);
    expect(packed.outline).toEqual({ includes: [], inactive });
    for (const wanted of [other, ...all.map((one) => one.id)])
      expect(packed.of(wanted)).toEqual(all.filter((one) => one.id === wanted));
  });
  fc.assert(property, { seed: 1 });
});

test("a map of pairs holds what a Map holds", () => {
  const word = fc.oneof(fc.nat(20), fc.integer());
  const property = fc.property(fc.array(fc.tuple(word, word), { size: "large" }), (pairs) => {
    const map = new PairMap<number>();
    const expected = new Map<string, number>();
    pairs.forEach(([low, high], value) => {
      expect(map.get(low, high)).toBe(expected.get(`${low} ${high}`));
      map.set(low, high, value);
      expected.set(`${low} ${high}`, value);
    });
    expect(map.values).toEqual([...expected.values()]);
  });
  fc.assert(property, { seed: 1 });
});
