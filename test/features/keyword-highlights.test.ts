import fc from "fast-check";
import { expect, test } from "vitest";
import { isFlowKeyword, relatedKeywords } from "../../server/src/syntax/control-flow.js";
import { SourceText } from "../../server/src/syntax/source-text.js";
import { openProject } from "../support/checks.js";
import { Fixture } from "../support/fixture.js";

const ALL_CODE = { isSkipped: () => false, isLoopMacro: () => true };

test("a keyword of control flow highlights those that belong with it", async () => {
  const fixture = new Fixture(`
    //- main.cpp
    #define each(i) for (i = 0; i < 3; i++)
    #define when(x) if (x)
    struct Run {
      Run() : n{1} { return; }
      Run(const Run &) = default;
      int step(int v) {
        for (;;) {
          if (v) break; else if (v > 1) continue;
          switch (v) {
            case 1:
            case 2: if (v) continue; break;
            case 3: { return 1; }
            default: throw 1;
          }
          auto inner = [&] { return 2; };
          do v++; while (v < 9);
          each(v) { when(v) { break; } }
          while (v) if (v) break; else continue;
    #if 0
          break;
    #endif
        }
        return v ? 1 : throw 2;
      }
      int n;
    };
  `);
  const { workspace } = await openProject(fixture);
  const lines = fixture.texts.get(fixture.path("main.cpp")).split("\n");
  const related = async (place: string) =>
    (await workspace.highlights(fixture.find(place))).value
      .map(
        ({ range: { start, end } }) =>
          `${start.line + 1}:${lines[start.line].slice(start.character, end.character)}`,
      )
      .join(" ");
  for (const place of ["^for (;;)", "^break; else if", "1) continue^;"])
    expect.soft(await related(place)).toBe("7:for 8:break 8:continue 11:continue 12:return 13:throw");
  for (const place of ["^case 1", "continue; ^break"])
    expect.soft(await related(place)).toBe("9:switch 10:case 11:case 11:continue 11:break");
  for (const place of ["^return 1", "^throw 2"])
    expect.soft(await related(place)).toBe("12:return 13:throw 23:return 23:throw");
  expect.soft(await related("^switch")).toBe("9:switch 10:case 11:case 11:break 12:case 13:default");
  expect.soft(await related("^return 2")).toBe("15:return");
  expect.soft(await related("^return; }")).toBe("4:return");
  expect.soft(await related("^while (v < 9)")).toBe("16:do 16:while");
  expect.soft(await related("{ ^break; }")).toBe("17:each 17:break");
  expect.soft(await related("^while (v) if")).toBe("18:while 18:break 18:continue");
  expect.soft(await related("= ^default")).toBe("");
});

test("in any text, a keyword that has related ones is among them", () => {
  const words =
    "for while do switch case default break continue return throw if else try catch x ( ) { } [ ] : ; \n#define".split(
      " ",
    );
  const texts = fc
    .array(fc.constantFrom(...words), { maxLength: 40 })
    .map((some) => `void f() { ${some.join(" ")} }`);
  const property = fc.property(texts, (text) => {
    const source = new SourceText(text);
    for (let token = 0; token < source.tokens.count; token++) {
      const related = isFlowKeyword(source.word(token)) ? relatedKeywords(source, token, ALL_CODE) : [];
      if (related.length > 0) expect(related).toContain(token);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("nesting of any depth ends", () => {
  const source = new SourceText(`void f() { return; ${"{ while (1) ".repeat(20_000)}${"}".repeat(20_000)} }`);
  expect(relatedKeywords(source, 5, ALL_CODE)).toEqual([5]);
});
