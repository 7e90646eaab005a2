import { once } from "node:events";
import fc from "fast-check";
import { expect, test } from "vitest";
import { indexed, openProject, startProject } from "../support/checks.js";
import { Fixture } from "../support/fixture.js";
import { traceDifferences } from "../support/traces.js";

async function differencesIn(fixture: Fixture) {
  const { project } = await openProject(fixture, { settings: { shareHeaders: false } });
  return traceDifferences(await indexed(project));
}

test("a trace has the files and branches that libclang reads", async () => {
  const fixture = new Fixture(`
    //- main.c -Ione -Itwo -iquote quoted -include forced.h -DNAME=pick -DLEVEL=3 -UGONE | -Itwo -DLEVEL=1 -DNAME=other
    #define _GNU_SOURCE
    #include <stdio.h>
    #include <layer.h>
    #define TEXT_(x) #x
    #define TEXT(x) TEXT_(x)
    #include TEXT(NAME.h)
    #if defined __linux__ && __STDC_VERSION__ >= 201112L && __has_include("only.h") && LEVEL * 2 > 5
    #include "only.h"
    #elif defined(EOF)
    #define FALLBACK
    #endif
    #pragma push_macro("LEVEL")
    #undef LEVEL
    #include "list.def"
    #pragma pop_macro("LEVEL")
    #include "list.def"
    #if __has_builtin(__builtin_expect)
    #include "once.h"
    #endif
    #include "once.h"
    #include "once.h"
    /*
    #include "never.h"
    */
    //- main.cpp
    #include <vector>
    const char *text = R"(
    #include "never.h"
    )";
    //- one/layer.h
    #include_next <layer.h>
    //- two/layer.h
    #define LAYER
    //- quoted/only.h
    //- forced.h
    #define GONE
    //- pick.h
    //- other.h
    //- never.h
    //- once.h
    #pragma once
    #ifdef SEEN
    #include "never.h"
    #endif
    #define SEEN
    //- list.def
    #if LEVEL == 3
    #define THREE
    #endif
  `);
  expect(await differencesIn(fixture)).toEqual([]);
});

test("so has that of random headers", async () => {
  const macro = fc.constantFrom("A", "B", "C", "D");
  const { condition } = fc.letrec<{ condition: string }>((tie) => ({
    condition: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(
        macro,
        macro.map((name) => `defined(${name})`),
        fc.constantFrom("0", "1", "-1", "2u", "010", "0x3"),
      ),
      fc.constantFrom("__has_feature(c_alignas)", "__has_builtin(none)"),
      tie("condition").map((inner) => `!(${inner})`),
      fc
        .tuple(
          tie("condition"),
          fc.constantFrom(..."&& || + - * < >= == != & |".split(" ")),
          tie("condition"),
        )
        .map((parts) => parts.join(" ")),
      fc
        .tuple(tie("condition"), tie("condition"), tie("condition"))
        .map(([a, b, c]) => `(${a} ? ${b} : ${c})`),
    ),
  }));
  const textWith = (headers: string[]) =>
    fc.letrec<{ text: string; line: string }>((tie) => ({
      text: fc.array(tie("line"), { minLength: 1, maxLength: 4 }).map((lines) => lines.join("\n")),
      line: fc.oneof(
        { maxDepth: 2 },
        fc
          .tuple(macro, fc.constantFrom("0", "1", "2", "A", "B + 1"))
          .map((parts) => `#define ${parts.join(" ")}`),
        macro.map((name) => `#undef ${name}`),
        fc.constantFrom(...headers).map((name) => `#include "${name}.h"`),
        fc
          .tuple(condition, tie("text"), condition, tie("text"), tie("text"))
          .map(([a, b, c, d, e]) => `#if ${a}\n${b}\n#elif ${c}\n${d}\n#else\n${e}\n#endif`),
      ),
    })).text;
  const names = ["leaf", "h1", "h2", "h3", "h4", "h5"];
  const headers = names.slice(1).map((name, at) => {
    const [text] = fc.sample(textWith(names.slice(0, at + 1)), { seed: at, numRuns: 1 });
    return `//- ${name}.h\n${at % 2 ? `#ifndef ${name}\n#define ${name}\n${text}\n#endif` : text}`;
  });
  const sources = fc
    .sample(textWith(names), { seed: 7, numRuns: 60 })
    .map((text, at) => `//- s${at}.c\n${text}`);
  expect(await differencesIn(new Fixture(["//- leaf.h", ...headers, ...sources].join("\n")))).toEqual([]);
});

test("a header finds its includer before any unit is indexed", async () => {
  const fixture = new Fixture(`
    //- a.c
    #include "pipe.h"
    //- lib/near.c
    #ifdef _WIN32
    #include "api.h"
    #endif
    //- lib/other.c
    int unrelated;
    //- app/user.c -DWIDE
    #include "../lib/outer.h"
    //- lib/outer.h
    #include "api.h"
    //- lib/api.h
    #ifdef WIDE
    typedef long «word»;
    #else
    typedef short word;
    #endif
    $0word read_word(void);
  `);
  fixture.makePipe("pipe.h");
  const { project } = startProject(fixture, { settings: { jobs: 1 } });
  const { indexer, contexts } = await project.engine();
  while (!indexer.includerOf(fixture.cursor.path).isOver) await once(indexer, "progress");
  expect(contexts.configurationsOf(fixture.cursor.path).map(({ command }) => command.file)).toEqual([
    fixture.path("app/user.c"),
  ]);
});
