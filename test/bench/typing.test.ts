import fc from "fast-check";
import { expect, test } from "vitest";
import { Editor } from "../../bench/speed/editor.js";
import { argumentsOf, keysOf, statementsIn, wordsOf } from "../../bench/speed/statements.js";
import { typeStatements } from "../../bench/speed/typing.js";
import { VSCODE_CAPABILITIES } from "../../bench/speed/vscode.js";
import { openParsed } from "../../bench/support/servers.js";
import { Fixture } from "../support/fixture.js";
import { startServer } from "../support/server.js";

test.each(["\n", "\r\n"])(
  "only whole statements that can be repeated are chosen, the richest first (%j)",
  (end) => {
    const text = `struct box {
      handler_type (*on_resize)(width_type);
    };
    #define RESET(box) { \\
      resize(box, box->width); \\
    }
    void draw(struct box *box) {
      current_width = other_width;
      width_type twice = box->width;
      if (box)
        resize(box, only_if_given);
      for (;
           box->width < other_width;
           box++) {
        resize(box, box->width);
      }
      resize(box, other_width); // why
      resize(box, 1); resize(box, 2);
    }`;
    expect(statementsIn(text.replaceAll("\n", end))).toEqual([
      { line: 14, indent: "        ", text: "resize(box, box->width);" },
      { line: 7, indent: "      ", text: "current_width = other_width;" },
    ]);
  },
);

test("help is asked for at words and in calls, and not in strings", () => {
  const text = 'a::f(p->x, (y), "s, t", g(q.z));';
  expect(wordsOf(text).map(({ trigger = "", name }) => trigger + name)).toEqual([
    "a",
    ":f",
    "p",
    ">x",
    "y",
    "g",
    "q",
    ".z",
  ]);
  expect(argumentsOf(text).map(({ callee, start }) => `${callee} ${text.slice(0, start)}`)).toEqual([
    "f a::f(",
    "f a::f(p->x,",
    "f a::f(p->x, (y),",
    'f a::f(p->x, (y), "s, t",',
    'g a::f(p->x, (y), "s, t", g(',
  ]);
});

test("the keys give the statement, although the editor closes brackets and quotes", () => {
  const { expression } = fc.letrec<{ expression: string }>((tie) => {
    const pair = fc.tuple(
      tie("expression"),
      tie("expression"),
      fc.constantFrom("(_)", "[_]", ", _", "->x + _"),
    );
    const leaf = fc.constantFrom("a", "12", '"(\\""', "')'", 'L"]"', '""');
    return {
      expression: fc.oneof(
        { maxDepth: 3 },
        leaf,
        pair.map(([a, b, form]) => a + form.replace("_", b)),
      ),
    };
  });
  const property = fc.property(expression, (text) => {
    const press = (line: string, key: { text: string; overtypes: boolean }, at: number) =>
      line.slice(0, at) + key.text + line.slice(at + Number(key.overtypes));
    expect(keysOf(text).reduce(press, "")).toBe(text);
  });
  fc.assert(property, { seed: 1 });
});

test("an answer is right only if it has the name that is being typed", async () => {
  const fixture = new Fixture(`
    //- a.c
    struct box { int width; };
    void resize(struct box *box, int by);
    void draw(struct box *box) {
      resize(box, box->width);
    }
  `);
  const client = await startServer(fixture, { capabilities: VSCODE_CAPABILITIES });
  await openParsed(client, "a.c");
  const editor = new Editor(client, "a.c");
  const statement = { line: 3, indent: "  ", text: "resize(box, box->height);" };
  const waits = await typeStatements(editor, [statement], true);
  expect(editor.text.split("\n")[4]).toBe("  resize(box, box->height);");
  expect(waits.map(({ kind, after, isRight }) => [kind, after, isRight])).toEqual([
    ["completion", "r", true],
    ["completion", "resize(b", true],
    ["completion", "resize(box, b", true],
    ["completion", "resize(box, box->", false],
    ["signature", "resize(", true],
    ["signature", "resize(box,", true],
  ]);
});
