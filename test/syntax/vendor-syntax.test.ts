import fc from "fast-check";
import { expect, test } from "vitest";
import { SourceText } from "../../server/src/syntax/source-text.js";
import { withoutVendorSyntax, type VendorDialect } from "../../server/src/syntax/vendor-syntax.js";

const plain = (text: string, dialect: VendorDialect) =>
  withoutVendorSyntax(SourceText.fromText(text), dialect)?.toString() ?? text;

test.each<[VendorDialect, string]>([
  ["sdcc", "__sbit «__at (0x80)+1» a; __sfr __at(1) b; void f(void) «__interrupt» «__using 1» {}"],
  [
    "sdcc",
    '#ifndef __at\n#define __at(x)\n#endif\n/* __at 1 */ void f(void) { __asm("nop"); «__asm nop __endasm»; }',
  ],
  ["iar", 'int a «@ BASE + 4» = 1; char *b = "a@b"; void f(void) «@ ".ram"» {} // @brief'],
  ["iar", "«union {» char a; struct { char b; } c; «} @ 0x20»; union { int d; } e «@ 4»;"],
  ["armcc", '«__asm» int f(int); void g(void) { __asm volatile ("nop"); register int r __asm("r0"); }'],
  ["c51", "sbit a «= P1 ^ 3»; char b «_at_ 0x30», c = 1;"],
])("for %s: %j", (dialect, marked) => {
  const blanked = marked.replace(/«(.*?)»/g, (_, code: string) => " ".repeat(code.length));
  expect(plain(marked.replace(/[«»]/g, ""), dialect)).toBe(blanked);
});

test("any text keeps its length and its line ends", () => {
  const words =
    "__asm __endasm __at @ interrupt sbit asm endasm pragma # = ( ) { } + 1 é ' \n \r\n \\\n /*".split(" ");
  const text = fc.array(fc.constantFrom(...words)).map((all) => all.join(" "));
  const shape = (code: string) =>
    Buffer.from(code)
      .toString("latin1")
      .replace(/[^\r\n]/g, ".");
  const holds = (code: string, dialect: VendorDialect) => shape(plain(code, dialect)) === shape(code);
  fc.assert(fc.property(text, fc.constantFrom<VendorDialect>("iar", "armcc", "c51", "sdcc"), holds), {
    seed: 1,
    numRuns: 500,
  });
});
