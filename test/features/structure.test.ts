import { expect, test } from "vitest";
import { qualifiedName } from "../../server/src/base/entity.js";
import type { Answer } from "../../server/src/engine/query.js";
import type { Workspace } from "../../server/src/engine/workspace.js";
import type { Call } from "../../server/src/features/calls.js";
import type { OutlineItem } from "../../server/src/features/outline.js";
import type { CodeSymbol } from "../../server/src/features/symbols.js";
import { Trait } from "../../server/src/features/traits.js";
import { inEveryState } from "../support/checks.js";
import type { Fixture } from "../support/fixture.js";
import { find, PROJECT } from "./structure-project.js";

const [HEADER, SOURCE, MAIN, TABLES] = [
  "include/shapes.h",
  "src/shapes.cpp",
  "src/main.cpp",
  "tables/tables.c",
];

type Check = (
  structure: Workspace,
  fixture: Fixture,
  at: (name: string, text: string) => ReturnType<typeof find>,
) => Promise<void>;

const names = async (answer: Promise<Answer<CodeSymbol[]>>) => (await answer).value.map(qualifiedName);

const outlines: Check = async (structure, fixture) => {
  const shown = (items: OutlineItem[], indent = "") =>
    items.flatMap(({ name, kind, detail, extent, children }) => [
      `${indent}${kind} ${name} ${fixture.lineOf(extent.start)}-${fixture.lineOf(extent.end)} ${detail ?? ""}`.trimEnd(),
      ...shown(children, `${indent}  `),
    ]);
  const outline = async (name: string) => shown((await structure.outline(fixture.path(name))).value);
  expect
    .soft(await outline(SOURCE))
    .toEqual([
      "namespace (anonymous namespace) 2-4",
      "  function helper 3-3 int (int n)",
      "variable geo::Shape::count 5-5 int",
      "namespace geo 6-9",
      "  constructor Circle::Circle 7-7 (double r)",
      "  method Circle::area 8-8 double () const",
      "expansion CASE(one, two) 10-12",
      "  struct one_two 10-10 struct",
    ]);
  expect
    .soft(await outline(HEADER))
    .toEqual(
      expect.arrayContaining([
        'macro LOG 2-2 (x) printf("%d", x)',
        "    field y 6-6 int",
        "    method operator+ 6-6 Point (const Point &o) const",
        "  struct Box 17-18 template struct",
        "    enumerator Red 20-20 = 1",
        "  struct Plain 21-21 struct",
        "    field q 21-21 int",
      ]),
    );
  expect
    .soft(await outline(MAIN))
    .toEqual(["function total 3-3 double (const Shape &s)", "function main 4-14 int ()"]);
  expect
    .soft((await outline("src/legacy.cpp")).slice(2))
    .toEqual([
      "struct Rule<Rule<int>> 3-3 template struct",
      "class Window 5-5 inactive",
      "  method show 5-5 inactive",
      "function open_window 6-9 inactive",
      "method Frame::Frame 11-11 inactive",
    ]);
  expect.soft(await outline("src/text.cpp")).toContainEqual(expect.stringMatching(/^enum Label::Side /));
};

const searches: Check = async (structure) => {
  const search = (query: string) => names(structure.search(query));
  expect
    .soft((await search("area")).slice(0, 3))
    .toEqual(["geo::Box::area", "geo::Circle::area", "geo::Shape::area"]);
  expect.soft((await search("prin")).slice(0, 2)).toEqual(["lib::print_fast", "printf"]);
  expect.soft(await search("circ::ar")).toEqual(["geo::Circle::area"]);
  expect.soft((await search("CRCL")).slice(0, 2)).toEqual(["geo::Circle", "geo::Circle::Circle"]);
  expect.soft(await search("::area")).not.toContain("geo::Box::area");
  expect.soft(await search("Point::")).toEqual(["geo::Point::operator+", "geo::Point::x", "geo::Point::y"]);
  expect.soft(await search("operator +")).toEqual(["geo::Point::operator+"]);
  expect.soft((await search("main")).slice(0, 2)).toEqual(["main", "main"]);
  expect.soft(await search("")).toContain("total");
  expect.soft(await search("later")).not.toContain("main::later");
  for (const query of ["%", "' OR 1 --", "\\", "a".repeat(100_000)])
    expect.soft(await search(query)).toEqual([]);
};

const highlighting: Check = async (structure, fixture, at) => {
  const shown = async (name: string, text: string) =>
    (await structure.highlights(at(name, text))).value.map(
      ({ range, access }) => `${fixture.lineOf(range.start)} ${access ?? "name"}`,
    );
  expect.soft(await shown(MAIN, "sum.|x")).toEqual(["7 write", "7 read", "7 write"]);
  expect.soft(await shown(MAIN, "disk(2)")).toEqual(["5 name", "8 read", "11 read"]);
  expect.soft(await shown(MAIN, "total")).toEqual(["3 name", "8 name", "11 name"]);
  expect.soft(await shown(MAIN, "return")).toEqual(["3 name"]);
  expect.soft(await shown(MAIN, "int")).toEqual([]);
};

const types: Check = async (structure, fixture, at) => {
  const typeOf = (text: string, name = MAIN) => names(structure.typeDefinition(at(name, text)));
  expect.soft(await typeOf("s.area")).toEqual(["geo::Shape"]);
  expect.soft(await typeOf("auto sum")).toEqual(["geo::Point"]);
  expect.soft(await typeOf("held")).toEqual(["lib::ref_ptr", "geo::Point"]);
  expect.soft(await typeOf("plain;")).toEqual(["geo::Plain"]);
  expect.soft(await typeOf("Red")).toEqual(["geo::Colour"]);
  expect.soft(await typeOf("x = sum")).toEqual([]);
  expect.soft((await structure.typeDefinition(at(HEADER, "item"))).value).toMatchObject([{ name: "T" }]);

  expect.soft(await names(structure.classesAt(at(MAIN, "disk(2)")))).toEqual(["geo::Circle"]);
  expect.soft(await names(structure.subtypes(at(HEADER, "Shape")))).toEqual(["geo::Box", "geo::Circle"]);
  expect.soft(await names(structure.supertypes(at(HEADER, "Crate")))).toEqual(["geo::Box"]);

  const implementations = async (name: string, text: string) =>
    (await names(structure.implementations(at(name, text)))).sort();
  expect.soft(await implementations(MAIN, "area")).toEqual(["geo::Box::area", "geo::Circle::area"]);
  expect.soft(await implementations(MAIN, "Shape")).toEqual(["geo::Box", "geo::Circle", "geo::Crate"]);
  expect.soft(await names(structure.typeDefinition(at("src/text.cpp", "Line")))).toEqual(["Text"]);
  expect.soft(await names(structure.supertypes(at("src/text.cpp", "Label")))).toEqual(["Text"]);
  expect.soft(await implementations("src/text.cpp", "put")).toEqual(["Label::put"]);
  expect.soft(await implementations("c/driver.h", "read")).toEqual(["disk_read", "tape_read"]);
  expect.soft(await implementations(TABLES, "open")).toEqual(["o1", "o2", "o3", "o4"]);
  expect.soft(await implementations(TABLES, "close")).toEqual(["c1", "c2", "stray"]);
  expect.soft(await implementations(TABLES, "run")).toEqual(["c2", "o1"]);
  expect.soft(await implementations(TABLES, "table")).toEqual(["c1", "o1", "o2"]);
};

const calls: Check = async (structure, fixture, at) => {
  const shown = async (answer: Promise<Answer<Call[]>>) =>
    (await answer).value.map(
      ({ symbol, sites }) =>
        `${qualifiedName(symbol)} ${sites.map(({ range }) => fixture.lineOf(range.start))}`,
    );
  expect
    .soft(await shown(structure.callees(at(MAIN, "main"))))
    .toEqual(["geo::Circle::Circle 5", "geo::Point::operator+ 6", "total 8,11"]);
  expect
    .soft(await shown(structure.callers(at(SOURCE, "helper"))))
    .toEqual(["helper 3", "geo::Shape::count 5", "one_two::run 11"]);
  expect.soft(await shown(structure.callers(at(SOURCE, "area")))).toEqual(["total 3"]);
  expect
    .soft((await shown(structure.callers(at(MAIN, "twice")))).sort())
    .toEqual(["geo::Circle::area 8", "geo::Circle::radius 15"]);
  expect.soft(await shown(structure.callees(at(SOURCE, "Circle(double")))).toEqual(["printf 7"]);
  expect.soft(await shown(structure.callers({ name: "printf" }))).toEqual(["geo::Circle::Circle 7"]);
  expect.soft(await shown(structure.callers(at("c/driver.h", "read")))).toEqual(["start 6"]);
  expect
    .soft((await shown(structure.callees(at(TABLES, "drive")))).sort())
    .toEqual(
      ["c1", "c2", "device::close", "hook", "o1", "o2", "stray", "table"].map(
        (name) => `${name} ${name === "c1" ? "18,18" : 18}`,
      ),
    );
  // Each program has its own `main`.
  expect.soft(await shown(structure.callees(at("c/tool.c", "main")))).toEqual(["setup 2"]);
  expect.soft((await structure.callers(at(MAIN, "total"))).value[0].symbol.path).toBe(fixture.path(MAIN));
  expect.soft(await names(structure.callablesAt(at(MAIN, "colour")))).toEqual([]);
};

const files: Check = async (structure, fixture) => {
  const other = async (name: string) => (await structure.counterpart(fixture.path(name))).value;
  expect.soft(await other(HEADER)).toBe(fixture.path(SOURCE));
  expect.soft(await other(SOURCE)).toBe(fixture.path(HEADER));
  expect.soft(await other("c/driver.h")).toBe(fixture.path("c/disk.c"));
  expect.soft(await other("c/disk.c")).toBe(fixture.path("c/driver.h"));
  expect.soft(await other(MAIN)).toBeUndefined();
  expect
    .soft(
      (await structure.links(fixture.path(HEADER))).value.map(({ path, range }) =>
        fixture.show({ path, range }),
      ),
    )
    .toEqual(["include/pointer.h:1:10-21"]);
};

const colours: Check = async (structure, fixture) => {
  const shown = async (name: string) => {
    const lines = fixture.texts.get(fixture.path(name)).split("\n");
    const { value } = await structure.tokens(fixture.path(name), { withInactive: true });
    return value.map(({ range: { start, end }, kind, traits }) =>
      [
        lines[start.line].slice(start.character, end.character),
        kind,
        ...Object.keys(Trait).filter((trait) => traits & Trait[trait]),
      ].join(" "),
    );
  };
  expect
    .soft(await shown(MAIN))
    .toEqual(
      expect.arrayContaining([
        "s parameter declaration definition readonly functionScope",
        "area method readonly abstract virtual classScope",
        "ref_ptr struct globalScope",
        "auto struct deduced globalScope",
        "+ operator readonly classScope",
        "x field modification classScope",
        "Red enumerator readonly globalScope",
        "NEVER macro",
        "  total(disk); inactive",
      ]),
    );
  expect
    .soft(await shown(SOURCE))
    .toEqual(
      expect.arrayContaining([
        "helper function fileScope",
        "count variable declaration definition static classScope",
        "Circle constructor declaration definition constructorOrDestructor classScope",
        "CASE macro",
      ]),
    );
  expect.soft(await shown(HEADER)).toContain("printf function defaultLibrary globalScope");
  expect
    .soft(await shown("src/text.cpp"))
    .toContainEqual(expect.stringMatching(/^std namespace .*defaultLibrary/));
  expect.soft(await shown("src/legacy.cpp")).toContain("Old struct globalScope deprecated");
};

test("every feature gives the same from the stored index and from edited files", () =>
  inEveryState(PROJECT, async (workspace, fixture) => {
    for (const check of [outlines, searches, highlighting, types, calls, files, colours])
      await check(workspace, fixture, (file, text) => find(fixture, file, text));
  }));
