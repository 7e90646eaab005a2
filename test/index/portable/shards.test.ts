import fc from "fast-check";
import { expect, test } from "vitest";
import { withoutRoot, withRoot } from "../../../server/src/base/root-mark.js";
import {
  formatRanges,
  keysInShard,
  parseShard,
  shardName,
} from "../../../server/src/index/portable/shards.js";
import { unitsOf } from "../../../server/src/index/units.js";

const SEED = { seed: 1 };

test("shards divide the units evenly, each once, whatever their order", () => {
  const units = fc.uniqueArray(fc.record({ key: fc.string(), file: fc.string({ maxLength: 2 }) }), {
    selector: ({ key }) => key,
    maxLength: 40,
  });
  const property = fc.property(units, fc.integer({ min: 1, max: 12 }), (units, count) => {
    const shardsOf = (list) =>
      Array.from({ length: count }, (_, at) => [...keysInShard(list, { number: at + 1, count })]);
    const shards = shardsOf(units);
    const sizes = shards.map(({ length }) => length);
    expect(shards.flat().sort()).toEqual(units.map(({ key }) => key).sort());
    expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
    expect(shardsOf(units.toReversed())).toEqual(shards);
  });
  fc.assert(property, SEED);
});

test("a shard is I/N with I from 1 to N", () => {
  const number = fc.integer({ min: -2, max: 20 });
  const property = fc.property(fc.record({ number, count: number }), (shard) => {
    const isValid = shard.number >= 1 && shard.number <= shard.count;
    expect(parseShard(shardName(shard))).toEqual(isValid ? { ...shard } : undefined);
  });
  fc.assert(property, SEED);
  for (const text of ["", "1", "1/", "/2", "1/2/3", "1.0/2", "1e0/2", "a/b", "1/100001"])
    expect(parseShard(text), text).toBeUndefined();
  expect(formatRanges([1, 3, 4, 5, 7, 8])).toBe("1,3-5,7-8");
});

test("a unit's key is the same wherever the checkout is, even where its path recurs in others", () => {
  const root = fc.constantFrom("/src", "/usr/s", "/app", "/home/me/my (new) app", "/w$&/é", "/include");
  const keyAt = (root: string, define = "-DA") => {
    const args = [`-I${root}`, `-I${root}/app/src`, "-isystem", "/usr/src/include", "-I/src2", define];
    const more = [`-DDATA="${root}/data"`, `--sysroot=${root}/sys`, "-include", `${root}/include/src.h`];
    const command = {
      file: `${root}/src/app/a.c`,
      directory: root,
      language: "c",
      arguments: [...args, ...more],
    };
    return unitsOf(root, "salt", [command as never])[0].key;
  };
  fc.assert(
    fc.property(root, root, (a, b) => keyAt(a) === keyAt(b) && keyAt(a) !== keyAt(b, "-DB")),
    SEED,
  );
  expect(withRoot("/$&", withoutRoot("/src")("-DP=/src:/usr/src:/src/src"))).toBe("-DP=/$&:/usr/src:/$&/src");
});
