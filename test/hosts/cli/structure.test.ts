import { expect, test } from "vitest";
import { PROJECT } from "../../features/structure-project.js";
import { Fixture } from "../../support/fixture.js";
import { cli, cliJson } from "../../support/server.js";

test("symbols and calls answer as text, JSON and pictures, and say what they cut", async () => {
  const fixture = new Fixture(PROJECT);
  const printed = async (...args: string[]) => (await cli(fixture, ...args)).stdout.trimEnd().split("\n");

  expect(await printed("symbols", "AREA")).toEqual([
    "include/shapes.h:9:18: method geo::Shape::area",
    "include/shapes.h:18:29: method geo::Box::area",
    "src/shapes.cpp:8:16: method geo::Circle::area",
  ]);
  expect(
    await cliJson(fixture, "symbols", "geo::C*e", "--kind", "struct,enum", "--file", "*.h"),
  ).toMatchObject([
    {
      qualifiedName: "geo::Circle",
      kind: "struct",
      path: "include/shapes.h",
      line: 12,
      column: 8,
      isDefinition: true,
    },
    { qualifiedName: "geo::Crate" },
  ]);
  expect(await cli(fixture, "symbols", "--file", "c", "--kind", "function", "--limit", "1")).toEqual({
    code: 0,
    stdout: "c/disk.c:2:12: function disk_read\n",
    stderr: "Cut at 1 of 6 symbols; --limit gives more.\n",
  });
  expect(await cli(fixture, "symbols", "--file", "lost.c")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("lost.c"),
  });

  expect(await printed("calls", "main", "--no-library")).toEqual([
    "main  c/tool.c:2:5",
    "└─ setup  c/tool.c:1:5",
    "main  src/main.cpp:4:5",
    "├─ geo::Circle::Circle  src/shapes.cpp:7:9",
    "├─ geo::Point::operator+  include/shapes.h:6:32",
    "└─ total  src/main.cpp:3:8",
    "   ├─ geo::Shape::area  include/shapes.h:9:18",
    "   ├─ geo::Circle::area  src/shapes.cpp:8:16  [virtual]",
    "   │  └─ geo::twice  include/shapes.h:5:12",
    "   └─ geo::Box::area  include/shapes.h:18:29  [virtual]",
  ]);
  expect(await cliJson(fixture, "calls", "helper", "--callers", "--limit", "2")).toMatchObject({
    cut: ["limit"],
    roots: [
      {
        marks: ["cut"],
        children: [{ name: "helper", marks: ["recursive"], sites: [{ line: 3 }] }, { kind: "variable" }],
      },
    ],
  });
  expect(await printed("calls", "main", "--to", "twice", "--callbacks")).toEqual([
    "depth 1: main → geo::twice [address]",
    "depth 3: main → total → geo::Circle::area [virtual] → geo::twice",
  ]);
  expect(await cli(fixture, "calls", "main", "--to", "twice", "--depth", "2")).toEqual({
    code: 1,
    stdout: "",
    stderr: "Cut at depth 2; --depth goes further.\n",
  });
  expect((await cli(fixture, "calls", "Circle", "--format", "svg")).stdout).toMatch(
    /<svg.*>geo::Circle::Circle<.*>printf</s,
  );
  expect(await printed("calls", "start", "--to", "disk_read")).toEqual([
    "depth 1: start → disk_read [indirect]",
  ]);
  expect((await cli(fixture, "calls", "start", "--to", "disk_read", "--no-indirect")).code).toBe(1);
  expect(await cliJson(fixture, "calls", "tape_read", "--callers")).toMatchObject({
    roots: [{ children: [{ name: "start", marks: ["indirect"], through: ["ops::read"] }] }],
  });
  expect((await cli(fixture, "calls", "start", "--format", "dot")).stdout).toContain("arrowhead=empty");
  expect(await cli(fixture, "calls", "colour")).toMatchObject({
    code: 1,
    stderr: "No function found for colour.\n",
  });
});
