import { instance } from "@viz-js/viz";
import fc from "fast-check";
import { expect, test } from "vitest";
import { toDot, toSvg } from "../../../server/src/hosts/cli/graph.js";
import { Fixture } from "../../support/fixture.js";
import { cli } from "../../support/server.js";

const node = (name: string, path: string) => ({
  name,
  kind: "function",
  path,
  line: 1,
  column: 1,
  sites: [],
  marks: [],
});

/** The lines of text and the tooltips, as a browser shows them. Graphviz writes repeated spaces as no-break ones. */
function textsIn(svg: string) {
  const named = { amp: "&", lt: "<", gt: ">", quot: '"', "#160": " " };
  const decode = (xml: string) =>
    xml.replace(/&(#?\w+);/g, (_, name) => named[name] ?? String.fromCodePoint(name.slice(1)));
  const all = (pattern: RegExp) => [...svg.matchAll(pattern)].map(([, xml]) => decode(xml));
  return { lines: all(/<text[^>]*>([^<]*)</g), tooltips: all(/xlink:title="([^"]*)"/g) };
}

test("names and paths stay text in a picture", async () => {
  const svg = await toSvg(toDot([node('operator""_x\\N&lt;', 'a"]; b\n.c')], [], []), 0);
  expect(svg.match(/class="node"/g)).toHaveLength(1);
  expect(svg).toContain(">operator&quot;&quot;_x\\N&amp;lt;<");
});

test("any name, path and note is drawn as it is, but for characters that XML cannot hold", async () => {
  const viz = await instance();
  const pieces = [
    ..."\\\\\\NGELTHnlr\"'&<>{}|;#%- é😀\n\r\0\x1b\x85\uffff\ud800",
    "&amp;",
    "&#92;",
    "-->",
    "]]>",
  ];
  const text = fc.string({ unit: fc.constantFrom(...pieces), minLength: 1 });
  const shown = (written: string) => written.replace(/[\p{Cc}\p{Cs}\uffff]/gu, "\ufffd");
  const property = fc.property(text, text, text, (name, file, note) => {
    fc.pre(process.platform !== "win32" || !file.includes("\\"));
    const svg = viz.renderString(toDot([node(name, `src/${file}`)], [], [note]), { format: "svg" });
    expect(textsIn(svg)).toEqual({
      lines: [note, name, `${file}:1`].map(shown),
      tooltips: [shown(`src/${file}:1`)],
    });
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test.skipIf(process.platform === "win32")("a file's name may hold a backslash", async () => {
  const fixture = new Fixture("//- a\\N.c\nint f(void) { return 0; }\n", { database: false });
  const { stdout } = await cli(fixture, "calls", "f", "--format", "svg");
  expect(textsIn(stdout)).toEqual({ lines: ["f", "a\\N.c:1"], tooltips: ["a\\N.c:1"] });
});
