import { appendFileSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { indexed, openProject } from "../support/checks.js";
import { factsIn } from "../support/facts.js";
import { Fixture } from "../support/fixture.js";

const HEADERS = `
//- config.h
#pragma once
#define WIDE 1
#define NEXT __COUNTER__
#define JOIN_(a, b) a##b
#define JOIN(a, b) JOIN_(a, b)
#define NUMBERED(name) JOIN(name##_, NEXT)
//- value.h
#ifndef VALUE_H
#define VALUE_H
#include <string.h>
#if WIDE
typedef long value;
#else
typedef short value;
#endif
#ifdef TRACE
void trace(value);
#endif
#define DOUBLED(x) (SCALE * (x))
enum { SCALE = 2 };
int show(long);
inline int twice(int x) { return show(DOUBLED(x)); }
template <class T> int measure(T shape) { return shape.size() + twice(1); }
namespace in { template <class T> struct Box { Box(T); }; }
template <class T> in::Box<T> boxed(T x) { return in::Box<T>(x); }
#endif
//- extra.h
#pragma once
#include "config.h"
#define limit 10
int helper(int);
int convert(int);
inline int counted() { NUMBERED(int a); return 0; }
//- list.def
ITEM(first)
//- early.h
#pragma once
int show(int);
`;
const ordinary = (name: string) => `//- ${name}.cpp -DFILE_NAME=${name}
#include "config.h"
#include "value.h"
#include "extra.h"
#include <stdio.h>
struct ${name} { value size() { return strlen("a") + helper(limit); } };
int use_${name} = measure(${name}());
auto box_${name} = boxed(1);
`;
const BOTH = '#include "config.h"\n#include "value.h"\n';

/** For each trap, a unit that falls into it. */
const TRAPS = {
  "macro-before-include": `#define TRACE\n${BOTH}void f() { trace(1); }`,
  "macro-before-system-header": `#define _FILE_OFFSET_BITS 64\n#include <stdio.h>\nFILE *f() { return tmpfile(); }`,
  "macro-inside-a-macro": `int other;\n#define show(x) other\n${BOTH}`,
  "other-order": '#include "value.h"\n#include "config.h"\nvalue v;',
  "header-left-out": '#include "value.h"\nvalue v;',
  "name-of-a-macro": `${BOTH}int f(int);\n#ifdef limit\nint g = f(1);\n#endif`,
  "name-of-a-system-macro": `${BOTH}#ifndef EOF\n#define EOF 0\n#endif\nint end = EOF;`,
  "name-that-clashes": `${BOTH}static double helper;`,
  "better-overload": `${BOTH}int convert(long);\nint x = convert(1);`,
  "earlier-overload": `#include "early.h"\n${BOTH}`,
  "inside-braces": 'extern "C" {\n#include "extra.h"\n}\nint x = helper(1);',
  "counted-value": `${BOTH}enum { ID = NEXT };`,
  "own-define -DTRACE": `${BOTH}void f() { trace(1); }`,
};

async function indexBothWays(units: string) {
  const fixture = new Fixture(HEADERS + units);
  const facts = async (shareHeaders: boolean) => {
    const cache = join(fixture.cache, String(shareHeaders));
    const { project } = await openProject(
      { root: fixture.root, cache },
      { settings: { shareHeaders, jobs: 1 } },
    );
    const engine = await indexed(project);
    expect(readdirSync(engine.cache.folder).filter((name) => !name.startsWith("index."))).toEqual([]);
    return { facts: factsIn(engine.cache.store), sharedPchs: engine.sharedPchs };
  };
  const [shared, plain] = [await facts(true), await facts(false)];
  expect(shared.facts).toEqual(plain.facts);
  return {
    facts: shared.facts,
    used: shared.sharedPchs.used,
    refused: [...shared.sharedPchs.refusals.keys()].map((file) => basename(file, ".cpp")),
  };
}

test("units that could mean something else behind the shared header are parsed plainly, and no fact changes", async () => {
  const traps = Object.entries(TRAPS).map(([head, text], n) => {
    const [name, flags = ""] = head.split(" ");
    return `${ordinary(`a${n}`)}${ordinary(`b${n}`)}//- ${name}.cpp ${flags}\n${text}\n`;
  });
  const { used, refused } = await indexBothWays(traps.join(""));
  // Three start otherwise than the rest and are not offered the header. Two only need its macro undefined.
  const spared = /^(?:macro-before|own-define|name-of-a)/;
  expect(refused.sort()).toEqual(
    Object.keys(TRAPS)
      .filter((name) => !spared.test(name))
      .sort(),
  );
  expect(used).toBe(2 * traps.length + 2);
});

test("a header without a guard is read by each unit itself", async () => {
  const unit = (name: string) => `${ordinary(name)}#define ITEM(x) int ${name}_##x;\n#include "list.def"\n`;
  expect(await indexBothWays(["a", "b", "c", "d", "e"].map(unit).join(""))).toMatchObject({
    used: 5,
    refused: [],
  });
});

test("what all units define or include first comes first in the shared header", async () => {
  const traced = (name: string) => ordinary(name).replace("\n", "\n#define TRACE\n");
  expect(await indexBothWays([..."abcde"].map(traced).join(""))).toMatchObject({ used: 5, refused: [] });
  const gnu = (name: string) =>
    `//- ${name}.c -I.\n#include <first.h>\n#include <string.h>\nchar *${name}(char *s) { return strchrnul(s, 1); }\n`;
  const units = `//- first.h\n#define _GNU_SOURCE 1\n${[..."abcde"].map(gnu).join("")}`;
  expect(await indexBothWays(units)).toMatchObject({ used: 5, refused: [] });
});

test("a header that is read again may find another definition of a macro that it only tests", async () => {
  const header = `//- trace.h
#ifndef TRACE_H
#define TRACE_H
int traced(void);
#endif
#ifndef EVENT
#define UNRELATED
#define EVENT(name) int name(void)
#endif
`;
  const user = (name: string) => `//- ${name}.c\n#include "trace.h"\nEVENT(${name});\n`;
  const definer = `${user("definer")}#undef EVENT\n#define EVENT(name) int name(void) { return 1; }\n#include "trace.h"\nEVENT(definer)\n`;
  const around = '//- around.h\n#pragma once\n#include "trace.h"\n#include "trace.h"\n';
  const units = ([..."abcde"].map(user).join("") + definer).replaceAll(
    '.c\n#include "trace.h"',
    '.c\n#include "around.h"',
  );
  expect(await indexBothWays(header + around + units)).toMatchObject({ used: 6, refused: [] });
});

test("a friend may be declared before the header that befriends it", async () => {
  const header = "//- open.h\n#pragma once\nstruct Open { friend struct Reader; };\n";
  const unit = (name: string) => `//- ${name}.cpp\n#include "open.h"\nOpen ${name};\n`;
  const reader = '//- reader.cpp\nstruct Reader {};\n#include "open.h"\n';
  expect(await indexBothWays(header + [..."abcde"].map(unit).join("") + reader)).toMatchObject({
    used: 6,
    refused: [],
  });
});

test("a dependent call has only the candidates that the unit includes", async () => {
  const few = `//- few.cpp\n${BOTH}int convert(char);\ntemplate <class T> int f(T x) { return convert(x); }\n`;
  expect(await indexBothWays([..."abcde"].map(ordinary).join("") + few)).toMatchObject({
    used: 6,
    refused: [],
  });
});

test("a header that only some units can find is shared too", async () => {
  const library =
    '//- lib/a/outer.h\n#pragma once\n#include "a/inner.h"\n//- lib/a/inner.h\n#pragma once\nint inner();\n';
  const user = (name: string) =>
    `//- ${name}.cpp -Ilib\n${BOTH}#include "a/outer.h"\nint ${name} = inner();\n`;
  const units = library + [..."abcde"].map(ordinary).join("") + [..."xyz"].map(user).join("");
  expect(await indexBothWays(units)).toMatchObject({ used: 8, refused: [] });
});

test("a folder whose units keep refusing gets a header of its own, and the others keep theirs", async () => {
  const odd = (name: string) =>
    `//- odd/${name}.cpp -I.\n#include "value.h"\n#include <stdio.h>\nvalue ${name};\n`;
  const units = [..."abcdefghijklmnopqrst"].map((name) => ordinary(`z${name}`)).join("");
  const { used, refused } = await indexBothWays([..."abcdefgh"].map(odd).join("") + units);
  expect({ used, refused }).toEqual({ used: 25, refused: ["a", "b", "c"] });
});

test("a saved source is parsed behind the header of an earlier run, unless that is out of date", async () => {
  const fixture = new Fixture(HEADERS + [..."abcde"].map(ordinary).join(""));
  const run = async () => {
    const { project } = await openProject(fixture, { settings: { jobs: 1 } });
    const { sharedPchs, cache } = await indexed(project);
    const result = { used: sharedPchs.used, facts: factsIn(cache.store).project.join() };
    await project.stop();
    return result;
  };
  expect(await run()).toMatchObject({ used: 5 });
  appendFileSync(join(fixture.root, "a.cpp"), "int added;\n");
  expect(await run()).toEqual({ used: 1, facts: expect.stringContaining('"int added"') });
  appendFileSync(join(fixture.root, "extra.h"), "int late(int);\n");
  expect(await run()).toEqual({ used: 4, facts: expect.stringContaining('"int late(int)"') });
});

test("what a macro numbers with `__COUNTER__` has one name, however many headers came before", async () => {
  const numbered = `//- numbered.cpp\n${BOTH}static void NUMBERED(test)() { show(1); }\nstatic int NUMBERED(slot) = 0;\n`;
  const { used, facts } = await indexBothWays([..."abcde"].map(ordinary).join("") + numbered);
  expect(used).toBe(6);
  expect(facts.project.join()).toMatch(/"static void test_N\(\)".*"static int slot_N\b/);
});
